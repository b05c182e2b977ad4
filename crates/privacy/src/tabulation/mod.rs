//! A cohort's table as a sum of vectors with discrete Laplace noise, and reading that sum.
//!
//! A person puts one *unit* into their group's part of the vector, or nothing if they have no
//! value. For a count or a histogram it goes into their bin. For a mean it is split between two
//! totals, by how far up the range their value lies; a share is the mean of 0s and 1s.
//!
//! A changed record takes one unit out and puts one in, so noise of scale 2 units / ε on each total
//! gives ε, with no δ. Two tables that have no groups need less:
//!
//! - A count has one total, which moves by at most one unit.
//! - For a mean or share, the noise goes on the difference and the sum of the two totals. Those two
//!   together also move by at most 2 units, and the error is smaller by up to a half.
//!
//! Each aggregator adds all of that noise, so an answer has it twice.

mod tails;

use twinmarket_protocol::{
    Clamp, Epsilon,
    cohort::{Column, Table},
};

use crate::{
    Estimate, Worth,
    estimate::{MISS, edge},
};

/// The unit of a mean. Rounding to it moves a value by under a 100,000th of its range.
const FINE: u32 = 65_535;

/// What a table reads of one person.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Person {
    /// Their mean of the table's metric.
    pub value: Option<f64>,
    /// Their sex.
    pub is_female: Option<bool>,
    /// Their age in years.
    pub age: Option<i32>,
    /// Their mean of the metric that the table has bands of.
    pub banded: Option<f64>,
}

/// From the first end up to, and without, the second. An open end is `None`.
pub type Span = [Option<i32>; 2];

/// The people of one row. `None` is for those of whom it is unknown, or for everyone if the table
/// is not split by it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// Their sex.
    pub is_female: Option<bool>,
    /// Their band of age.
    pub age: Option<Span>,
    /// Their band of the other metric.
    pub banded: Option<Span>,
}

/// One figure of a cohort's answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Who it is about.
    pub group: Group,
    /// In a histogram, where its bin begins and ends.
    pub bin: Option<[f64; 2]>,
    /// About how many of them have a value. A mean with Gaussian noise does not tell.
    pub count: Option<f64>,
    /// Their mean, their share from 0 to 1, or their number.
    pub estimate: Estimate,
    /// Whether a mean or share could be anything, as in a group with nobody in it.
    pub is_unknown: bool,
}

/// How one valid table is answered at one ε.
#[derive(Clone, Debug)]
pub struct TableMechanism {
    table: Table,
    epsilon: Epsilon,
}

impl TableMechanism {
    /// The least noise that gives ε for a changed record from one aggregator alone.
    pub fn new(table: Table, epsilon: Epsilon) -> Self {
        Self { table, epsilon }
    }

    /// How many numbers a person adds, and the most that they come to together.
    pub fn shape(&self) -> (usize, u64) {
        (self.table.groups() * self.table.totals_per_group(), self.unit().into())
    }

    /// Whether the noise goes on the difference and the sum of the two totals.
    pub fn is_centred(&self) -> bool {
        self.bounds().is_some() && self.table.groups() == 1
    }

    /// The scale of the noise that each aggregator adds to each total, as a fraction.
    pub fn scale(&self) -> (u32, u32) {
        let units = if self.shape().0 == 1 { 1 } else { 2 };
        (100 * units * self.unit(), self.epsilon.hundredths().into())
    }

    /// What a person adds.
    pub fn encode(&self, person: &Person) -> Vec<i64> {
        let mut vector = vec![0; self.shape().0];
        let Some(value) = person.value.filter(|value| !value.is_nan()) else { return vector };
        let own = &mut vector[self.group_of(person) * self.table.totals_per_group()..];
        if let Some((low, high)) = self.bounds() {
            let level = match self.table.column {
                Column::AtLeast(least) => f64::from(value >= least.into()),
                Column::AtMost(most) => f64::from(value <= most.into()),
                _ => (value.clamp(low, high) - low) / (high - low),
            };
            own[0] = (level * f64::from(FINE)).round() as i64;
            own[1] = i64::from(FINE) - own[0];
        } else {
            let bins = self.bins();
            own[bins.iter().skip(1).flatten().filter(|[from, _]| *from <= value).count()] = 1;
        }
        vector
    }

