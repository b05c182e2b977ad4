//! Running the benchmarks, with the peers in a Python environment of their own.

use std::{fs, path::PathBuf, process::Command};

use anyhow::Result;

use crate::{
    cargo,
    folders::{checkout, target_dir},
    program,
};

const USUAL: [&str; 4] = ["import", "peers", "speed", "scale"];

pub fn run_usual() -> Result<()> {
    USUAL.into_iter().try_for_each(|name| run(name, &[]))
}

pub fn run(name: &str, arguments: &[&str]) -> Result<()> {
    let mut bench = cargo::command()?;
    bench.current_dir(checkout()?).args(["bench", "--quiet", "--locked", "--workspace"]);
    bench.args(["--bench", name, "--"]).args(arguments);
    if ["accuracy", "import", "peers"].contains(&name) {
        bench.env("TWINMARKET_PEERS", peers()?);
    }
    cargo::run(bench, &format!("the benchmark {name}"))
}

fn peers() -> Result<PathBuf> {
    let wanted = checkout()?.join("benches/drivers/requirements.txt");
    let folder = target_dir()?.join("peers");
    let (python, installed) = (folder.join("bin/python"), folder.join("requirements.txt"));
    if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        program::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))?;
        program::run(
            Command::new(&python).args(["-m", "pip", "install", "--quiet", "-r"]).arg(&wanted),
        )?;
        fs::copy(wanted, installed)?;
    }
    Ok(python)
}
