//! Running the program or a peer's driver, with its time and its peak memory. It needs Linux.

use std::{
    env, fs,
    io::{self, Seek},
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub const PASSWORD: &str = "benchmark";

pub struct Run {
    pub time: Duration,
    /// The most bytes of memory that it held.
    pub peak: u64,
    output: String,
}

impl Run {
    /// The last line that it printed.
    pub fn json(&self) -> Result<Value> {
        Ok(serde_json::from_str(self.output.lines().last().context("it printed nothing")?)?)
    }
}

/// Runs the program in `dir`, on the home there.
pub fn twinmarket(dir: &Path, line: &str) -> Result<Run> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinmarket"));
    command.args(line.split(' ')).current_dir(dir).env_clear();
    measure(command.env("TWINMARKET_HOME", "home").env("TWINMARKET_PASSWORD", PASSWORD))
}

/// Runs a script of `benches/drivers`, with the Python that `cargo xtask bench` sets up.
pub fn peer(driver: &str, arguments: &[String]) -> Result<Run> {
    let python = env::var_os("TWINMARKET_PEERS").context("run this with `cargo xtask bench`")?;
    let mut command = Command::new(python);
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("../benches/drivers").join(driver));
    command.env("FLWR_TELEMETRY_ENABLED", "0").env("FLWR_DISABLE_UPDATE_CHECK", "1");
    measure(command.args(arguments))
}

/// The run whose time is in the middle.
pub fn median(runs: usize, mut run: impl FnMut() -> Result<Run>) -> Result<Run> {
    let mut all = (0..runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
    all.sort_by_key(|it| it.time);
    Ok(all.swap_remove(runs / 2))
}

/// Times some work in this process.
pub fn timed(work: impl FnOnce() -> Result<()>) -> Result<Run> {
    let started = Instant::now();
    work().map(|()| Run { time: started.elapsed(), peak: 0, output: String::new() })
}

fn measure(command: &mut Command) -> Result<Run> {
    let (out, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(errors.try_clone()?);
    let started = Instant::now();
    let (mut child, mut peak) = (command.spawn()?, 0);
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        peak = peak_so_far(child.id()).unwrap_or(peak);
        thread::sleep(Duration::from_millis(1));
    };
    let time = started.elapsed();
    let text = |mut file: fs::File| file.rewind().and_then(|()| io::read_to_string(file));
    ensure!(status.success(), "{command:?} failed: {}", text(errors)?);
    Ok(Run { time, peak, output: text(out)? })
}

fn peak_so_far(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
