//! Recording the libraries' public API as a program that compiles only while all of it is there.

mod checks;
mod library;
mod syntax;

use std::{
    env, fs,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use self::library::{Libraries, list, text};
use crate::{
    cargo,
    folders::{checkout, target_dir},
    program,
};

/// Set in the environment when cargo runs this program in place of rustdoc.
pub const RUSTDOC_MARKER: &str = "TWINMARKET_RUSTDOC_WRAPPER";

/// The libraries that a release promises nothing about.
const NOT_PROMISED: [&str; 4] =
    ["twinmarket_grid", "twinmarket_http", "twinmarket_runtime", "twinmarket_test_kit"];

/// Writes the checkout's API to `tests/api`, as that of `version`.
pub fn record(version: &str) -> Result<()> {
    let is_number = |part: &str| part.parse::<u32>().is_ok();
    ensure!(version.split('.').all(is_number), "`{version}` is not a version such as 0.2.0");
    let module = format!("v{}", version.replace('.', "_"));
    let folder = checkout()?.join("tests/api");
    let file = folder.join(format!("{module}.rs"));
    ensure!(!file.exists(), "{} exists, and a release is recorded once", file.display());

    fs::write(&file, checks::program(version, &Libraries::new(document()?)?)?)?;
    let root = fs::read_to_string(folder.join("main.rs"))?;
    let declaration = format!("#[rustfmt::skip]\nmod {module};\n");
    if !root.contains(&declaration) {
        fs::write(folder.join("main.rs"), root + &declaration)?;
    }
    Ok(())
}

/// JSON is an unstable output. Were cargo itself given this variable, it would build the
/// procedural macros again, and all that uses them.
pub fn run_rustdoc() -> Result<ExitCode> {
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.args(env::args_os().skip(1)).env("RUSTC_BOOTSTRAP", "1");
    let status = rustdoc.status().context("cannot run rustdoc")?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Rustdoc's description of each promised library.
fn document() -> Result<Vec<Value>> {
    let mut doc = cargo::command()?;
    doc.current_dir(checkout()?)
        .args(["doc", "--release", "--locked", "--workspace", "--no-deps", "--lib"])
        .env("RUSTDOC", env::current_exe()?)
        .env(RUSTDOC_MARKER, "1")
        .env("RUSTDOCFLAGS", "-Z unstable-options --output-format json");
    cargo::run(doc, "the libraries' documentation")?;

    let read = |name: String| {
        let path = target_dir()?.join(format!("doc/{name}.json"));
        let json = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(serde_json::from_slice(&json)?)
    };
    promised_libraries()?.into_iter().map(read).collect()
}

fn promised_libraries() -> Result<Vec<String>> {
    let mut metadata = cargo::command()?;
    metadata.current_dir(checkout()?).args(["metadata", "--no-deps", "--format-version=1"]);
    let metadata: Value = serde_json::from_str(&program::run(&mut metadata)?)?;
    let targets = list(&metadata["packages"]).iter().flat_map(|package| list(&package["targets"]));
    let libraries = targets.filter(|target| target["kind"][0] == "lib");
    let names = libraries.map(|target| text(&target["name"]));
    Ok(names.filter(|name| !NOT_PROMISED.contains(name)).map(String::from).collect())
}
