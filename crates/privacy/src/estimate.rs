//! What a noisy answer says about the truth. This is post-processing and costs no privacy.
//!
//! - For a sum or count, the value is the noisy integer. The interval reaches `h` to each side, for
//!   the least `h` with `2·q^(h+1) / (1 + q) ≤ 0.05`, where `q = exp(−rate)`. It stops early at the
//!   limit of what the window could hold, but always includes the value.
//! - For a mean, the value is the noisy sum over the noisy count, clamped to the metric's range. At
//!   the true mean `m`, `noisy sum − m × noisy count` equals `sum noise − m × count noise`, whose
//!   distribution is known. The interval holds every `m` in the range that a 5% test of that
//!   residual does not reject (Fieller's method), so it is valid however few days have data.
//! - A figure's mean is worked out in the same way from its centred values, and the centre added.
//! - For a mean with a noisy count of 0 or less, the value is the middle of the range, and the
//!   interval is the whole range.
//!
//! The truth here is the statistic of the clamped values, on the days that have data. All this
//! assumes that the seller answers whatever the noise is.

use twinmarket_protocol::{Aggregate, Clamp, Epsilon, Figure};

use crate::{
    Totals,
    laplace::{Laplace, Residual},
    sensitivity::{Rate, Rates, daily_bounds},
};

/// How often an interval may miss the truth.
pub(crate) const MISS: f64 = 0.05;

/// An answer with its 95% interval. All three are finite, and `low ≤ value ≤ high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The answer.
    pub value: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

/// Reads noisy totals as an answer to `aggregate`.
///
/// A sum or a count is the noisy integer itself, even an impossible one, so that averages over many
/// answers are unbiased. A mean is clamped to the metric's range.
pub fn estimate(aggregate: Aggregate, epsilon: Epsilon, noisy: Totals) -> Estimate {
    Scale::of_aggregate(aggregate, epsilon).estimate(noisy, aggregate.window.day_count())
}

/// As [`estimate`], for a figure's totals as they are unlocked. A mean is clamped to its bounds.
pub fn estimate_figure(figure: Figure, epsilon: Epsilon, noisy: Totals) -> Estimate {
    Scale::of_figure(figure, epsilon).estimate(noisy, figure.window().day_count())
}

/// The error that 95% of answers stay within, from public facts alone.
///
/// For a mean it is approximate. It assumes that every day of the window has data, and that the
/// mean lies at the end of its range where the noise on the count matters most.
pub fn expected_error(aggregate: Aggregate, epsilon: Epsilon) -> f64 {
    Scale::of_aggregate(aggregate, epsilon).error(aggregate.window.day_count())
}

/// The noise on an answer, and what one day can add to it.
pub(crate) struct Scale {
    rates: Rates,
    /// What a mean's values are summed less.
    centre: f64,
    /// A day's least and most, less the centre.
    least: f64,
    most: f64,
}

impl Scale {
    pub(crate) fn of_aggregate(aggregate: Aggregate, epsilon: Epsilon) -> Self {
        let rates = Rates::new(aggregate.statistic, aggregate.metric, epsilon);
        Self::new(rates, daily_bounds(aggregate.into()), 0)
    }

    pub(crate) fn of_figure(figure: Figure, epsilon: Epsilon) -> Self {
        let (rates, bounds) = (Rates::of_figure(figure, epsilon), daily_bounds(figure));
        let centre = if matches!(rates, Rates::Mean { .. }) { bounds.centre() } else { 0 };
        Self::new(rates, bounds, centre)
    }

    fn new(rates: Rates, Clamp { low, high }: Clamp, centre: i32) -> Self {
        let [least, most] = [low, high].map(|end| f64::from(end - centre));
        Self { rates, centre: centre.into(), least, most }
    }

    /// The least and the most that the truth can be, over so many days.
    pub(crate) fn limits(&self, days: u32) -> (f64, f64) {
        match self.rates {
            Rates::Mean { .. } => (self.centre + self.least, self.centre + self.most),
            _ => (f64::from(days) * self.least.min(0.0), f64::from(days) * self.most.max(0.0)),
        }
    }

