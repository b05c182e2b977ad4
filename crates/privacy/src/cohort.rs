//! A cohort's question as a sum of vectors with Gaussian noise, and reading that sum.
//!
//! This is the kind of cohort that a market of the first generation has. A person with no value
//! adds zeros, and the noise is sized for their data against none, so a changed record can cost more.
//!
//! For a mean, a person adds their value, scaled from the metric's range to ±4 units, and a weight
//! of 3 units. The sensitivity is therefore 5 units, and the interval is Fieller's for a ratio of
//! two noisy totals. For a count or histogram, a person adds one unit to their bin.

use twinmarket_protocol::{
    Budget, Epsilon,
    cohort::{Column, Question, Summary, Table},
};

use crate::{Estimate, Rho, Worth, least_sigma};

/// For a mean, a person adds their value, scaled to within ±4 units, and a weight of 3 units. Those
/// are at most 5 units long together, and make the error small over the whole range.
const UNIT: u32 = 8_191;
/// What a person adds to their bin. More than 1 lets σ, a whole number, be finer.
const HEAD: u32 = 63;
/// A normal value is within this many deviations of its mean 95 times in 100.
const Z: f64 = 1.959_964;

/// How one question is answered at one ε.
#[derive(Clone, Copy, Debug)]
pub struct CohortMechanism {
    question: Question,
    sigma: u64,
}

impl CohortMechanism {
    /// The δ of one answer.
    pub const DELTA: f64 = 1e-7;

    /// The least noise that gives (ε, [`Self::DELTA`]) from one aggregator alone.
    pub fn new(question: Question, epsilon: Epsilon) -> Self {
        let sensitivity = if question.summary == Summary::Mean { 5 * UNIT } else { HEAD };
        // No sum takes that much noise, so it would be refused and never released with less.
        let sigma = least_sigma(sensitivity, 1, epsilon.into(), Self::DELTA).unwrap_or(u64::MAX);
        Self { question, sigma }
    }

    /// The scale of the noise that each aggregator adds to each total.
    pub fn sigma(&self) -> u64 {
        self.sigma
    }

    /// The ε, at [`Self::DELTA`], for any change to one person's record. A mean's value can cross
    /// its whole range, and a histogram's leaves one bin and enters another.
    pub fn epsilon_for_changed_record(&self) -> Budget {
        let distance = match self.question.summary {
            Summary::Mean => 8 * UNIT,
            Summary::Histogram => (2 * HEAD * HEAD).isqrt() + 1,
            _ => HEAD,
        };
        Rho::of_gaussian(distance, self.sigma).map_or(Budget(u32::MAX), |it| it.budget(Self::DELTA))
    }

    /// How many numbers a person adds, and how far from zero each can be.
    pub fn shape(&self) -> (usize, u64) {
        if self.is_mean() { (2, (4 * UNIT).into()) } else { (self.bins(), HEAD.into()) }
    }

    /// What a person with this value adds. It is clamped to the metric's range.
    pub fn encode(&self, value: Option<f64>) -> Vec<i64> {
        let (mut vector, (low, high)) = (vec![0; self.shape().0], self.range());
        let Some(value) = value.filter(|value| !value.is_nan()) else { return vector };
        let above = value.clamp(low, high) - low;
        if self.is_mean() {
            let scaled = (2.0 * above / (high - low) - 1.0) * f64::from(4 * UNIT);
            vector = vec![scaled.round() as i64, (3 * UNIT).into()];
        } else {
            let bin = (above * self.bins() as f64 / (high - low)) as usize;
            vector[bin.min(self.bins() - 1)] = HEAD.into();
        }
        vector
    }

    /// The mean, the count, or each bin's count, from the noisy totals of `size` people.
    pub fn estimate(&self, totals: &[i64], size: u32) -> Vec<Estimate> {
        if let (true, &[values, weights]) = (self.is_mean(), totals) {
            return vec![self.mean(values as f64, weights as f64)];
        }
        let (head, within) = (f64::from(HEAD), |count: f64| count.clamp(0.0, size.into()));
        let count = |&total: &i64| {
            let [low, value, high] =
                [-1.0, 0.0, 1.0].map(|side| within((total as f64 + side * self.reach()) / head));
            Estimate { value, low, high }
        };
        totals.iter().map(count).collect()
    }

    /// How far the answer is from the truth at 95%, at worst, if `size` people have a value.
    pub fn expected_error(&self, size: u32) -> f64 {
        let (low, high) = self.range();
        if !self.is_mean() {
            return self.reach() / f64::from(HEAD);
        }
        // At an end of the range, where the weights' noise counts most.
        let share = self.reach() * (5.0 / 12.0) / (f64::from(UNIT) * f64::from(size));
        (share * (high - low) / 2.0).min(high - low)
    }

    /// How much the answer can tell, if `size` people have a value.
    pub fn worth(&self, size: u32) -> Worth {
        let column = if self.is_mean() { Column::Mean(None) } else { Column::Count };
        let table = Table::new(self.question.metric.into(), column);
        Worth::in_cohort(&table, self.expected_error(size), f64::from(size) / self.bins() as f64)
    }

    /// Where each bin begins, and then where the last one ends.
    pub fn edges(&self) -> Vec<f64> {
        let ((low, high), bins) = (self.range(), self.bins());
        (0..=bins).map(|edge| low + (high - low) * edge as f64 / bins as f64).collect()
    }

    /// The interval is Fieller's: every ratio r for which values − r × weights could be noise alone.
    fn mean(&self, values: f64, weights: f64) -> Estimate {
        let ((low, high), reach) = (self.range(), self.reach());
        let of_ratio =
            |ratio: f64| low + (high - low) * ((0.75 * ratio).clamp(-1.0, 1.0) + 1.0) / 2.0;
        let value = of_ratio(values / weights.max(1.0));
        if weights <= reach {
            return Estimate { value, low, high };
        }
        let divisor = weights * weights - reach * reach;
        let (centre, spread) = (values * weights, reach * (values * values + divisor).sqrt());
        let [low, high] = [centre - spread, centre + spread].map(|end| of_ratio(end / divisor));
        Estimate { value, low: low.min(value), high: high.max(value) }
    }

    /// Both aggregators' noise together is within this 95 times in 100.
    fn reach(&self) -> f64 {
        Z * std::f64::consts::SQRT_2 * self.sigma as f64
    }

    fn is_mean(&self) -> bool {
        self.question.summary == Summary::Mean
    }

    fn bins(&self) -> usize {
        usize::from(self.question.bins).max(1)
    }

    fn range(&self) -> (f64, f64) {
        let (low, high) = self.question.metric.range().into_inner();
        (low.into(), high.into())
    }
}
