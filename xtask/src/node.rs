//! Builds the runtime as Wasm, then the node that carries it.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use crate::{
    debian,
    folders::{checkout, target_dir},
};

const WASM_PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "lld-22"];
const NODE_PACKAGES: [&str; 6] =
    ["gcc", "libc6-dev", "libprotobuf-dev", "libssl-dev", "pkgconf", "protobuf-compiler"];
const WASM_TARGET: &str = "wasm32v1-none";
const WASM_RUSTFLAGS: &str = "--cfg substrate_runtime -Cpanic=abort -Clinker=wasm-ld-22 \
    -Clink-arg=--export-table -Clink-arg=--allow-undefined -Clink-arg=--import-memory";

/// Returns the path of the program.
pub fn build() -> Result<PathBuf> {
    cargo(&["build"])?;
    Ok(build_dir()?.join("release/twinmarket-node"))
}

pub fn test() -> Result<()> {
    // Only the tests in tests/: a harness for the program itself would compile it a second time.
    cargo(&["test", "--test", "*"])
}

pub fn test_network() -> Result<()> {
    let mut cargo = Command::new(env::var_os("CARGO").context("run `cargo xtask`")?);
    cargo
        .current_dir(checkout()?)
        // With the whole workspace's features, it shares the build of the other tests.
        .args(["test", "--release", "--locked", "--workspace", "--test", "market"])
        .args(["--", "--ignored", "--nocapture", "network::"])
        .env("TWINMARKET_NODE", build()?);
    run(cargo, "the network's test")
}

fn cargo(arguments: &[&str]) -> Result<()> {
    debian::install(&[&WASM_PACKAGES[..], &NODE_PACKAGES].concat())?;
    let wasm = build_runtime(&build_dir()?.join("runtime"))?;

    let mut cargo = Command::new(env::var_os("CARGO").context("run `cargo xtask`")?);
    cargo
        .current_dir(checkout()?.join("chain/node"))
        .args(arguments)
        .args(["--release", "--locked"])
        .env("CARGO_TARGET_DIR", build_dir()?)
        .env("TWINMARKET_RUNTIME_WASM", wasm)
        // Or the peer-to-peer library compiles an OpenSSL of its own.
        .env("OPENSSL_NO_VENDOR", "1");
    run(cargo, "the node")
}

fn build_runtime(folder: &Path) -> Result<PathBuf> {
    let mut cargo = debian::cargo(WASM_RUSTFLAGS)?;
    cargo
        .current_dir(checkout()?)
        .args(["rustc", "--release", "--locked", "--package", "twinmarket-runtime"])
        .args(["--no-default-features", "--crate-type", "cdylib", "--target", WASM_TARGET])
        .arg("-Zbuild-std=core,alloc")
        .env("CARGO_TARGET_DIR", folder);
    run(cargo, "the runtime")?;
    Ok(folder.join(WASM_TARGET).join("release/twinmarket_runtime.wasm"))
}

fn run(mut cargo: Command, what: &str) -> Result<()> {
    // These describe xtask. Some build scripts watch them, and would rebuild for each checkout.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(&name);
        }
    }
    ensure!(cargo.status().context("cannot run cargo")?.success(), "cargo failed on {what}");
    Ok(())
}

fn build_dir() -> Result<PathBuf> {
    Ok(target_dir()?.join("node"))
}
