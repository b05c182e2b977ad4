//! `attestation`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::protocol::{ListingId, Measure};

use crate::{commands::twin::Import, context::Context, secrets::PasswordSource, shell::Output};

const COLUMNS: &[(&str, &str)] =
    &[("ATTESTER", "attester"), ("NAME", "name"), ("METRICS", "metrics"), ("SNAPSHOT", "snapshot")];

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
    /// What the attester is shown and is to vouch for. These names become public
    #[arg(long, required = true, value_delimiter = ',', value_name = "LIST")]
    metrics: Vec<Measure>,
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
    pub async fn run(self, Context { app, .. }: &Context) -> Result<Output> {
        match self {
            Self::Request(Request { listing, metrics, out, password }) => {
                let metrics = metrics.into_iter().collect();
                let password = || password.source().fresh(SUBJECT);
                let request = app.request_attestation(listing, metrics, &out, password).await?;
                let text = format!(
                    "Wrote {}. Give it to the attester, and its password by another way.",
                    request.file
                );
                Output::new(request, text)
            }
            Self::Give(give) => {
                let Give { records, request, password } = *give;
                let (files, options) = records.read();
                let password = || password.source().existing(SUBJECT);
                let given = app.attest(&request, password, &files, &options).await?;
                let text = format!(
                    "Every day agrees. You vouch for {} in listing {}'s present snapshot.",
                    given.metrics, given.listing
                );
                Output::new(given, text)
            }
            Self::Retract { listing } => Output::new(
                app.retract(listing).await?,
                format!("You no longer vouch for any snapshot of listing {listing}."),
            ),
            Self::List { listing } => Output::table(
                app.attestations(listing).await?,
                COLUMNS,
                "Nobody vouches for this listing.",
            ),
        }
    }
}
