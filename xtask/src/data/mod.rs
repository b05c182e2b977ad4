//! Gathering the public files that the tests and benchmarks read.

mod manifest;
#[cfg(test)]
mod tests;

use std::{
    fs,
    io::{Read, Write},
    path::Path,
    process::{self, Command, Stdio},
};

use anyhow::{Context, Result, ensure};

use self::manifest::{File, Origin};
use crate::folders::checkout;

const MANIFEST: &str = "tests/public-data.toml";

#[derive(Debug, Default, PartialEq)]
struct Report {
    fetched: usize,
    already_right: usize,
    /// The files that have no URL, and are missing or not as the manifest says.
    by_hand: Vec<String>,
    /// Each download that failed, and why.
    failed: Vec<String>,
}

pub fn fetch(folder: &Path) -> Result<()> {
    let report = gather(&fs::read_to_string(checkout()?.join(MANIFEST))?, folder)?;
    println!("Fetched {} files. {} were already right.", report.fetched, report.already_right);
    if !report.by_hand.is_empty() {
        println!("These cannot be fetched. {MANIFEST} says how to find or make each:");
        println!("  {}", report.by_hand.join("\n  "));
    }
    ensure!(report.failed.is_empty(), "these downloads failed:\n  {}", report.failed.join("\n  "));
    Ok(())
}

/// One file's failure does not stop the others.
fn gather(manifest: &str, folder: &Path) -> Result<Report> {
    let mut report = Report::default();
    for file in manifest::parse(manifest)? {
        let place = folder.join(&file.path);
        match (fs::read(&place).map(|bytes| file.check(&bytes)), &file.origin) {
            (Ok(Ok(())), _) => report.already_right += 1,
            (Ok(Err(cause)), Origin::ByHand) => {
                report.by_hand.push(format!("{}: {cause}", file.path));
            }
            (Err(_), Origin::ByHand) => report.by_hand.push(file.path),
            (_, Origin::Url(url)) => match download(url, &file).and_then(|it| store(&place, &it)) {
                Ok(()) => report.fetched += 1,
                Err(cause) => report.failed.push(format!("{}: {cause:#}", file.path)),
            },
        }
    }
    Ok(report)
}

/// Reads at most one byte more than the manifest's size, whatever the server sends.
fn download(url: &str, file: &File) -> Result<Vec<u8>> {
    let mut curl = Command::new("curl")
        .args(["--disable", "--silent", "--show-error", "--fail", "--location", "--globoff"])
        .args(["--proto", "=http,https", "--noproxy", "127.0.0.1", "--max-time", "300"])
        .args(["--url", url])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .context("cannot run curl")?;
    let mut bytes = Vec::new();
    let read = curl.stdout.take().context("a pipe")?.take(file.size + 1).read_to_end(&mut bytes);
    let is_too_large = bytes.len() as u64 > file.size;
    if is_too_large {
        curl.kill()?;
    }
    let ended = curl.wait_with_output()?;
    read?;
    ensure!(!is_too_large, "it is larger than its {} bytes", file.size);
    ensure!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr).trim());
    file.check(&bytes)?;
    Ok(bytes)
}

/// The file appears whole or not at all.
fn store(place: &Path, bytes: &[u8]) -> Result<()> {
    let partial = place.with_added_extension(format!("{}.partial", process::id()));
    let write = || {
        fs::create_dir_all(place.parent().context("a folder")?)?;
        let mut file = fs::File::create(&partial)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        anyhow::Ok(fs::rename(&partial, place)?)
    };
    let written = write().with_context(|| format!("cannot write {}", place.display()));
    fs::remove_file(&partial).ok();
    written
}
