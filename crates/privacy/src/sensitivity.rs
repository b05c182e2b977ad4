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

use twinmarket_protocol::{Epsilon, Metric, Statistic};

/// The most that changing, adding or removing one day can move a sum of `metric`.
pub fn sum_sensitivity(metric: Metric) -> u32 {
    let (low, high) = metric.range().into_inner();
    high.abs_diff(low).max(low.unsigned_abs()).max(high.unsigned_abs())
}

/// The exact ratio ε/Δ of one total: its noise is `n` with probability proportional to
/// `exp(−rate·|n|)`.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    pub(crate) numerator: u32,
    pub(crate) denominator: u32,
}

/// The rate of each total that a statistic releases.
pub(crate) enum Rates {
    Sum(Rate),
    Count(Rate),
    Mean { sum: Rate, count: Rate },
}

impl Rates {
    pub(crate) fn new(statistic: Statistic, metric: Metric, epsilon: Epsilon) -> Self {
        let rate = |shares: u32, sensitivity: u32| Rate {
            numerator: epsilon.hundredths().into(),
            denominator: 100 * shares * sensitivity,
        };
        let sensitivity = sum_sensitivity(metric);
        match statistic {
            Statistic::Sum => Self::Sum(rate(1, sensitivity)),
            Statistic::Count => Self::Count(rate(1, 1)),
            Statistic::Mean => Self::Mean { sum: rate(2, sensitivity), count: rate(2, 1) },
        }
    }
}
