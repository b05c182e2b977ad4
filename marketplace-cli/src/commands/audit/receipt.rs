//! `audit receipt`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::audit::ProvenSale;

use crate::{commands::offer, context::Context, shell::Output};

/// Check a buyer's receipt against the chain, and show its question and answer. Needs no account
#[derive(Args)]
#[command(after_help = "Example:\n  twinmarket audit receipt receipt.json")]
pub struct CheckReceipt {
    /// What `offer receipt` wrote
    file: PathBuf,
}

impl CheckReceipt {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let check = context.app.check_receipt(&self.file).await?;
        let text = match &check.sale {
            Some(sale) => in_words(sale),
            None => format!("The receipt fails. {}", check.fault.as_deref().unwrap_or_default()),
        };
        Ok(Output::new(&check, text)?.failed_if(!check.ok))
    }
}

fn in_words(ProvenSale { order, owner, answer, caution, .. }: &ProvenSale) -> String {
    let lines = [
        format!("The receipt holds: this is the proven answer to order {}.", order.id),
        format!("  question  {}", order.record.offer),
        format!("  answer    {}", offer::text::answer(*answer, order)),
        format!("  about     {owner}, listing {}, {}", order.listing, order.record.snapshot.range),
        format!("  sold to   {}, for {}, at {:#}", order.buyer, order.purpose, order.price),
        "It follows from the data that the owner committed to, which may or may not be true."
            .into(),
    ];
    let outcome = order.predicts.iter().map(|it| format!("The model predicts {it}."));
    lines.into_iter().chain(outcome).chain(caution.clone()).collect::<Vec<_>>().join("\n")
}
