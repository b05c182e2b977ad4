//! What several benchmarks use.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod band;
pub mod cpu;
pub mod export;
pub mod growth;
pub mod market;
pub mod process;

/// Those after `--`, without the one that cargo adds.
pub fn arguments() -> impl Iterator<Item = String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench")
}
