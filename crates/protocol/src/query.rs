//! The questions that a buyer can ask.

use codec::{Decode, Encode};

use crate::{Detail, Metric, ModelQuery, Window, coded::coded};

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
        /// [`Detail::Band`].
        Band = 3 "band",
        /// [`Detail::Score`], which has no privacy guarantee.
        Score = 4 "score",
        /// A part in a [cohort](crate::cohort)'s mean, count or histogram.
        Cohort = 5 "cohort",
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
    /// A model's answer.
    Model(ModelQuery),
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
            Self::Model(query) => match query.detail {
                Detail::Band => QueryKind::Band,
                Detail::Score => QueryKind::Score,
            },
        }
    }

    /// The aggregate, if this is one.
    pub fn aggregate(self) -> Option<Aggregate> {
        match self {
            Self::Aggregate(aggregate) => Some(aggregate),
            Self::Model(_) => None,
        }
    }

    /// The model query, if this is one.
    pub fn model(self) -> Option<ModelQuery> {
        match self {
            Self::Aggregate(_) => None,
            Self::Model(query) => Some(query),
        }
    }
}
