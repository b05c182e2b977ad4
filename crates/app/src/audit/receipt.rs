//! Checking a buyer's receipt against the chain.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Result, anyhow, bail, ensure};
use serde::Serialize;
use serde_json::Value;
use twinmarket_protocol::Address;
use twinmarket_sale::{Error, Receipt, ReceiptFault};
use twinmarket_vault as vault;

use crate::{App, buying::Answer, order::OrderInfo};

/// A receipt is about a kilobyte.
const MOST_BYTES: usize = 64 * 1024;

/// The verdict on a receipt.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ReceiptCheck {
    pub ok: bool,
    /// What it shows, if it holds.
    #[serde(flatten)]
    pub sale: Option<ProvenSale>,
    /// Why it does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<String>,
}

/// Only what the chain and the unlocked answer give, and no text from the file.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ProvenSale {
    #[serde(flatten)]
    pub order: OrderInfo,
    /// Whose data it is about.
    pub owner: Address,
    pub answer: Option<Answer>,
    /// Why that tells little or nothing, if so.
    pub caution: Option<String>,
}

impl App {
    /// Checks what [`Self::save_receipt`] wrote, on whichever of the home's markets it names. A file
    /// that is no receipt at all gives an error.
    pub async fn check_receipt(&self, file: &Path) -> Result<ReceiptCheck> {
        let markets = self.markets().await?;
        let receipt = read_receipt(file)?;
        let mut verdict = Err(ReceiptFault::OtherMarket.into());
        for market in &markets {
            if let Err(Error::Receipt(ReceiptFault::OtherMarket)) = verdict {
                verdict = receipt.check(market).await;
            }
        }
        match verdict {
            Ok(sale) => {
                let mut sale = ProvenSale {
                    caution: Answer::caution(sale.answer, &sale.order.offer),
                    order: OrderInfo::of(sale.id, sale.order),
                    owner: sale.owner,
                    answer: Answer::of(sale.answer),
                };
                self.name_outcomes([&mut sale.order]).await;
                Ok(ReceiptCheck { ok: true, sale: Some(sale), fault: None })
            }
            Err(Error::Receipt(fault)) => {
                Ok(ReceiptCheck { ok: false, sale: None, fault: Some(fault.to_string()) })
            }
            Err(other) => Err(other.into()),
        }
    }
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
