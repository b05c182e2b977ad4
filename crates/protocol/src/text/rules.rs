//! The terms of a figure's rule, and floors of coverage.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

use super::ParseError;
use crate::{Clamp, Coverage, Figure, Refusal, Rule, Tier, Tiers};

fn pair<A: FromStr, B: FromStr>(text: &str) -> Option<(A, B)> {
    let (first, second) = text.split_once(':')?;
    first.trim().parse().ok().zip(second.trim().parse().ok())
}

/// `LOW:HIGH`. [`Figure::new`] checks the ends.
impl FromStr for Clamp {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let hint = || ParseError("write two whole numbers as LOW:HIGH, such as 0:25000".into());
        pair(text).map(|(low, high)| Self { low, high }).ok_or_else(hint)
    }
}

impl fmt::Display for Clamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.low, self.high)
    }
}

/// `FROM:POINTS`. [`Tiers::new`] checks the order.
impl FromStr for Tier {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let hint = "write each tier as VALUE:POINTS, such as 7000:3, with 0 to 65535 points";
        pair(text)
            .map(|(from, points)| Self { from, points })
            .ok_or_else(|| ParseError(hint.into()))
    }
}

impl FromStr for Tiers {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let tiers: Vec<Tier> = text.split(',').map(str::parse).collect::<Result<_, _>>()?;
        let named = |it: Refusal| ParseError(alloc::format!("{it} [{}]", it.name()));
        Self::new(&tiers).map_err(named)
    }
}

impl fmt::Display for Tiers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Tier { from, points }) in self.as_slice().iter().enumerate() {
            write!(f, "{}{points} from {from}", if index == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let measure = self.measure();
        match self.rule() {
            Rule::Mean(_) => write!(f, "mean of {measure}"),
            Rule::Sum(_) => write!(f, "sum of {measure}"),
            Rule::Count => write!(f, "count of days with {measure}"),
            Rule::AtLeast(least) => write!(f, "count of days with {measure} of at least {least}"),
            Rule::AtMost(most) => write!(f, "count of days with {measure} of at most {most}"),
            Rule::Points(tiers) => write!(f, "points for {measure} (a day earns {tiers})"),
        }?;
        if let Some(clamp) = self.rule().clamp() {
            write!(f, " clamped to {clamp}")?;
        }
        write!(f, ", {}", self.window())
    }
}

/// An object with each metric's floor.
impl Serialize for Coverage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.floors())
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (measure, floor)) in self.floors().enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            write!(f, "{separator}at least {floor} days with {measure}")?;
        }
        Ok(())
    }
}

serialized_as_text!(Clamp);
