//! Stands between cargo and rustc while the contracts build, to set what `RUSTFLAGS` cannot.

use std::{
    env,
    ffi::OsString,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result};

/// Set in the environment when this program is run as the wrapper.
pub const MARKER: &str = "TWINMARKET_RUSTC_WRAPPER";

pub fn run() -> Result<ExitCode> {
    let mut arguments = env::args_os().skip(1);
    let compiler = arguments.next().context("cargo named no compiler")?;
    let status = Command::new(compiler)
        .args(arguments.map(without_checkout_path))
        // ink!'s procedural macros need this too, and with `--target` RUSTFLAGS misses them.
        .args(["--cfg", r#"ink_abi="sol""#])
        .status()
        .context("cannot run the compiler")?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Cargo hashes the checkout's path into the symbols of a dependency outside the workspace, and
/// symbols decide the order of code. A fixed value gives the same bytes from any folder.
fn without_checkout_path(argument: OsString) -> OsString {
    let package = env::var("CARGO_PKG_NAME").unwrap_or_default();
    if package.starts_with("twinmarket") && argument.as_encoded_bytes().starts_with(b"metadata=") {
        return format!("metadata={package}").into();
    }
    argument
}
