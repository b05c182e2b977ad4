//! The published ABI files, which the Solidity compiler makes from the interfaces.

use std::{fs, process::Command};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::folders::{checkout, target_dir};

const COMPILER: &str = "solc@0.8.39";
const INTERFACES: [&str; 3] = ["IChainFacts", "IFederation", "IMarket"];

pub fn rebuild() -> Result<()> {
    for (name, abi) in compile()? {
        fs::write(checkout()?.join(&name), abi).with_context(|| format!("cannot write {name}"))?;
    }
    Ok(())
}

pub fn check() -> Result<()> {
    for (name, abi) in compile()? {
        let committed = fs::read_to_string(checkout()?.join(&name)).unwrap_or_default();
        ensure!(committed == abi, "{name} is out of date: run `cargo xtask abi`");
    }
    Ok(())
}

/// Each file's name and text, with an item to a line so that changes are easy to read.
fn compile() -> Result<Vec<(String, String)>> {
    let out = target_dir()?.join("abi");
    let compiled = Command::new("npx")
        .current_dir(checkout()?.join("protocol"))
        .args(["--yes", "--package", COMPILER, "solcjs", "--abi", "--output-dir"])
        .arg(&out)
        .args(INTERFACES.map(|name| format!("{name}.sol")))
        .output()
        .context("cannot run npx: this task needs Node.js")?;
    ensure!(
        compiled.status.success(),
        "solc failed: {}",
        String::from_utf8_lossy(&compiled.stderr)
    );
    let read = |name: &str| {
        let items: Vec<Value> =
            serde_json::from_slice(&fs::read(out.join(format!("{name}_sol_{name}.abi")))?)?;
        let lines: Vec<_> = items.iter().map(Value::to_string).collect();
        Ok((format!("protocol/abi/{name}.json"), format!("[\n{}\n]\n", lines.join(",\n"))))
    };
    INTERFACES.into_iter().map(read).collect()
}
