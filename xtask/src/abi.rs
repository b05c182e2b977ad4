//! What the Solidity compiler makes: the published ABI files, and a contract for the tests.

use std::{fs, path::PathBuf, process::Command};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::folders::{checkout, target_dir};

const COMPILER: &str = "solc@0.8.39";
const INTERFACES: [&str; 4] = ["IChainFacts", "IFederation", "IMarket", "IMarket2"];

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

/// Each file's name and text. An ABI has an item to a line, so that changes are easy to read.
fn compile() -> Result<Vec<(String, String)>> {
    let out = solc("crates/protocol", &["--abi"], &INTERFACES)?;
    let read = |name: &str| {
        let items: Vec<Value> =
            serde_json::from_slice(&fs::read(out.join(format!("{name}_sol_{name}.abi")))?)?;
        let lines: Vec<_> = items.iter().map(Value::to_string).collect();
        Ok((format!("crates/protocol/abi/{name}.json"), format!("[\n{}\n]\n", lines.join(",\n"))))
    };
    let out_of_tests = solc("tests/invariants", &["--bin", "--optimize"], &["Puppet"])?;
    let puppet = fs::read_to_string(out_of_tests.join("Puppet_sol_Puppet.bin"))? + "\n";
    let puppet = Ok(("tests/invariants/Puppet.hex".to_owned(), puppet));
    INTERFACES.into_iter().map(read).chain([puppet]).collect()
}

/// Compiles some of a folder's sources, and gives the folder of the results.
fn solc(folder: &str, options: &[&str], names: &[&str]) -> Result<PathBuf> {
    let out = target_dir()?.join("abi");
    let compiled = Command::new("npx")
        .current_dir(checkout()?.join(folder))
        .args(["--yes", "--package", COMPILER, "solcjs", "--output-dir"])
        .arg(&out)
        .args(options)
        .args(names.iter().map(|name| format!("{name}.sol")))
        .output()
        .context("cannot run npx: this task needs Node.js")?;
    ensure!(
        compiled.status.success(),
        "solc failed: {}",
        String::from_utf8_lossy(&compiled.stderr)
    );
    Ok(out)
}