    /// Each group's figure, or each of its bins, from the noisy totals of `size` people.
    pub fn estimate(&self, totals: &[i64], size: u32) -> Vec<Row> {
        let (bins, reach) = (self.bins(), self.count_reach());
        let within = |count: f64| count.clamp(0.0, size.into());
        let mut rows = Vec::new();
        for (group, totals) in self.groups().zip(totals.chunks(self.table.totals_per_group())) {
            if let (Some(bounds), &[first, second]) = (self.bounds(), totals) {
                let [first, second] = [first, second].map(|total| total as f64 / f64::from(FINE));
                let (part, people) = match self.is_centred() {
                    true => (first.midpoint(second), second),
                    false => (first, first + second),
                };
                let estimate = self.ratio(part, people, bounds);
                let count = Some(within(people.round()));
                let is_unknown = estimate.low <= bounds.0 && estimate.high >= bounds.1;
                rows.push(Row { group, bin: None, count, estimate, is_unknown });
                continue;
            }
            for (&bin, &total) in bins.iter().zip(totals) {
                let [low, value, high] = [-reach, 0.0, reach].map(|off| within(total as f64 + off));
                rows.push(Row {
                    group,
                    bin,
                    count: Some(value),
                    estimate: Estimate { value, low, high },
                    is_unknown: false,
                });
            }
        }
        rows
    }

    /// How far a figure is from the truth at 95%, at worst, if `size` people have a value and fall
    /// evenly into the groups that are not for an unknown.
    pub fn expected_error(&self, size: u32) -> f64 {
        let Some((low, high)) = self.bounds() else { return self.count_reach() };
        let people = f64::from(size) / self.known_groups();
        // At an end of the range, where the noise counts most.
        (high - low) * edge(0.0, 1.0, |error| self.tail(0.0, error * people) > MISS)
    }

    /// How much the table can tell of `size` people, on the same terms.
    pub fn worth(&self, size: u32) -> Worth {
        let per_row = f64::from(size) / self.known_groups() / self.bins().len() as f64;
        Worth::in_cohort(&self.table, self.expected_error(size), per_row)
    }

    /// Fieller's interval: every level at which `part − level × people` could be noise alone.
    fn ratio(&self, part: f64, people: f64, (low, high): (f64, f64)) -> Estimate {
        if people <= 0.0 {
            return Estimate { value: low.midpoint(high), low, high };
        }
        let level = (part / people).clamp(0.0, 1.0);
        // Measuring from the clamped level can only widen the interval.
        let is_plausible = |other: f64| self.tail(other, (level - other).abs() * people) > MISS;
        let rounding = 0.5 / f64::from(FINE);
        let least = edge(level, 0.0, is_plausible) - rounding;
        let most = edge(level, 1.0, is_plausible) + rounding;
        let [value, low, high] =
            [level, least, most].map(|at| low + (high - low) * at.clamp(0.0, 1.0));
        Estimate { value, low, high }
    }

    /// The chance that `part − level × people` is `size` or more from 0 at the true level.
    fn tail(&self, level: f64, size: f64) -> f64 {
        let weights =
            if self.is_centred() { [0.5, (level - 0.5).abs()] } else { [1.0 - level, level] };
        tails::of_weighted(weights.map(|weight| weight * self.scale_in_units()), size)
    }

    fn count_reach(&self) -> f64 {
        tails::reach_of_whole(self.scale_in_units(), MISS)
    }

    fn scale_in_units(&self) -> f64 {
        let (numerator, denominator) = self.scale();
        f64::from(numerator) / f64::from(denominator) / f64::from(self.unit())
    }

    fn unit(&self) -> u32 {
        self.bounds().map_or(1, |_| FINE)
    }

    fn bounds(&self) -> Option<(f64, f64)> {
        bounds_of(&self.table)
    }

