//! Running the tests that are marked `#[slow]`, from the build that `cargo test --release` makes.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::{cargo, folders::checkout, program};

/// The reasons that tests/kit/attributes gives for ignoring a slow test.
const READY: &str = "slow: ";
const LACKING: &str = "slow, and needs ";

pub fn test() -> Result<()> {
    eprintln!("Building the tests if need be, and finding the slow ones.");
    // The harness tells why a test is ignored only when it is asked to run that test.
    let listing = program::run(harness()?.args(["--list", "--ignored"]))?;
    let ignored = listing.lines().filter_map(|line| line.strip_suffix(": test"));
    let verdicts = program::run(harness()?.args(["--format=pretty", "--exact"]).args(ignored))?;
    let ignored_as = |kind: &'static str| {
        let lines = verdicts.lines().filter_map(|line| line.strip_prefix("test "));
        let reasons = lines.filter_map(|line| line.split_once(" ... ignored, "));
        reasons.filter(move |(_, reason)| reason.starts_with(kind))
    };

    let ready: Vec<&str> = ignored_as(READY).map(|(name, _)| name).collect();
    ensure!(!ready.is_empty(), "found no slow test in:\n{verdicts}");
    let mut tests = harness()?;
    tests.args(["--format=pretty", "--ignored", "--exact"]).args(&ready);
    cargo::run(tests, "the slow tests")?;

    for (name, reason) in ignored_as(LACKING) {
        println!("test {name} ... ignored, {reason}");
    }
    println!("slow tests: {} passed; {} ignored", ready.len(), ignored_as(LACKING).count());
    Ok(())
}

/// Cargo on every test program, up to the harness's own arguments.
fn harness() -> Result<Command> {
    let mut tests = cargo::command()?;
    tests.current_dir(checkout()?);
    tests.args(["test", "--release", "--locked", "--workspace", "--tests", "--no-fail-fast"]);
    tests.args(["--quiet", "--", "--color=never"]);
    Ok(tests)
}
