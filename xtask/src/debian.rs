//! Debian's packages, and its Rust toolchain.
//!
//! Code that runs on a chain needs the standard library's source, and the same bytes need the same
//! compiler, so it is always built with that toolchain.

use std::{env, io, process::Command};

use anyhow::{Context, Result, ensure};

use crate::folders::cargo_home;

pub fn cargo(rustflags: &str) -> Result<Command> {
    // Cargo looks for subcommands in rustup's folder first unless that is on the path.
    let path = env::join_paths(["/usr/bin".into(), "/bin".into(), cargo_home()?.join("bin")])?;
    let mut cargo = Command::new("/usr/bin/cargo");
    cargo
        .env("PATH", path)
        .env("RUSTC", "/usr/bin/rustc")
        .env("RUSTC_BOOTSTRAP", "1")
        .env("RUSTFLAGS", rustflags)
        .env("CARGO_INCREMENTAL", "0")
        .env_remove("CARGO_ENCODED_RUSTFLAGS");
    Ok(cargo)
}

/// Touches the system only if a package is missing.
pub fn install(packages: &[&str]) -> Result<()> {
    let mut missing = Vec::new();
    for package in packages {
        let status = Command::new("dpkg-query")
            .args(["--show", "--showformat=${db:Status-Status}\n", package])
            .output()
            .context("cannot run dpkg-query: this task needs Debian 12")?;
        if !String::from_utf8_lossy(&status.stdout).lines().any(|line| line == "installed") {
            missing.push(*package);
        }
    }
    if missing.is_empty() {
        return Ok(());
    }
    eprintln!("Installing {}", missing.join(", "));
    apt_get(&["update"])?;
    apt_get(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat())
}

fn apt_get(arguments: &[&str]) -> Result<()> {
    let is_root = Command::new("id").arg("-u").output()?.stdout.trim_ascii() == b"0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments);
    // Standard output is for the task's result.
    let succeeded = command.stdout(io::stderr()).status().is_ok_and(|status| status.success());
    ensure!(succeeded, "this failed; run it as root: apt-get {}", arguments.join(" "));
    Ok(())
}
