//! A cohort's question on a market of the second generation: a figure for each group of people.

use alloc::vec::Vec;

use codec::{Decode, Encode};

use super::{Question, Summary};
use crate::{
    Address, Clamp, Feature, Figure, Measure, Metric, QueryKind, Refusal, Set, Window,
    refusal::require,
};

/// What a table says of each group. A person's value is their mean over the window, and one who
/// has none is left out.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Column {
    /// The mean of their values. A narrower clamp gives less noise.
    Mean(Option<Clamp>),
    /// How many they are.
    Count,
    /// The share of them with this value or a higher one.
    AtLeast(i32),
    /// The share of them with this value or a lower one.
    AtMost(i32),
    /// How many are in each of so many equal parts of the metric's range, from 2 to 32.
    Bins(u8),
    /// How many are in each of the bands that these edges cut the range into.
    Edges(Vec<i32>),
}

/// A question about groups of people. Each is in one group, and nobody learns which.
///
/// Edges rise, and a value on an edge is in the band above it. Those with no age, no sex or no
/// value to be banded by are a group too.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub struct Table {
    /// What is asked about.
    pub measure: Measure,
    /// What is said of each group.
    pub column: Column,
    /// Whether women and men are apart.
    pub by_sex: bool,
    /// The edges of the bands of age, or none.
    pub by_age: Vec<i32>,
    /// A metric, and the edges of the bands of each person's mean of it.
    pub by_measure: Option<(Measure, Vec<i32>)>,
    /// Who must vouch for each metric that it reads, in each member's snapshot.
    pub attester: Option<Address>,
}

impl Table {
    /// The most edges in one list.
    pub const MOST_EDGES: usize = 31;
    /// The most totals in a table. A mean or a share takes two for each group.
    pub const MOST_TOTALS: usize = 256;

    /// A table with everyone in one group.
    pub fn new(measure: Measure, column: Column) -> Self {
        Self {
            measure,
            column,
            by_sex: false,
            by_age: Vec::new(),
            by_measure: None,
            attester: None,
        }
    }

    /// What stands for any table over these days in an [`Offer`](super::Offer).
    pub fn question(window: Window) -> Question {
        Question { summary: Summary::Table, bins: 1, metric: Metric::Steps, window }
    }

    /// The same question as a market of the first generation takes it, if it can. It has more
    /// noise there.
    pub fn as_released(&self, window: Window) -> Option<Question> {
        let (summary, bins) = self.plain_summary().filter(|_| self.attester.is_none())?;
        Some(Question { summary, bins, metric: self.measure.metric()?, window })
    }

    /// Checks that its terms make sense for its metrics, and that a report of it is not too long.
    pub fn validate(&self) -> Result<(), Refusal> {
        let range = Figure::range_on_chain(self.measure);
        match self.column {
            Column::Mean(None) | Column::Count => {}
            Column::Mean(Some(Clamp { low, high })) => {
                require(low < high, Refusal::ReversedClamp)?;
                check_edges(&[low, high], range)?;
            }
            Column::AtLeast(edge) | Column::AtMost(edge) => check_edges(&[edge], range)?,
            Column::Bins(bins) => require((2..=32).contains(&bins), Refusal::InvalidCohort)?,
            Column::Edges(ref edges) => check_edges(edges, range)?,
        }
        if !self.by_age.is_empty() {
            let (low, high) = Feature::Age.range().into_inner();
            check_edges(&self.by_age, Clamp { low, high })?;
        }
        if let Some((measure, edges)) = &self.by_measure {
            check_edges(edges, Figure::range_on_chain(*measure))?;
        }
        require(
            self.groups() * self.totals_per_group() <= Self::MOST_TOTALS,
            Refusal::TableTooLarge,
        )
    }

    /// How many groups it has.
    pub fn groups(&self) -> usize {
        let bands = |edges: &[i32]| if edges.is_empty() { 1 } else { edges.len() + 2 };
        let sexes = if self.by_sex { 3 } else { 1 };
        sexes * bands(&self.by_age) * self.by_measure.as_ref().map_or(1, |(_, edges)| bands(edges))
    }

    /// How many numbers are added up for each group.
    #[doc(hidden)]
    pub fn totals_per_group(&self) -> usize {
        match &self.column {
            Column::Count => 1,
            Column::Mean(_) | Column::AtLeast(_) | Column::AtMost(_) => 2,
            Column::Bins(bins) => (*bins).into(),
            Column::Edges(edges) => edges.len() + 1,
        }
    }

    /// The metrics that it reads.
    pub fn measures(&self) -> Set<Measure> {
        [self.measure, self.by_measure.as_ref().map_or(self.measure, |it| it.0)]
            .into_iter()
            .collect()
    }

    /// The facts without a day that it reads.
    pub fn features(&self) -> Set<Feature> {
        let age = (!self.by_age.is_empty()).then_some(Feature::Age);
        age.into_iter().chain(self.by_sex.then_some(Feature::Sex)).collect()
    }

    /// The kind that a grant must allow beside [`QueryKind::Cohort`], or else that one.
    pub fn kind(&self) -> QueryKind {
        self.plain_summary().map_or(QueryKind::Table, |_| QueryKind::Cohort)
    }

    /// What it asks, if consent to cohorts has always covered that.
    fn plain_summary(&self) -> Option<(Summary, u8)> {
        match self.column {
            _ if self.groups() > 1 => None,
            Column::Mean(None) => Some((Summary::Mean, 1)),
            Column::Count => Some((Summary::Count, 1)),
            Column::Bins(bins) => Some((Summary::Histogram, bins)),
            _ => None,
        }
    }
}

fn check_edges(edges: &[i32], range: Clamp) -> Result<(), Refusal> {
    require(!edges.is_empty() && edges.is_sorted_by(|a, b| a < b), Refusal::EdgesOutOfOrder)?;
    require(edges.len() <= Table::MOST_EDGES, Refusal::TableTooLarge)?;
    require(edges.iter().all(|&edge| range.holds(edge)), Refusal::OutsideRange)
}
