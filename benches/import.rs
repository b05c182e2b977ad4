//! Times `twin import` beside lxml on the same large Apple Health export, and finds its peak memory.
//!
//! `cargo xtask bench import [DAYS]`.

mod shared;

use std::fs;

use anyhow::{Context, Result, ensure};

use crate::shared::{
    export,
    process::{median, peer, twinmarket},
};

const DAYS: i32 = 1_500;
const ROUNDS: usize = 3;

fn main() -> Result<()> {
    let days = shared::arguments().next().map_or(Ok(DAYS), |days| days.parse())?;
    let folder = tempfile::tempdir()?;
    let (dir, export) = (folder.path(), folder.path().join("export.xml"));
    let steps = export::write(&export, days)?;

    let ours = median(ROUNDS, || {
        fs::remove_dir_all(dir.join("home")).ok();
        twinmarket(dir, "wallet new owner")?;
        twinmarket(dir, "twin import export.xml")
    })?;
    let theirs = median(ROUNDS, || peer("lxml_import.py", &[export.display().to_string()]))?;

    let imported = twinmarket(dir, "twin days --json")?.json()?;
    let imported =
        imported.as_array().context("days")?.iter().filter_map(|day| day["steps"].as_u64());
    ensure!(
        imported.sum::<u64>() == steps && theirs.json()?["steps"] == steps,
        "the totals differ"
    );
    println!(
        "{} MB: twin import {:.2?} at a peak of {} MB, lxml {:.2?}: {:.1} times as fast",
        fs::metadata(&export)?.len() / 1_000_000,
        ours.time,
        ours.peak / 1_000_000,
        theirs.time,
        theirs.time.div_duration_f64(ours.time)
    );
    Ok(())
}
