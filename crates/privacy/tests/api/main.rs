//! The crate through its public interface.

mod accountant;
mod cohort;
mod delta;
mod figures;
mod intervals;
mod opendp;
mod response;
mod sampler;
mod tabulation;
mod thresholds;

use rand::{Rng, rngs::StdRng};
use twinmarket_privacy::{COIN_BITS, NoiseTable, Totals};
use twinmarket_protocol::{Epsilon, Metric};

/// Each metric's Δ for a sum, worked out from its range.
const SENSITIVITIES: [(Metric, u32); 6] = [
    (Metric::Steps, 40_000),
    (Metric::HeartRate, 200),
    (Metric::RestingHeartRate, 130),
    (Metric::SleepMinutes, 960),
    (Metric::Mood, 200),
    (Metric::Phq9, 27),
];

fn epsilon(hundredths: u16) -> Epsilon {
    Epsilon::from_hundredths(hundredths).expect("in range")
}

fn draw(table: &NoiseTable, rng: &mut StdRng) -> Totals {
    table.noise(&std::array::from_fn(|_| rng.gen_range(0..1 << COIN_BITS)))
}
