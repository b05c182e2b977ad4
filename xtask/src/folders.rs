//! Where the sources and the builds are.

use std::{env, path::PathBuf};

use anyhow::{Context, Result};

/// Read when the task runs, not when it is built, as checkouts may share one target folder.
pub fn checkout() -> Result<PathBuf> {
    let xtask = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").context("run `cargo xtask`")?);
    Ok(xtask.parent().context("xtask is outside a checkout")?.to_owned())
}

pub fn cargo_home() -> Result<PathBuf> {
    let default = || env::home_dir().map(|home| home.join(".cargo"));
    env::var_os("CARGO_HOME").map(PathBuf::from).or_else(default).context("no home folder")
}

pub fn target_dir() -> Result<PathBuf> {
    Ok(match env::var_os("CARGO_TARGET_DIR") {
        Some(dir) => std::path::absolute(dir)?,
        None => checkout()?.join("target"),
    })
}
