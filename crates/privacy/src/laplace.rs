//! Tail probabilities of the noise, for error bounds. Nothing here draws any.

use crate::sensitivity::Rate;

/// The discrete Laplace distribution: `n` has probability proportional to `exp(−rate·|n|)`.
#[derive(Clone, Copy)]
pub(crate) struct Laplace {
    rate: f64,
    ratio: f64,
}

impl From<Rate> for Laplace {
    fn from(rate: Rate) -> Self {
        let rate = f64::from(rate.numerator) / f64::from(rate.denominator);
        Self { rate, ratio: (-rate).exp() }
    }
}

impl Laplace {
    /// The least whole number that the size of the noise exceeds with probability at most `miss`.
    pub(crate) fn half_width(self, miss: f64) -> f64 {
        // P(|noise| > h) = 2·ratio^(h + 1) / (1 + ratio).
        ((2.0 / (miss * (1.0 + self.ratio))).ln() / self.rate).ceil() - 1.0
    }

    /// P(noise ≥ `bound`): exact at whole numbers, and a continuous upper bound between them.
    fn at_least(self, bound: f64) -> f64 {
        let tail = |from: f64| (-self.rate * from).exp() / (1.0 + self.ratio);
        if bound > 0.0 { tail(bound) } else { 1.0 - tail(1.0 - bound) }
    }

    /// The chance that one draw exceeds another by `gap` or more, for a whole `gap` above 0.
    pub(crate) fn gap_at_least(self, gap: f64) -> f64 {
        let q = self.ratio;
        let spread = (gap + 1.0) * (1.0 - q) + 2.0 * q * q / (1.0 + q) + q;
        (-self.rate * gap).exp() * spread / (1.0 + q).powi(2)
    }

    /// Each value with its probability, but for tails that weigh less than 10^-8 in all.
    fn masses(self) -> impl Iterator<Item = (f64, f64)> {
        let reach = (20.0 / self.rate).ceil() as i32;
        let at_zero = (1.0 - self.ratio) / (1.0 + self.ratio);
        (-reach..=reach).map(move |n| (f64::from(n), at_zero * self.ratio.powi(n.abs())))
    }
}

/// The distribution of `noisy sum − mean × noisy count` at the true mean. The true totals cancel,
/// which leaves `sum noise − mean × count noise` however many days have data.
pub(crate) struct Residual {
    sum: Laplace,
    count_masses: Vec<(f64, f64)>,
}

impl Residual {
    pub(crate) fn new(sum: Rate, count: Rate) -> Self {
        Self { sum: sum.into(), count_masses: Laplace::from(count).masses().collect() }
    }

    /// The probability of a residual of this size or more, of either sign.
    pub(crate) fn tail(&self, mean: f64, size: f64) -> f64 {
        let given = |&(noise, mass): &(f64, f64)| mass * self.sum.at_least(size + mean * noise);
        2.0 * self.count_masses.iter().map(given).sum::<f64>()
    }
}
