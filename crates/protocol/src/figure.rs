//! A question that puts each day's value through a public rule, and adds up the results.
//!
//! A day with no value adds 0. Only a market of the second generation takes these.

use core::ops::RangeInclusive;

use codec::{Decode, Encode};

use crate::{
    Aggregate, Coded, Measure, QueryKind, Refusal, Set, Statistic, Window, refusal::require,
};

/// The lowest and the highest that a value counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Clamp {
    /// A lower value counts as this.
    pub low: i32,
    /// A higher value counts as this.
    pub high: i32,
}

impl Clamp {
    /// The whole range of a measure.
    pub fn of(measure: Measure) -> Self {
        let (low, high) = measure.range().into_inner();
        Self { low, high }
    }

    /// The middle, rounded down.
    pub fn centre(self) -> i32 {
        ((i64::from(self.low) + i64::from(self.high)) >> 1) as i32
    }

    pub(crate) fn holds(self, value: i32) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// What a day earns from a value up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Tier {
    /// The least value that earns them.
    pub from: i32,
    /// The points.
    pub points: u16,
}

/// One to three tiers. A day earns the points of the highest that it reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Tiers {
    count: u8,
    tiers: [Tier; Self::MOST],
}

impl Tiers {
    /// The most that a question can have.
    pub const MOST: usize = 3;

    /// These tiers, if they rise and one of them earns something.
    pub fn new(given: &[Tier]) -> Result<Self, Refusal> {
        let mut tiers = [Tier::default(); Self::MOST];
        tiers.get_mut(..given.len()).ok_or(Refusal::InvalidTiers)?.copy_from_slice(given);
        require(given.iter().any(|tier| tier.points > 0), Refusal::InvalidTiers)?;
        require(given.is_sorted_by(|a, b| a.from < b.from), Refusal::TiersOutOfOrder)?;
        Ok(Self { count: given.len() as u8, tiers })
    }

    /// The tiers, from the lowest.
    pub fn as_slice(&self) -> &[Tier] {
        self.tiers.get(..self.count.into()).unwrap_or_default()
    }
}

/// What each day's value counts as, and what is made of the total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Rule {
    /// The mean of the days that have a value. A narrower clamp gives less noise.
    Mean(Option<Clamp>),
    /// Their sum.
    Sum(Option<Clamp>),
    /// How many days have a value.
    Count,
    /// How many have this value or a higher one.
    AtLeast(i32),
    /// How many have this value or a lower one.
    AtMost(i32),
    /// The points that the days earn.
    Points(Tiers),
}

impl Rule {
    /// The kind that a grant must allow. One with a clamp needs [`QueryKind::Clamp`] too.
    pub fn kind(self) -> QueryKind {
        match self {
            Self::Mean(_) => QueryKind::Mean,
            Self::Sum(_) => QueryKind::Sum,
            Self::Count => QueryKind::Count,
            Self::AtLeast(_) | Self::AtMost(_) => QueryKind::Threshold,
            Self::Points(_) => QueryKind::Points,
        }
    }

    /// Every kind that a grant must allow.
    pub fn kinds(self) -> Set<QueryKind> {
        self.clamp().map(|_| QueryKind::Clamp).into_iter().chain([self.kind()]).collect()
    }

    /// The buyer's clamp, if there is one.
    pub fn clamp(self) -> Option<Clamp> {
        if let Self::Mean(clamp) | Self::Sum(clamp) = self { clamp } else { None }
    }

    /// The statistic that asks the same, if a market of the first generation has one.
    pub fn statistic(self) -> Option<Statistic> {
        Statistic::ALL.iter().copied().find(|&statistic| Self::from(statistic) == self)
    }
}

impl From<Statistic> for Rule {
    fn from(statistic: Statistic) -> Self {
        match statistic {
            Statistic::Mean => Self::Mean(None),
            Statistic::Sum => Self::Sum(None),
            Statistic::Count => Self::Count,
        }
    }
}

/// A rule, applied to one measure over a window of days.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Figure {
    measure: Measure,
    /// The measure's range as the buyer states it, since the contract cannot know a later row's.
    range: Clamp,
    rule: Rule,
    window: Window,
}

impl Figure {
    /// The values that any measure's range lies within, so that each fits a snapshot's 16 bits.
    pub const VALUES: RangeInclusive<i32> = -16_384..=49_150;
    /// The rows that the contract was compiled with. It takes the buyer's word for a later range.
    const ROWS_ON_CHAIN: u8 = 15;

    /// The question, if the rule makes sense for the measure.
    pub fn new(measure: Measure, rule: Rule, window: Window) -> Result<Self, Refusal> {
        Self::stated(measure, Clamp::of(measure), rule, window)
    }

    pub(crate) fn stated(
        measure: Measure,
        range: Clamp,
        rule: Rule,
        window: Window,
    ) -> Result<Self, Refusal> {
        let figure = Self { measure, range, rule, window };
        let fits = [range.low, range.high].iter().all(|end| Self::VALUES.contains(end));
        require(fits && range.low < range.high, Refusal::InvalidQuery)?;
        let is_later = measure.code() >= Self::ROWS_ON_CHAIN;
        require(is_later || figure.has_known_range(), Refusal::InvalidQuery)?;

        let is_inside = match rule {
            Rule::Mean(_) | Rule::Sum(_) | Rule::Count => {
                let Clamp { low, high } = figure.bounds();
                require(low < high, Refusal::ReversedClamp)?;
                range.holds(low) && range.holds(high)
            }
            Rule::AtLeast(threshold) | Rule::AtMost(threshold) => range.holds(threshold),
            Rule::Points(tiers) => tiers.as_slice().iter().all(|tier| range.holds(tier.from)),
        };
        require(is_inside, Refusal::OutsideRange).map(|()| figure)
    }

    /// The values that the contract takes a measure to have.
    pub(crate) fn range_on_chain(measure: Measure) -> Clamp {
        let widest = Clamp { low: *Self::VALUES.start(), high: *Self::VALUES.end() };
        if measure.code() < Self::ROWS_ON_CHAIN { Clamp::of(measure) } else { widest }
    }

    /// What is asked about.
    pub fn measure(self) -> Measure {
        self.measure
    }

    /// What each day counts as.
    pub fn rule(self) -> Rule {
        self.rule
    }

    /// Which days.
    pub fn window(self) -> Window {
        self.window
    }

    /// What a mean's or a sum's values are held to: the buyer's clamp, or else the range.
    pub fn bounds(self) -> Clamp {
        self.rule.clamp().unwrap_or(self.range)
    }

    /// Whether it states the range that this release has for its measure. A relayer answers no other.
    pub fn has_known_range(self) -> bool {
        self.range == Clamp::of(self.measure)
    }

    /// The same question as a market of the first generation takes it, if it can. A mean has more
    /// noise there.
    pub fn aggregate(self) -> Option<Aggregate> {
        let (statistic, metric) = (self.rule.statistic()?, self.measure.metric()?);
        Some(Aggregate { statistic, metric, window: self.window })
    }

    #[cfg(feature = "abi")]
    pub(crate) fn range(self) -> Clamp {
        self.range
    }
}

impl From<Aggregate> for Figure {
    fn from(Aggregate { statistic, metric, window }: Aggregate) -> Self {
        let measure = metric.into();
        Self { measure, range: Clamp::of(measure), rule: statistic.into(), window }
    }
}
