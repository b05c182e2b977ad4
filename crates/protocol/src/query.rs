//! The questions that a buyer can ask.

use codec::{Decode, Encode};

use crate::{Detail, Figure, Metric, ModelQuery, Set, Window, coded::coded};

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
        /// A [`Clamp`](crate::Clamp) of the buyer's on a mean or a sum.
        Clamp = 6 "clamp",
        /// The days at least, or at most, a value.
        Threshold = 7 "threshold",
        /// Points by [`Tiers`](crate::Tiers).
        Points = 8 "points",
        /// In a cohort: groups, and a clamp, threshold or edges of the buyer's. It allows no
        /// single answer.
        Table = 9 "table",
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
    /// A noised total of a rule's results.
    Figure(Figure),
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
            Self::Figure(figure) => figure.rule().kind(),
        }
    }

    /// Every kind that a grant must allow: [`Self::kind`], and for a clamp that too.
    pub fn kinds(self) -> Set<QueryKind> {
        self.days().map_or_else(|| [self.kind()].into_iter().collect(), |it| it.rule().kinds())
    }

    /// What it asks of a measure's days, whether as an aggregate or as a figure.
    pub fn days(self) -> Option<Figure> {
        match self {
            Self::Aggregate(aggregate) => Some(aggregate.into()),
            Self::Figure(figure) => Some(figure),
            Self::Model(_) => None,
        }
    }

    /// The days that it reads of a snapshot with this range.
    pub fn window_in(self, range: Window) -> Window {
        self.days().map_or(range.recent(), Figure::window)
    }

    /// The aggregate, if this is one.
    pub fn aggregate(self) -> Option<Aggregate> {
        match self {
            Self::Aggregate(aggregate) => Some(aggregate),
            Self::Model(_) | Self::Figure(_) => None,
        }
    }

    /// The model query, if this is one.
    pub fn model(self) -> Option<ModelQuery> {
        match self {
            Self::Aggregate(_) | Self::Figure(_) => None,
            Self::Model(query) => Some(query),
        }
    }
}
