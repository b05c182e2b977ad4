//! Having a clinic or a vendor vouch for a snapshot.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;
use twinmarket_node_client as client;
use twinmarket_protocol::{
    Address, Attestation, ListingId, Measure, Metric, Name, Refusal, Scalar, Set,
};
use twinmarket_sale::Disclosure;
use twinmarket_twin::{ImportOptions, Twin};
use twinmarket_vault::{Password, Vault};

use crate::{App, SecretText, dialog::chosen};

/// A file for an attester.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Requested {
    pub listing: ListingId,
    pub file: String,
}

/// An attestation that was just given.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Attested {
    pub listing: ListingId,
    pub attester: Address,
    pub metrics: Set<Metric>,
}

/// Attestations that were taken back.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Retracted {
    pub listing: ListingId,
    pub retracted: usize,
}

/// An attestation in force.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct AttestationInfo {
    pub attester: Address,
    /// Their name in the operator's register.
    pub name: Option<Name>,
    pub metrics: Set<Metric>,
    pub commitment: Scalar,
    pub snapshot: SnapshotAge,
}

/// Which of a listing's snapshots an attestation is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SnapshotAge {
    Present,
    Earlier,
}

impl App {
    /// Writes a listing's snapshot to a file for an attester. They are told its `password`, so that
    /// must not be the account's.
    pub async fn request_attestation(
        &self,
        listing: ListingId,
        metrics: Set<Measure>,
        out: &Path,
        password: impl FnOnce() -> Result<SecretText>,
    ) -> Result<Requested> {
        ensure!(!metrics.is_empty(), "Name a metric for the attester to vouch for.");
        let disclosure =
            self.owner(&self.market().await?)?.disclose(listing, metrics.into()).await?;
        let range = disclosure.range();
        let shown = if disclosure.shows_everything() {
            format!(
                "every value from {range}, mood and PHQ-9 included, and lets them take the noise off \
                 its answers. On the newer market it would show only what they vouch for"
            )
        } else {
            format!("your {metrics} on every day from {range}, and nothing else")
        };
        self.dialog.confirm(&format!(
            "This file shows its reader {shown}. An attestation also shows everyone, for good, that \
             the attester has records of your {metrics}."
        ))?;
        self.confirm_replacing(out)?;
        disclosure.save(out, &Password::new(chosen(password()?)?.as_str()))?;
        Ok(Requested { listing, file: out.display().to_string() })
    }

    /// Compares an owner's `request` with the attester's own `records` of them, which are not kept,
    /// and vouches for it on chain if every day agrees.
    pub async fn attest(
        &self,
        request: &Path,
        password: impl FnOnce() -> Result<SecretText>,
        records: &[PathBuf],
        options: &ImportOptions,
    ) -> Result<Attested> {
        let market = self.market().await?;
        let attester = self.wallet()?.account;
        let disclosure = Disclosure::load(request, &Password::new(password()?.as_str()))?;
        let scratch = tempfile::tempdir()?;
        let twin = Twin::new(Vault::ephemeral(scratch.path()));
        let report = self.import_into(&twin, records, options)?;
        report.files.iter().for_each(|file| self.say(file));
        report.warnings.iter().for_each(|warning| self.say(format_args!("Warning: {warning}")));

        disclosure.attest(&market, &attester, &twin.timeline()?).await?;
        Ok(Attested {
            listing: disclosure.listing(),
            attester: attester.address(),
            metrics: disclosure.metrics(),
        })
    }

    /// Takes back the account's attestations of any of a listing's snapshots.
    pub async fn retract(&self, listing: ListingId) -> Result<Retracted> {
        let market = self.market().await?;
        let account = self.wallet()?.account;
        let state = self.indexed(async |it| it.logged_state(&market).await).await?.content;
        let mine =
            state.attestations_of(listing).filter(|(it, _)| it.attester == account.address());
        let mut retracted = 0;
        for (attestation, _) in mine {
            market.attest(&account, listing, attestation.snapshot, Set::EMPTY).await?;
            retracted += 1;
        }
        if retracted == 0 {
            return Err(client::Error::from(Refusal::NotAttested).into());
        }
        Ok(Retracted { listing, retracted })
    }

    /// Who vouches for a listing's snapshots. It needs no account.
    pub async fn attestations(&self, listing: ListingId) -> Result<Vec<AttestationInfo>> {
        let market = self.market().await?;
        let present = market.view().await?.listing(listing).await?.snapshot;
        let state = self.indexed(async |it| it.logged_state(&market).await).await?.content;
        let info = |(Attestation { snapshot, attester, .. }, metrics)| AttestationInfo {
            attester,
            name: state.names.get(&attester).cloned(),
            metrics,
            commitment: snapshot.commitment,
            snapshot: if snapshot == present { SnapshotAge::Present } else { SnapshotAge::Earlier },
        };
        Ok(state.attestations_of(listing).map(info).collect())
    }
}
