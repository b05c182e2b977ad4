//! The privacy that Gaussian noise spends over many rounds, as zero-concentrated DP (zCDP).
//!
//! The discrete Gaussian's ρ and the conversion to (ε, δ) are from Canonne, Kamath and Steinke,
//! "The Discrete Gaussian for Differential Privacy" (2020). Every rounding overstates the loss.
//!
//! ρ is counted in billionths. A release costs Δ²/2σ², where Δ is the most that one person can move
//! the sum in Euclidean length, and σ is one aggregator's noise alone. Rounds add up. Tests compare
//! each step with OpenDP 0.16.0.

use twinmarket_protocol::Budget;

const BILLION: u64 = 1_000_000_000;

/// A relative allowance for floating-point error, thousands of times what can build up.
const ROUNDING: f64 = 1e-12;

/// A zCDP loss ρ, in billionths. Losses add up. `u64::MAX` stands for one too large to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rho(pub u64);

impl Rho {
    /// The loss, rounded up, of one release with noise of scale `sigma` on each value, when one
    /// person moves the values by at most `sensitivity` in Euclidean length: Δ² / 2σ².
    ///
    /// `None` if there is no noise, or the loss is too large to count.
    pub fn of_gaussian(sensitivity: u32, sigma: u64) -> Option<Self> {
        if sigma == 0 {
            return None;
        }
        let numerator = u128::from(sensitivity).pow(2) * u128::from(BILLION / 2);
        numerator.div_ceil(u128::from(sigma).pow(2)).try_into().ok().map(Self)
    }

    /// The loss of so many releases, each of this loss. It saturates.
    pub fn times(self, rounds: u32) -> Self {
        Self(self.0.saturating_mul(rounds.into()))
    }

    /// An ε for which this loss gives (ε, `delta`)-DP: the least that the conversion allows, and
    /// never below it.
    ///
    /// It is 0 for no loss. Otherwise it is infinite for a loss too large to count, or unless
    /// `delta` is above 0 and below 1.
    pub fn epsilon(self, delta: f64) -> f64 {
        if self.0 == 0 {
            return 0.0;
        }
        if self.0 == u64::MAX || !(delta > 0.0 && delta < 1.0) {
            return f64::INFINITY;
        }
        let rho = self.0 as f64 / BILLION as f64;
        let surprise = -delta.ln();

        // The bound holds at every Rényi order α > 1, so a poor search could only loosen it:
        // ε = αρ + (ln(1/δ) − ln α) / (α − 1) + ln(1 − 1/α).
        let excess = best_order_less_one(rho, surprise);
        let gains = (1.0 + excess) * rho + surprise / excess;
        let losses = excess.ln_1p() / excess + excess.recip().ln_1p();
        (gains - losses + ROUNDING * (gains + losses)).max(0.0)
    }

    /// [`epsilon`](Self::epsilon) in hundredths, rounded up. It saturates.
    pub fn budget(self, delta: f64) -> Budget {
        Budget((self.epsilon(delta) * 100.0).ceil() as u32)
    }
}

/// The α − 1 at which ε is least. The slope of ε has the sign of ρ(α − 1)² + ln α − ln(1/δ), which
/// only rises, so bisection finds its zero.
fn best_order_less_one(rho: f64, surprise: f64) -> f64 {
    let (mut low, mut high) = (0.0, (surprise / rho).sqrt());
    for _ in 0..64 {
        let middle = f64::midpoint(low, high);
        if rho * middle * middle + middle.ln_1p() < surprise {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

/// The least sigma with which `rounds` releases of this `sensitivity` stay within
/// (`epsilon`, `delta`), or `None` if no noise is enough.
pub fn least_sigma(sensitivity: u32, rounds: u32, epsilon: Budget, delta: f64) -> Option<u64> {
    let is_enough = |sigma| {
        Rho::of_gaussian(sensitivity, sigma)
            .is_some_and(|rho| rho.times(rounds).budget(delta) <= epsilon)
    };
    is_enough(u64::MAX).then(|| least(is_enough))
}

/// The ε, at the same `delta`, for a changed record of Gaussian noise that gives (`epsilon`, `delta`)
/// for a person's data against none. Two records are at most twice as far apart as either is from
/// none, which is four times the ρ. So 2 becomes 4.36, rounded up, at δ = 1e-5.
pub fn epsilon_for_changed_record(epsilon: Budget, delta: f64) -> Budget {
    let too_much = least(|rho| Rho(rho).budget(delta) > epsilon);
    Rho(too_much).times(4).budget(delta)
}

/// The least number above 0 from which `holds` is true, or else the largest.
fn least(holds: impl Fn(u64) -> bool) -> u64 {
    let (mut below, mut found) = (0, u64::MAX);
    while found - below > 1 {
        let middle = u64::midpoint(below, found);
        if holds(middle) {
            found = middle;
        } else {
            below = middle;
        }
    }
    found
}
