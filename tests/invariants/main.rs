//! The compiled contracts on the real runtime, driven faster than a stored chain allows.
//! docs/maintaining/testing.md says what is checked, and how to run more steps.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod batches;
mod call;
mod chain;
mod checks;
mod model;
mod moves;
mod predecessor;
mod prover;
mod stage;
mod stored;
mod training;
mod walk;

const STEPS_A_WALK: u64 = 250;

/// One for each of the long run's walks.
fn seeds() -> std::ops::Range<u64> {
    let first = setting("SEED", 0);
    first..first + setting("STEPS", 4_000).div_ceil(STEPS_A_WALK)
}

/// A number from the environment.
fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().unwrap())
}
