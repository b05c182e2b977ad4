//! Values as people write and read them, on the command line and in JSON.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{fmt, str::FromStr};

use jiff::{SignedDuration, civil::Date};
use serde::{Serialize, Serializer};

use crate::{
    Address, Aggregate, Amount, Band, Budget, Circuit, Coded, CohortId, Condition, Day, Detail,
    Epsilon, Feature, FederationId, GrantId, ListingId, Metric, ModelId, Name, Offer, OrderId,
    OrderState, Purpose, Query, QueryKind, RefundReason, Scalar, Set, Statistic, SubscriptionId,
    Terms, Timestamp, Window,
    cohort::{self, MemberState, State as CohortState, Summary},
    federation::RoundState,
};

/// Text that is not a value of the type asked for. The message says what would be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(String);

const EPOCH: Date = Date::constant(1970, 1, 1);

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

impl Day {
    /// This date, unless it is before 1970.
    pub fn from_date(date: Date) -> Option<Self> {
        let days = date.duration_since(EPOCH).as_hours() / 24;
        Self::from_number(days.try_into().ok()?)
    }

    /// The day as a calendar date.
    pub fn date(self) -> Date {
        EPOCH.saturating_add(SignedDuration::from_hours(i64::from(self.number()) * 24))
    }
}

impl FromStr for Day {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Date::strptime("%Y-%m-%d", text).ok().and_then(Self::from_date).ok_or_else(|| {
            ParseError("write a real date from 1970 on as YYYY-MM-DD, such as 2025-04-03".into())
        })
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.date().fmt(f)
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.first(), self.last())
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A grant may expire later than any calendar goes.
        let seconds = i64::try_from(self.0).unwrap_or(i64::MAX);
        let latest = jiff::Timestamp::MAX.as_second();
        jiff::Timestamp::from_second(seconds.min(latest)).map_err(|_| fmt::Error)?.fmt(f)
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

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Aggregate(Aggregate { statistic: Statistic::Count, metric, window }) => {
                write!(f, "count of days with {metric}, {window}")
            }
            Self::Aggregate(Aggregate { statistic, metric, window }) => {
                write!(f, "{statistic} of {metric}, {window}")
            }
            Self::Model(query) => write!(f, "risk {} by model {}", query.detail, query.model),
        }
    }
}

/// The question, and the privacy that it costs.
impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.epsilon {
            Some(epsilon) => write!(f, "{}, at ε = {epsilon}", self.query),
            None => write!(f, "{}, with no privacy guarantee", self.query),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "“{}”", self.as_str())
    }
}

impl fmt::Display for cohort::Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cohort {} of {} from {}", self.summary, self.metric, self.window)
    }
}

impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let of_models = |kind: &QueryKind| matches!(kind, QueryKind::Band | QueryKind::Score);
        let statistics: Set<_> = self
            .kinds
            .iter()
            .filter(|kind| !of_models(kind) && *kind != QueryKind::Cohort)
            .collect();
        let details: Set<_> = self.kinds.iter().filter(of_models).collect();
        let mut goods = Vec::new();
        if !statistics.is_empty() && !self.metrics.is_empty() {
            goods.push(format!("the {statistics} of {}", self.metrics));
        }
        if let Some([first, second]) =
            self.aggregators.filter(|_| self.kinds.contains(QueryKind::Cohort))
        {
            goods.push(format!(
                "a part in cohorts on {} (summed by {first} and {second})",
                self.metrics
            ));
        }
        if !details.is_empty() && !self.models.is_empty() {
            let models: Vec<String> = self.models.iter().map(ToString::to_string).collect();
            let (models, features) = (models.join(", "), self.features);
            goods.push(format!("the risk {details} by model {models} (reading {features})"));
        }
        let goods = if goods.is_empty() { "nothing".into() } else { goods.join(" and ") };

        let buyer = self.buyer.map_or("anyone".into(), |buyer| buyer.to_string());
        write!(f, "{buyer} may buy {goods} for {}", self.purposes)?;
        write!(f, "; up to {} answers of ε ≤ {}", self.max_sales, self.max_epsilon)?;
        if details.contains(QueryKind::Score) {
            f.write_str(", or with no privacy guarantee for a score")?;
        }
        write!(f, "; until {}", self.expires)?;
        if self.conditions.is_empty() { Ok(()) } else { write!(f, "; needs {}", self.conditions) }
    }
}

fn names<T: Coded>(values: impl Iterator<Item = T>) -> String {
    values.map(T::name).collect::<Vec<_>>().join(", ")
}

impl<T: Coded> fmt::Display for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&names(self.iter()))
    }
}

impl<T: Coded> Serialize for Set<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(T::name))
    }
}

/// Letter case, and `-` against `_`, make no difference.
fn parse_coded<T: Coded>(text: &str) -> Result<T, ParseError> {
    let plain = |name: &str| name.trim().to_ascii_lowercase().replace('-', "_");
    let all = || T::ALL.iter().copied();
    all()
        .find(|value| plain(value.name()) == plain(text))
        .ok_or_else(|| ParseError(format!("a {} is one of: {}", T::NOUN, names(all()))))
}

macro_rules! named {
    ($($type:ty),+) => {$(
        impl FromStr for $type {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                parse_coded(text)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        serialized_as_text!($type);
    )+};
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

macro_rules! serialized_as_text {
    ($($type:ty),+) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )+};
}

named!(Band, Circuit, Detail, RoundState);
named!(Condition, Feature, Metric, OrderState, Purpose, QueryKind, RefundReason, Statistic);
named!(Summary, CohortState, MemberState);
numbered!(CohortId, FederationId, GrantId, ListingId, ModelId, OrderId, SubscriptionId);
// An amount is a string because a JSON reader's floats cannot hold 18 decimals.
serialized_as_text!(Address, Amount, Day, Scalar, Timestamp);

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
