//! The values that have a code and a name, and sets of them.

use alloc::{format, string::String, vec::Vec};
use core::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

use super::ParseError;
use crate::{
    Band, Circuit, Coded, Condition, Detail, Feature, Measure, Metric, OrderState, Purpose,
    QueryKind, RefundReason, Set, Statistic,
    cohort::{MemberState, State as CohortState, Summary},
    federation::RoundState,
};

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.collect::<Vec<_>>().join(", ")
}

impl<T: Coded> fmt::Display for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&listed(self.names()))
    }
}

impl<T: Coded> Serialize for Set<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.names())
    }
}

/// Letter case, and `-` against `_`, make no difference.
fn parse_coded<T: Coded>(text: &str) -> Result<T, ParseError> {
    let plain = |name: &str| name.trim().to_ascii_lowercase().replace('-', "_");
    let all = || T::ALL.iter().copied();
    all().find(|value| plain(value.name()) == plain(text)).ok_or_else(|| {
        ParseError(format!("a {} is one of: {}", T::NOUN, listed(all().map(T::name))))
    })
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

named!(Band, Circuit, Detail, Measure, RoundState);
named!(Condition, Feature, Metric, OrderState, Purpose, QueryKind, RefundReason, Statistic);
named!(Summary, CohortState, MemberState);
