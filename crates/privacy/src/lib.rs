//! Noise, sensitivity and error bounds for differentially private answers.
//!
//! An answer is a pair of integer [`Totals`] plus discrete Laplace noise (Ghosh, Roughgarden and
//! Sundararajan's geometric mechanism). A [`NoiseTable`] turns uniform coins into that noise with
//! integer comparisons alone, so a circuit can repeat the draw. Floating point appears only in
//! [`estimate()`] and [`expected_error`], which see nothing private.

mod accountant;
mod cohort;
mod estimate;
mod laplace;
mod response;
mod sensitivity;
mod stoppage;
mod table;
mod tabulation;
mod worth;

pub use accountant::{Rho, epsilon_for_changed_record, least_sigma};
pub use cohort::CohortMechanism;
pub use estimate::{Estimate, estimate, estimate_figure, expected_error};
pub use response::{band_accuracy, band_threshold};
pub use sensitivity::sum_sensitivity;
#[doc(hidden)]
pub use stoppage::StoppageTest;
pub use table::{COIN_BITS, COINS, COUNT_DIGITS, NoiseTable, SIGNED_COINS, SUM_DIGITS, THRESHOLDS};
pub use tabulation::{Group, Person, Row, Span, TableMechanism};
pub use worth::{Prospect, Worth};

/// The δ of one answer, 2^-40. It covers every way in which the noise that is drawn differs from
/// the ideal distribution.
pub const DELTA_PER_ANSWER: f64 = 1.0 / (1u64 << 40) as f64;

/// The two numbers that an answer is made of, or the noise on them. One that the statistic does
/// not release is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// The sum of the values of the days that have one.
    pub sum: i64,
    /// How many days have a value.
    pub count: i64,
}
