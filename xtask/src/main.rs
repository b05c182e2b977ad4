//! Tasks for maintainers: `cargo xtask TASK`.

mod contracts;
mod debian;
mod folders;
mod node;
mod rustc_wrapper;

use std::{env, process::ExitCode};

use anyhow::{Result, bail};

const USAGE: &str = "\
Usage: cargo xtask TASK

  contracts          rebuild the compiled contracts in contracts/compiled
  contracts --check  rebuild them, and fail if the committed ones differ
  contracts --lint   run clippy on them, with warnings denied
  node               install what the node needs, build it, and print its path
  node --test        build it and run its tests
  network-test       build it, and sell answers on four validators through faults";

fn main() -> Result<ExitCode> {
    if env::var_os(rustc_wrapper::MARKER).is_some() {
        return rustc_wrapper::run();
    }
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["contracts"] => contracts::rebuild()?,
        ["contracts", "--check"] => contracts::check()?,
        ["contracts", "--lint"] => contracts::lint()?,
        ["node"] => println!("{}", node::build()?.display()),
        ["node", "--test"] => node::test()?,
        ["network-test"] => node::test_network()?,
        _ => bail!("{USAGE}"),
    }
    Ok(ExitCode::SUCCESS)
}
