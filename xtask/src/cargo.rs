//! Running cargo from inside cargo.

use std::{env, process::Command};

use anyhow::{Context, Result, ensure};

/// The cargo that runs this task.
pub fn command() -> Result<Command> {
    let mut cargo = Command::new(env::var_os("CARGO").context("run `cargo xtask`")?);
    // These describe xtask. Some build scripts watch them, and would rebuild for each checkout.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(&name);
        }
    }
    Ok(cargo)
}

pub fn run(mut cargo: Command, what: &str) -> Result<()> {
    ensure!(cargo.status().context("cannot run cargo")?.success(), "cargo failed on {what}");
    Ok(())
}
