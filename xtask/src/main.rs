//! Tasks for maintainers: `cargo xtask TASK`.

mod abi;
mod api;
mod bench;
mod cargo;
mod contracts;
mod data;
mod debian;
mod dist;
mod folders;
mod licences;
mod network;
mod node;
mod program;
mod release;
mod rustc_wrapper;
mod slow;

use std::{env, process::ExitCode};

use anyhow::{Result, bail};

const USAGE: &str = "\
Usage: cargo xtask TASK

  abi                write the ABI files in crates/protocol/abi from the Solidity interfaces
  abi --check        fail if the committed ones differ
  bench              measure us beside the peers, against the targets, and at ten times the size
  bench NAME [ARG…]  run one of import, peers, speed, scale, cohort and tables
  contracts          rebuild the compiled contracts in contracts/compiled
  contracts --check  rebuild them, and fail if the committed ones differ
  contracts --lint   run clippy on them, with warnings denied
  dist               package the program with its completions and man pages, and print the path
  dist --test        unpack that, and run the demo from an empty folder
  fetch-data DIR     fetch the public files that the tests read, and check their hashes
  install-test       the same for `cargo install --git` of the last commit
  licences           check the dependencies' licences with cargo-deny
  record-api VERSION write a program that uses the whole public Rust API, to tests/api
  release-test       have this program finish the work that each released one leaves under way
  slow-test          run the slow tests, which `cargo test --release` ignores
  node               install what the node needs, build it, and print its path
  node --test        build it and run its tests
  eth-rpc            build the Ethereum RPC that goes in front of a node, and print its path
  network-test       run the scenarios and faults on four validators, over subxt and alloy
  network-bench      measure sales, and the cost of each call, on four validators";

fn main() -> Result<ExitCode> {
    if env::var_os(rustc_wrapper::MARKER).is_some() {
        return rustc_wrapper::run();
    }
    if env::var_os(api::RUSTDOC_MARKER).is_some() {
        return api::run_rustdoc();
    }
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["abi"] => abi::rebuild()?,
        ["abi", "--check"] => abi::check()?,
        ["bench"] => bench::run_usual()?,
        ["bench", name, ref arguments @ ..] => bench::run(name, arguments)?,
        ["contracts"] => contracts::rebuild()?,
        ["contracts", "--check"] => contracts::check()?,
        ["contracts", "--lint"] => contracts::lint()?,
        ["dist"] => println!("{}", dist::package()?.display()),
        ["dist", "--test"] => dist::try_package()?,
        ["fetch-data", folder] => data::fetch(folder.as_ref())?,
        ["install-test"] => dist::try_cargo_install()?,
        ["licences"] => licences::check()?,
        ["record-api", version] => api::record(version)?,
        ["release-test"] => release::test()?,
        ["slow-test"] => slow::test()?,
        ["node"] => println!("{}", node::build()?.display()),
        ["node", "--test"] => node::test()?,
        ["eth-rpc"] => println!("{}", network::ethereum_rpc()?.display()),
        ["network-test"] => network::test("network::checks::")?,
        ["network-bench"] => network::test("network::measure::")?,
        _ => bail!("{USAGE}"),
    }
    Ok(ExitCode::SUCCESS)
}
