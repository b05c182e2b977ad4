//! Builds all that the tests on a real network need, and runs them.

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    cargo, debian,
    folders::{checkout, target_dir},
    node,
};

const ETHEREUM_RPC: &str = "pallet-revive-eth-rpc@0.24.0";
const ETHEREUM_RPC_PACKAGES: [&str; 10] = [
    "clang",
    "g++",
    "libclang-dev",
    "libprotobuf-dev",
    "librocksdb-dev",
    "libssl-dev",
    "make",
    "perl",
    "pkgconf",
    "protobuf-compiler",
];

/// Runs the tests whose names contain `filter`, one at a time, as each starts its own nodes.
pub fn test(filter: &str) -> Result<()> {
    let mut tests = cargo::command()?;
    tests
        .current_dir(checkout()?)
        // With the whole workspace's features, it shares the build of the other tests.
        .args(["test", "--release", "--locked", "--workspace", "--test", "market"])
        .args(["--", "--ignored", "--nocapture", "--test-threads=1", filter])
        .env("TWINMARKET_NODE", node::build()?)
        .env("TWINMARKET_FOREIGN_RUNTIME", node::build_foreign_runtime()?)
        .env("TWINMARKET_ETH_RPC", ethereum_rpc()?)
        .env("TWINMARKET_ETHERS_EXAMPLE", ethers_example()?);
    cargo::run(tests, "the network's tests")
}

/// Returns the path of the program, which is built only once.
pub fn ethereum_rpc() -> Result<PathBuf> {
    debian::install(&ETHEREUM_RPC_PACKAGES)?;
    let (root, mut install) = (target_dir()?.join("tools"), cargo::command()?);
    install
        .args(["install", ETHEREUM_RPC, "--locked", "--root"])
        .arg(&root)
        .arg("--target-dir")
        .arg(target_dir()?.join("eth-rpc"))
        .env("SKIP_WASM_BUILD", "1")
        // It depends on RocksDB and never opens one, so Debian's saves a third of the build.
        .env("ROCKSDB_LIB_DIR", "/usr/lib")
        // It mostly passes requests on, and optimising it would double a long build.
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_RELEASE_DEBUG", "false");
    cargo::run(install, "the Ethereum RPC")?;
    Ok(root.join("bin/eth-rpc"))
}

fn ethers_example() -> Result<PathBuf> {
    let (folder, mut build) = (target_dir()?.join("ethers"), cargo::command()?);
    build
        .current_dir(checkout()?.join("examples/ethers"))
        .args(["build", "--locked"])
        .env("CARGO_TARGET_DIR", &folder);
    cargo::run(build, "the ethers-rs example")?;
    Ok(folder.join("debug/twinmarket-ethers"))
}