    /// A histogram's bins, or else one `None`.
    fn bins(&self) -> Vec<Option<[f64; 2]>> {
        let Clamp { low, high } = Clamp::of(self.table.measure);
        let edges: Vec<f64> = match &self.table.column {
            &Column::Bins(bins) => {
                let edge = |index| f64::from(high - low) * f64::from(index) / f64::from(bins);
                (0..=bins).map(|index| f64::from(low) + edge(index)).collect()
            }
            Column::Edges(edges) => {
                [&[low], &edges[..], &[high]].concat().into_iter().map(f64::from).collect()
            }
            _ => return vec![None],
        };
        edges.array_windows().copied().map(Some).collect()
    }

    /// In the order of the vector.
    fn groups(&self) -> impl Iterator<Item = Group> {
        let sexes = if self.table.by_sex { &[Some(true), Some(false), None][..] } else { &[None] };
        sexes.iter().flat_map(move |&is_female| {
            spans(&self.table.by_age).flat_map(move |age| {
                spans(self.band_edges()).map(move |banded| Group { is_female, age, banded })
            })
        })
    }

    fn group_of(&self, person: &Person) -> usize {
        let own = Group {
            is_female: person.is_female.filter(|_| self.table.by_sex),
            age: span_of(&self.table.by_age, person.age.map(f64::from)),
            banded: span_of(self.band_edges(), person.banded),
        };
        // Each is looked at, so that the time does not show which it is.
        self.groups().enumerate().map(|(index, group)| index * usize::from(group == own)).sum()
    }

    fn known_groups(&self) -> f64 {
        let sexes = if self.table.by_sex { 2 } else { 1 };
        (sexes * (self.table.by_age.len() + 1) * (self.band_edges().len() + 1)) as f64
    }

    fn band_edges(&self) -> &[i32] {
        self.table.by_measure.as_ref().map_or(&[], |(_, edges)| edges)
    }
}

/// The least and the most that a mean or a share can be. Counts have none.
fn bounds_of(table: &Table) -> Option<(f64, f64)> {
    let Clamp { low, high } = match table.column {
        Column::Mean(clamp) => clamp.unwrap_or(Clamp::of(table.measure)),
        Column::AtLeast(_) | Column::AtMost(_) => Clamp { low: 0, high: 1 },
        _ => return None,
    };
    Some((low.into(), high.into()))
}

/// The bands that `edges` make, if there are any, and then `None`.
fn spans(edges: &[i32]) -> impl Iterator<Item = Option<Span>> {
    let bands = if edges.is_empty() { 0 } else { edges.len() + 1 };
    (0..bands).map(|index| Some(span_at(edges, index))).chain([None])
}

fn span_of(edges: &[i32], value: Option<f64>) -> Option<Span> {
    let value = value.filter(|value| !value.is_nan() && !edges.is_empty())?;
    Some(span_at(edges, edges.iter().filter(|&&edge| f64::from(edge) <= value).count()))
}

fn span_at(edges: &[i32], index: usize) -> Span {
    [index.checked_sub(1).map(|below| edges[below]), edges.get(index).copied()]
}

impl Worth {
    /// Of a cohort's figure with this error, where a row is about `people`.
    ///
    /// Groups differ by less than people do, so a mean tells little once its error is as large as
    /// people's spread. A share does at a quarter, and a count at half of its row's people.
    pub(crate) fn in_cohort(table: &Table, error: f64, people: f64) -> Self {
        let (width, guess) = match (bounds_of(table), &table.column) {
            (Some((low, high)), Column::Mean(_)) => {
                (high - low, f64::from(table.measure.spread()).min((high - low) / 4.0))
            }
            (Some(_), _) => (1.0, 0.25),
            (None, _) => (people, people / 2.0),
        };
        Self::of_error(error, width, guess)
    }
}

impl Row {
    /// A figure about everyone.
    #[doc(hidden)]
    pub fn of_all(bin: Option<[f64; 2]>, count: Option<f64>, estimate: Estimate) -> Self {
        Self { group: Group::default(), bin, count, estimate, is_unknown: false }
    }
}