    fn estimate(&self, noisy: Totals, days: u32) -> Estimate {
        let (least, most) = self.limits(days);
        match self.rates {
            Rates::Sum(rate) => total(noisy.sum, rate, least, most),
            Rates::Count(rate) => total(noisy.count, rate, least, most),
            Rates::Mean { sum, count } => {
                let Estimate { value, low, high } =
                    mean(noisy, &Residual::new(sum, count), self.least, self.most);
                let [value, low, high] = [value, low, high].map(|centred| centred + self.centre);
                Estimate { value, low, high }
            }
        }
    }

    /// What 95% of answers stay within, if so many days have data.
    pub(crate) fn error(&self, days: u32) -> f64 {
        match self.rates {
            Rates::Sum(rate) | Rates::Count(rate) => Laplace::from(rate).half_width(MISS),
            Rates::Mean { sum, count } => {
                let residual = Residual::new(sum, count);
                let worst_mean = self.least.abs().max(self.most.abs());
                let is_plausible =
                    |error| residual.tail(worst_mean, error * f64::from(days)) > MISS;
                edge(0.0, self.most - self.least, is_plausible)
            }
        }
    }
}

/// A total whose truth lies from `least` to `most`, so that the interval need not reach further.
fn total(noisy: i64, rate: Rate, least: f64, most: f64) -> Estimate {
    let value = noisy as f64;
    let half_width = Laplace::from(rate).half_width(MISS);
    Estimate {
        value,
        low: least.clamp(value - half_width, value),
        high: most.clamp(value, value + half_width),
    }
}

/// Fieller's construction: the interval holds each mean that would leave a plausible residual.
fn mean(noisy: Totals, residual: &Residual, least: f64, most: f64) -> Estimate {
    if noisy.count <= 0 {
        return Estimate { value: least.midpoint(most), low: least, high: most };
    }
    let count = noisy.count as f64;
    let value = (noisy.sum as f64 / count).clamp(least, most);
    // Measuring from the clamped value can only widen the interval, and stops a wild ratio from
    // shrinking it to a point at the end of the range.
    let plausible = |mean: f64| residual.tail(mean, (value - mean).abs() * count) > MISS;
    Estimate { value, low: edge(value, least, plausible), high: edge(value, most, plausible) }
}

/// Where `holds` ends on the way from `inside` to `limit`, rounded outward.
pub(crate) fn edge(mut inside: f64, mut limit: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(limit) {
        return limit;
    }
    for _ in 0..40 {
        let middle = inside.midpoint(limit);
        if holds(middle) {
            inside = middle;
        } else {
            limit = middle;
        }
    }
    limit
}

#[cfg(test)]
mod tests {
    use twinmarket_protocol::{Coded, Metric, Statistic};

    use super::*;

    /// Bisection finds one edge on each side. That is all of them only if no mean further out is
    /// plausible again, which is most in doubt where the count is small and its noise is lumpy.
    #[test]
    fn no_plausible_mean_lies_outside_the_interval() {
        for (&metric, whole) in Metric::ALL.iter().flat_map(|m| (1..=8).map(move |e| (m, e))) {
            let epsilon = Epsilon::from_hundredths(100 * whole).unwrap();
            let Rates::Mean { sum, count } = Rates::new(Statistic::Mean, metric, epsilon) else {
                panic!("a mean has two rates");
            };
            let residual = Residual::new(sum, count);
            let (least, most) =
                (f64::from(*metric.range().start()), f64::from(*metric.range().end()));
            let grid =
                |n: u8| (0..=n).map(move |i| least + (most - least) * f64::from(i) / f64::from(n));
            for (count, ratio) in (1..=12).flat_map(|count| grid(8).map(move |at| (count, at))) {
                let noisy = Totals { sum: (ratio * count as f64) as i64, count };
                let Estimate { low, high, .. } = mean(noisy, &residual, least, most);
                for outside in grid(60).filter(|mean| !(low..=high).contains(mean)) {
                    let size = (noisy.sum as f64 - outside * count as f64).abs();
                    assert!(residual.tail(outside, size) <= MISS, "{metric:?} {whole} {noisy:?}");
                }
            }
        }
    }
}
