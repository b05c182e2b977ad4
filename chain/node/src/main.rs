//! A Polkadot SDK node that runs twinmarket's runtime as Wasm. Build it with `cargo xtask node`.

mod cli;
mod genesis;
mod loopback;
mod runtime;
mod service;
mod validator_keys;

use std::process::ExitCode;

use sc_cli::SubstrateCli;

fn main() -> ExitCode {
    match cli::Cli::from_args().execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("Error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
