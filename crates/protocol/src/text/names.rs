//! The values that have a code and a name, and sets of them.

use alloc::{format, string::String, vec::Vec};
use core::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

use super::ParseError;
use crate::{
    Band, Circuit, Coded, Condition, Detail, Feature, Metric, OrderState, Purpose, QueryKind,
    RefundReason, Set, Statistic,
    cohort::{MemberState, State as CohortState, Summary},
    federation::RoundState,
};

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

named!(Band, Circuit, Detail, RoundState);
named!(Condition, Feature, Metric, OrderState, Purpose, QueryKind, RefundReason, Statistic);
named!(Summary, CohortState, MemberState);
