//! Amounts, ε, records' numbers and hexadecimal.

use alloc::{format, string::ToString};
use core::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

use super::ParseError;
use crate::{
    Address, Amount, Budget, CohortId, Epsilon, FederationId, GrantId, ListingId, ModelId, OrderId,
    Scalar, SubscriptionId,
};

/// A plain decimal as a whole number of units of `10^-places`; `None` if it cannot be, exactly.
fn parse_decimal(text: &str, places: usize) -> Option<u128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let significant = fraction.trim_end_matches('0');
    if !all_digits || whole.len() + fraction.len() == 0 || significant.len() > places {
        return None;
    }
    format!("{whole}{significant:0<places$}").parse().ok()
}

fn write_decimal(f: &mut fmt::Formatter<'_>, units: u128, places: usize) -> fmt::Result {
    let digits = format!("{units:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    match fraction.trim_end_matches('0') {
        "" => f.pad(whole),
        fraction => f.pad(&format!("{whole}.{fraction}")),
    }
}

fn write_hex(f: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    write!(f, "0x{}", hex::encode(bytes))
}

impl FromStr for Amount {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_decimal(text, 18).map(Self).ok_or_else(|| {
            ParseError(
                "write an amount of tokens such as 1 or 0.25, with at most 18 decimals".into(),
            )
        })
    }
}

/// The alternate form, `{:#}`, adds the unit.
impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_decimal(f, self.0, 18)?;
        match (f.alternate(), *self == Self::TOKEN) {
            (false, _) => Ok(()),
            (true, true) => f.write_str(" token"),
            (true, false) => f.write_str(" tokens"),
        }
    }
}

impl FromStr for Epsilon {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_decimal(text, 2)
            .and_then(|hundredths| Self::from_hundredths(hundredths.try_into().ok()?))
            .ok_or_else(|| {
                ParseError("ε (epsilon) must be a number from 0.05 to 8, in steps of 0.01".into())
            })
    }
}

impl fmt::Display for Epsilon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Budget::from(*self).fmt(f)
    }
}

impl FromStr for Budget {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_decimal(text, 2)
            .and_then(|hundredths| hundredths.try_into().ok())
            .map(Self)
            .ok_or_else(|| {
                ParseError("write a total of ε (epsilon) such as 5 or 2.5, in steps of 0.01".into())
            })
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_decimal(f, self.0.into(), 2)
    }
}

impl FromStr for Address {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut bytes = [0; 20];
        text.strip_prefix("0x")
            .and_then(|digits| hex::decode_to_slice(digits, &mut bytes).ok())
            .map(|()| Self(bytes))
            .ok_or_else(|| ParseError("an address is 0x and 40 hexadecimal digits".into()))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_hex(f, &self.0)
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_hex(f, &self.to_bytes())
    }
}

macro_rules! numbered {
    ($($type:ty),+) => {$(
        impl FromStr for $type {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                text.parse().map(Self).map_err(|_| ParseError("write a number such as 1".to_string()))
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )+};
}

numbered!(CohortId, FederationId, GrantId, ListingId, ModelId, OrderId, SubscriptionId);
// An amount is a string because a JSON reader's floats cannot hold 18 decimals.
serialized_as_text!(Address, Amount, Scalar);

impl Serialize for Budget {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(f64::from(self.0) / 100.0)
    }
}

impl Serialize for Epsilon {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Budget::from(*self).serialize(serializer)
    }
}
