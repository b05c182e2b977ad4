//! Times `twin import` beside a peer on the same large Apple Health export, and finds its peak memory.
//!
//! `cargo bench --bench import -- PEER [MEGABYTES]`, on Linux. `PEER` is a Python script for which
//! `make FILE MEGABYTES` writes an export and `read FILE` streams it.

use std::{
    env, fs,
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};

const ROUNDS: usize = 3;

fn main() -> Result<()> {
    let mut arguments = env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(peer) = arguments.next() else {
        println!("skipped: name a peer script, as in `cargo bench --bench import -- PEER 1000`");
        return Ok(());
    };
    let megabytes = arguments.next().unwrap_or_else(|| "1000".to_owned());
    let dir = tempfile::tempdir()?;
    let export = dir.path().join("export.xml");
    measure(Command::new("python3").args([&peer, "make"]).arg(&export).arg(megabytes))?;
    println!("{} MB", fs::metadata(&export)?.len() / 1_000_000);

    for round in 0..ROUNDS {
        let home = dir.path().join(round.to_string());
        measure(twinmarket(&home).args(["wallet", "new", "owner"]))?;
        let (ours, peak) = measure(twinmarket(&home).args(["twin", "import"]).arg(&export))?;
        let (theirs, _) = measure(Command::new("python3").args([&peer, "read"]).arg(&export))?;
        let ratio = theirs.div_duration_f64(ours);
        println!(
            "twin import {ours:.2?} at a peak of {} MB, peer {theirs:.2?}: {ratio:.1} times as fast",
            peak / 1_000_000
        );
    }
    Ok(())
}

fn twinmarket(home: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinmarket"));
    command.env_clear().env("TWINMARKET_HOME", home).env("TWINMARKET_PASSWORD", "benchmark");
    command.stderr(Stdio::null());
    command
}

/// The wall time of a command, and the most bytes of memory that it held.
fn measure(command: &mut Command) -> Result<(Duration, u64)> {
    let started = Instant::now();
    let (mut child, mut peak) = (command.stdout(Stdio::null()).spawn()?, 0);
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        peak = peak_so_far(child.id()).unwrap_or(peak);
        thread::sleep(Duration::from_millis(2));
    };
    ensure!(status.success(), "{command:?} failed");
    Ok((started.elapsed(), peak))
}

fn peak_so_far(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
