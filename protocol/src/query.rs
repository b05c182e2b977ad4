//! The questions that a buyer can ask.

use codec::{Decode, Encode};

use crate::{Metric, Window, coded::coded};

coded! {
    /// A way to sum up one metric over the days that have a value.
    pub enum Statistic as "statistic" {
        /// Their mean.
        Mean = 0 "mean",
        /// Their sum.
        Sum = 1 "sum",
        /// How many there are.
        Count = 2 "count",
    }
}

coded! {
    /// A kind of question, as a grant allows it.
    #[non_exhaustive]
    pub enum QueryKind as "kind of query" {
        /// [`Statistic::Mean`].
        Mean = 0 "mean",
        /// [`Statistic::Sum`].
        Sum = 1 "sum",
        /// [`Statistic::Count`].
        Count = 2 "count",
    }
}

/// A statistic of one metric over a window of days.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Aggregate {
    /// How the days are summed up.
    pub statistic: Statistic,
    /// What is asked about.
    pub metric: Metric,
    /// Which days.
    pub window: Window,
}

/// What an order asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Query {
    /// A noised statistic.
    Aggregate(Aggregate),
}

impl Query {
    /// The kind that a grant must allow.
    pub fn kind(self) -> QueryKind {
        match self {
            Self::Aggregate(aggregate) => match aggregate.statistic {
                Statistic::Mean => QueryKind::Mean,
                Statistic::Sum => QueryKind::Sum,
                Statistic::Count => QueryKind::Count,
            },
        }
    }

    /// The aggregate, if this is one.
    pub fn aggregate(self) -> Option<Aggregate> {
        match self {
            Self::Aggregate(aggregate) => Some(aggregate),
        }
    }
}
