//! Tasks for maintainers: `cargo xtask TASK`.

mod contracts;
mod rustc_wrapper;

use std::{env, process::ExitCode};

use anyhow::{Result, bail};

const USAGE: &str = "\
Usage: cargo xtask TASK

  contracts          rebuild the compiled contracts in contracts/compiled
  contracts --check  rebuild them, and fail if the committed ones differ
  contracts --lint   run clippy on them, with warnings denied";

fn main() -> Result<ExitCode> {
    if env::var_os(rustc_wrapper::MARKER).is_some() {
        return rustc_wrapper::run();
    }
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["contracts"] => contracts::rebuild()?,
        ["contracts", "--check"] => contracts::check()?,
        ["contracts", "--lint"] => contracts::lint()?,
        _ => bail!("{USAGE}"),
    }
    Ok(ExitCode::SUCCESS)
}
