//! This process's CPU time, which other work on the machine disturbs less than the clock's.

use std::fs;

use anyhow::Result;

/// The CPU time of all this process's threads, including those that have ended.
pub fn cpu_seconds() -> Result<f64> {
    const TICKS_A_SECOND: f64 = 100.0;
    let figures = fs::read_to_string("/proc/self/stat")?;
    let after_name = figures.rsplit(')').next().unwrap_or_default();
    let user_and_system = after_name.split_whitespace().skip(11).take(2).map(str::parse::<f64>);
    Ok(user_and_system.sum::<Result<f64, _>>()? / TICKS_A_SECOND)
}
