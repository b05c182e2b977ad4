//! `audit receipt`.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow, bail, ensure};
use clap::Args;
use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_relayer::{Error, Receipt, Sale};
use twinmarket_vault as vault;

use crate::{commands::offer, shell::Output};

/// A receipt is about a kilobyte.
const MOST_BYTES: usize = 64 * 1024;

/// Check a buyer's receipt against the chain, and show its question and answer. Needs no account
#[derive(Args)]
#[command(after_help = "Example:\n  twinmarket audit receipt receipt.json")]
pub struct CheckReceipt {
    /// What `offer receipt` wrote
    file: PathBuf,
}

impl CheckReceipt {
    pub async fn run(self, market: &Market) -> Result<Output> {
        match read_receipt(&self.file)?.check(market).await {
            Ok(sale) => Ok(show(&sale)),
            Err(Error::Receipt(fault)) => {
                let json = json!({ "ok": false, "fault": fault.to_string() });
                Ok(Output::new(json, format!("The receipt fails. {fault}")).failed_if(true))
            }
            Err(other) => Err(other.into()),
        }
    }
}

/// Only what the chain and the unlocked answer give, and no text from the file.
fn show(Sale { id, order, owner, answer, .. }: &Sale) -> Output {
    let (value, in_words) = offer::describe_answer(*answer, order);
    let mut json = offer::describe(*id, order);
    (json["ok"], json["owner"], json["answer"]) = (true.into(), json!(owner), value);
    let lines = [
        format!("The receipt holds: this is the proven answer to order {id}."),
        format!("  question  {}", order.offer),
        format!("  answer    {in_words}"),
        format!("  about     {owner}, listing {}, {}", order.listing, order.snapshot.range),
        format!("  sold to   {}, for {}, at {:#}", order.buyer, order.offer.purpose, order.price),
        "It follows from the data that the owner committed to, which may or may not be true."
            .into(),
    ];
    Output::new(json, lines.join("\n"))
}

fn read_receipt(path: &Path) -> Result<Receipt> {
    let (name, mut bytes) = (path.display(), Vec::new());
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| anyhow!("Cannot read {name}: {cause}."))?;
    ensure!(bytes.len() <= MOST_BYTES, "{name} is too large to be a receipt.");

    // The parser's own messages quote the file, which may hold health data.
    let place =
        |error: serde_json::Error| format!("line {}, column {}", error.line(), error.column());
    let text = decode(&bytes);
    let file: Value = serde_json::from_str(&text).map_err(|error| {
        anyhow!("{name} is not a receipt, or is damaged: it is not JSON at {}.", place(error))
    })?;
    ensure!(
        file["format"] == Receipt::FORMAT,
        "{name} is not a receipt. The buyer makes one with `twinmarket offer receipt`."
    );
    if file["version"].as_u64() > Some(Receipt::FORMAT_VERSION.into()) {
        bail!(vault::Error::TooNew { path: path.into() });
    }
    // From the text again: a `Value` hides a repeated field, of which a person may read the other.
    serde_json::from_str(&text).map_err(|error| {
        let place = place(error);
        anyhow!(
            "{name} was changed: a field is missing, unknown, repeated or malformed at {place}."
        )
    })
}

/// PowerShell's `>` writes UTF-16, and some editors add a byte-order mark to UTF-8.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    }
}
