//! How far one day can move an answer, and so how much noise the answer needs.
//!
//! Values are clamped to a public range from `lo` to `hi`. Changing a day moves a sum by at most
//! `hi − lo`, and adding or removing one by at most the larger of `|lo|` and `|hi|`. The
//! sensitivity Δ is the largest of the three.
//!
//! An answer is a sum and a count of the days with data. Each gets independent noise, which is `n`
//! with probability proportional to `exp(−rate·|n|)`. A total that is not released is exactly 0.
//!
//! | Statistic | Rate for the sum | Rate for the count |
//! |---|---|---|
//! | Sum | ε/Δ | not released |
//! | Count | not released | ε |
//! | Mean | ε/(2Δ) | ε/2 |
//!
//! A figure's total is in the place of the sum, with Δ from its rule: as above for a sum within its
//! bounds, 1 for a number of days, and the most that a day can earn for points.
//!
//! A figure's mean is *centred*: it sums each value less the middle of the bounds, which is at most
//! `h` in size. The sum has the rate ε/(2h) and the count ε/2. A day added or removed costs ε/2 in
//! each total. A day changed moves only the sum, by at most 2h, which costs ε.

use twinmarket_protocol::{Clamp, Epsilon, Figure, Measure, Metric, Rule, Statistic};

/// The most that changing, adding or removing one day can move a sum of `metric`.
pub fn sum_sensitivity(metric: Metric) -> u32 {
    of_sum(Clamp::of(Measure::from(metric)))
}

fn of_sum(Clamp { low, high }: Clamp) -> u32 {
    high.abs_diff(low).max(low.unsigned_abs()).max(high.unsigned_abs())
}

/// The exact ratio ε/Δ of one total: its noise is `n` with probability proportional to
/// `exp(−rate·|n|)`.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    pub(crate) numerator: u32,
    pub(crate) denominator: u32,
}

impl Rate {
    fn of(epsilon: Epsilon, shares: u32, sensitivity: u32) -> Self {
        Self { numerator: epsilon.hundredths().into(), denominator: 100 * shares * sensitivity }
    }
}

/// The least and the most that a day with a value adds to a figure, before any centring.
pub(crate) fn daily_bounds(figure: Figure) -> Clamp {
    let up_to = |high| Clamp { low: 0, high };
    match figure.rule() {
        Rule::Mean(_) | Rule::Sum(_) => figure.bounds(),
        Rule::Points(tiers) => {
            up_to(tiers.as_slice().iter().map(|tier| tier.points.into()).fold(1, i32::max))
        }
        _ => up_to(1),
    }
}

/// The rate of each total that a statistic releases.
pub(crate) enum Rates {
    Sum(Rate),
    Count(Rate),
    Mean { sum: Rate, count: Rate },
}

impl Rates {
    pub(crate) fn new(statistic: Statistic, metric: Metric, epsilon: Epsilon) -> Self {
        let rate = |shares, sensitivity| Rate::of(epsilon, shares, sensitivity);
        let sensitivity = sum_sensitivity(metric);
        match statistic {
            Statistic::Sum => Self::Sum(rate(1, sensitivity)),
            Statistic::Count => Self::Count(rate(1, 1)),
            Statistic::Mean => Self::Mean { sum: rate(2, sensitivity), count: rate(2, 1) },
        }
    }

    pub(crate) fn of_figure(figure: Figure, epsilon: Epsilon) -> Self {
        let rate = |shares, sensitivity| Rate::of(epsilon, shares, sensitivity);
        let bounds = daily_bounds(figure);
        match figure.rule() {
            // The centre is rounded down, so the top is the further end.
            Rule::Mean(_) => Self::Mean {
                sum: rate(2, bounds.high.abs_diff(bounds.centre())),
                count: rate(2, 1),
            },
            _ => Self::Sum(rate(1, of_sum(bounds))),
        }
    }
}
