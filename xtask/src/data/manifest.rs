//! The list of the public files that the tests and benchmarks read.

use std::path::{Component, Path};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use toml::{Table, Value};

pub struct File {
    /// Relative to the data's folder, and inside it.
    pub path: String,
    pub size: u64,
    sha256: String,
    pub origin: Origin,
}

pub enum Origin {
    /// An unchanged copy of what is at this URL.
    Url(String),
    /// The manifest's `how` says how to find or make it.
    ByHand,
}

impl File {
    pub fn check(&self, bytes: &[u8]) -> Result<()> {
        let found = format!("{:x}", Sha256::digest(bytes));
        ensure!(found == self.sha256, "its SHA-256 is {found}, and should be {}", self.sha256);
        Ok(())
    }
}

pub fn parse(manifest: &str) -> Result<Vec<File>> {
    let entry = |(path, fields): (String, Value)| {
        file(&path, &fields).with_context(|| format!("the manifest's entry for {path} is wrong"))
    };
    manifest.parse::<Table>()?.into_iter().map(entry).collect()
}

fn file(path: &str, fields: &Value) -> Result<File> {
    let is_name = |part| matches!(part, Component::Normal(_));
    ensure!(!path.is_empty() && Path::new(path).components().all(is_name), "it leaves the folder");
    let text = |name: &str| {
        fields.get(name).and_then(Value::as_str).with_context(|| format!("it has no `{name}`"))
    };
    text("licence")?;
    let origin = match (text("url"), text("source").and(text("how"))) {
        (Ok(url), _) => Origin::Url(url.to_owned()),
        (_, Ok(_)) => Origin::ByHand,
        _ => bail!("it needs a `url`, or a `source` and a `how`"),
    };
    let size = fields.get("size").and_then(Value::as_integer).and_then(|it| it.try_into().ok());
    let size = size.context("it has no `size`")?;
    Ok(File { path: path.to_owned(), size, sha256: text("sha256")?.to_owned(), origin })
}
