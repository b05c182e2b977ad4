//! Builds the runtime as Wasm, then the node that carries it.

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    cargo, debian,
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
    on_node(&["build"])?;
    Ok(build_dir()?.join("release/twinmarket-node"))
}

pub fn test() -> Result<()> {
    // Only the tests in tests/: a harness for the program itself would compile it a second time.
    on_node(&["test", "--test", "*"])
}

/// The runtime's variant for testing clients. Returns the path of its Wasm.
pub fn build_foreign_runtime() -> Result<PathBuf> {
    build_runtime(Some("foreign"))
}

fn on_node(arguments: &[&str]) -> Result<()> {
    debian::install(&NODE_PACKAGES)?;
    let mut command = cargo::command()?;
    command
        .current_dir(checkout()?.join("chain/node"))
        .args(arguments)
        .args(["--release", "--locked"])
        .env("CARGO_TARGET_DIR", build_dir()?)
        .env("TWINMARKET_RUNTIME_WASM", build_runtime(None)?)
        // Or the peer-to-peer library compiles an OpenSSL of its own.
        .env("OPENSSL_NO_VENDOR", "1");
    cargo::run(command, "the node")
}

fn build_runtime(feature: Option<&str>) -> Result<PathBuf> {
    debian::install(&WASM_PACKAGES)?;
    // Variants cannot share a folder, as a Wasm library has one name whatever its features.
    let folder = build_dir()?.join(feature.unwrap_or("runtime"));
    let mut command = debian::cargo(WASM_RUSTFLAGS)?;
    command
        .current_dir(checkout()?)
        .args(["rustc", "--release", "--locked", "--package", "twinmarket-runtime"])
        .args(["--no-default-features", "--crate-type", "cdylib", "--target", WASM_TARGET])
        .args(feature.map(|feature| format!("--features={feature}")))
        .arg("-Zbuild-std=core,alloc")
        .env("CARGO_TARGET_DIR", &folder);
    cargo::run(command, "the runtime")?;
    Ok(folder.join(WASM_TARGET).join("release/twinmarket_runtime.wasm"))
}

fn build_dir() -> Result<PathBuf> {
    Ok(target_dir()?.join("node"))
}
