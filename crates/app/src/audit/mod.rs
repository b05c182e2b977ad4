//! Reading and checking the logs of sales and training. None of it needs an account.

mod access;
mod log;
mod receipt;

use anyhow::Result;
use twinmarket_audit::{Evidence, TrainingEvidence};
pub use twinmarket_audit::{Filter, Finding, Record, Report, TrainingRecord};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, Market};
use twinmarket_protocol::FederationId;

pub use self::{
    access::{Access, AttesterSeen, CohortPlace, GrantInForce, Prepaid, Request, Training},
    log::{Log, LogFormat},
    receipt::{ProvenSale, ReceiptCheck},
};
use crate::App;

/// What to audit. Anyone can start a federation and break its rules, so narrow it to what you rely on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Scope {
    Everything,
    Market,
    Federation(FederationId),
}

impl App {
    /// Replays the logs, checks every sale and proof, and recomputes every model. It never reads the
    /// home's index, so it also shows that the endpoint serves every entry.
    pub async fn verify(&self, scope: Scope) -> Result<Report> {
        let market = self.market().await?;
        let _task = self.busy("Reading the log");
        match audit(&market, &self.mailbox()?, scope).await {
            Err(error) if matches!(error.downcast_ref(), Some(client::Error::BrokenLog(_))) => {
                Ok(Report::broken(error))
            }
            other => other,
        }
    }
}

async fn audit(market: &Market, mailbox: &Mailbox, scope: Scope) -> Result<Report> {
    let (mut report, only) = match scope {
        Scope::Market => return Ok(Evidence::gather(market).await?.verify()),
        Scope::Everything => (Evidence::gather(market).await?.verify(), None),
        Scope::Federation(id) => (Report::default(), Some(id)),
    };
    let training = TrainingEvidence::gather(&market.federations().await?).await?;
    training.verify(mailbox, only, &mut report).await?;
    Ok(report)
}
