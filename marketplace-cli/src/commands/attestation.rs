//! `attestation`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use serde_json::{Value, json};
use twinmarket_audit::State;
use twinmarket_node_client::{self as client, Market};
use twinmarket_protocol::{Attestation, ListingId, Metric, Refusal, Set};
use twinmarket_relayer::Disclosure;
use twinmarket_twin::Twin;
use twinmarket_vault::Vault;

use crate::{
    commands::{audit::index, twin::Import},
    context::Context,
    secrets::PasswordSource,
    shell::Output,
};

const SUBJECT: &str = "the request";

#[derive(Subcommand)]
pub enum Command {
    Request(Request),
    Give(Box<Give>),
    /// Take back your attestations of a listing
    #[command(after_help = "Example:\n  twinmarket attestation retract 1 --account clinic")]
    Retract {
        listing: ListingId,
    },
    /// Show who vouches for a listing's snapshots. Needs no account
    #[command(after_help = "Example:\n  twinmarket attestation list 1")]
    List {
        listing: ListingId,
    },
}

/// Write your listing's snapshot to a file, for a clinic or a vendor to check and vouch for
#[derive(Args)]
#[command(
    after_help = "Example:\n  twinmarket attestation request 1 --metrics steps --out snapshot.request"
)]
pub struct Request {
    listing: ListingId,
    /// What the attester is to vouch for. These names become public
    #[arg(long, required = true, value_delimiter = ',', value_name = "LIST")]
    metrics: Vec<Metric>,
    /// The file to write
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    password: RequestPassword,
}

/// Compare an owner's request with your own records of them, and vouch for it on chain if they agree
#[derive(Args)]
#[command(after_help = "\
The records can be in any format that `twin import` reads. They are not kept.

Example:
  twinmarket attestation give records.json --patient 123 --request snapshot.request --account clinic")]
pub struct Give {
    #[command(flatten)]
    records: Import,
    /// The file from `attestation request`
    #[arg(long, value_name = "FILE")]
    request: PathBuf,
    #[command(flatten)]
    password: RequestPassword,
}

#[derive(Args)]
struct RequestPassword {
    /// Read the request's own password from this file [default: a hidden prompt]
    #[arg(long, value_name = "FILE")]
    request_password_file: Option<PathBuf>,
}

impl RequestPassword {
    /// Never the account's, as the other party is told it.
    fn source(self) -> PasswordSource {
        self.request_password_file
            .map_or(PasswordSource::Prompt("--request-password-file"), PasswordSource::File)
    }
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        match self {
            Self::Request(request) => request.run(context, &market).await,
            Self::Give(give) => give.run(context, &market).await,
            Self::Retract { listing } => retract(context, &market, listing).await,
            Self::List { listing } => list(context, &market, listing).await,
        }
    }
}

impl Request {
    async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let (owner, metrics) = (context.owner(market)?.0, self.metrics.into_iter().collect());
        let disclosure = owner.disclose(self.listing, metrics).await?;
        context.shell.confirm(&format!(
            "This file shows its reader every value from {}, mood and PHQ-9 included, and lets them \
             take the noise off its answers. An attestation also shows everyone, for good, that the \
             attester has records of your {metrics}.",
            disclosure.range()
        ))?;
        context.shell.confirm_replacing(&self.out)?;
        disclosure.save(&self.out, &self.password.source().fresh(SUBJECT)?)?;
        let file = self.out.display().to_string();
        let text =
            format!("Wrote {file}. Give it to the attester, and its password by another way.");
        Ok(Output::new(json!({ "listing": self.listing, "file": file }), text))
    }
}

impl Give {
    async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let attester = context.wallet()?.account;
        let disclosure =
            Disclosure::load(&self.request, &self.password.source().existing(SUBJECT)?)?;
        let scratch = tempfile::tempdir()?;
        let twin = Twin::new(Vault::ephemeral(scratch.path()));
        let report = self.records.into_twin(context, &twin)?.text;
        // Its last line counts the days added to a twin, and none is kept.
        context.shell.say(report.rsplit_once('\n').unwrap_or_default().0);

        disclosure.attest(market, &attester, &twin.timeline()?).await?;
        let (listing, metrics) = (disclosure.listing(), disclosure.metrics());
        Ok(Output::new(
            json!({ "listing": listing, "attester": attester.address(), "metrics": metrics }),
            format!(
                "Every day agrees. You vouch for {metrics} in listing {listing}'s present snapshot."
            ),
        ))
    }
}

async fn state(context: &Context, market: &Market) -> Result<State> {
    Ok(index::read(context, async |it| it.logged_state(market).await).await?.content)
}

async fn retract(context: &Context, market: &Market, listing: ListingId) -> Result<Output> {
    let (account, state) = (context.wallet()?.account, state(context, market).await?);
    let mut retracted = 0;
    for (it, _) in state.attestations_of(listing).filter(|(it, _)| it.attester == account.address())
    {
        market.attest(&account, listing, it.snapshot, Set::EMPTY).await?;
        retracted += 1;
    }
    if retracted == 0 {
        return Err(client::Error::from(Refusal::NotAttested).into());
    }
    let text = format!("You no longer vouch for any snapshot of listing {listing}.");
    Ok(Output::new(json!({ "listing": listing, "retracted": retracted }), text))
}

async fn list(context: &Context, market: &Market, listing: ListingId) -> Result<Output> {
    let present = market.view().await?.listing(listing).await?.snapshot;
    let state = state(context, market).await?;
    let row =
        |(Attestation { snapshot, attester, .. }, metrics): (Attestation, Set<Metric>)| -> Value {
            json!({
                "attester": attester,
                "name": state.names.get(&attester),
                "metrics": metrics,
                "commitment": snapshot.commitment,
                "snapshot": if snapshot == present { "present" } else { "earlier" },
            })
        };
    Ok(Output::table(
        state.attestations_of(listing).map(row).collect(),
        &[
            ("ATTESTER", "attester"),
            ("NAME", "name"),
            ("METRICS", "metrics"),
            ("SNAPSHOT", "snapshot"),
        ],
        "Nobody vouches for this listing.",
    ))
}
