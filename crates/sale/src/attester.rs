//! The attester checks a snapshot that its owner has laid open against their own records, and vouches
//! for it on chain.
//!
//! A request is a vault's key file followed by one sealed file, in format version 1. That holds the
//! market's id (32 bytes), the listing (8) and the set of metrics (4), both little-endian, and then
//! the snapshot's opening.

use std::{fs, path::Path};

use codec::{Decode, Encode};
use twinmarket_node_client::{Account, Market};
use twinmarket_proofs::Opening;
use twinmarket_protocol::{Coded, Feature, ListingId, Metric, Refusal, Set, Window};
use twinmarket_twin::Timeline;
use twinmarket_vault::{self as vault, Password, write_atomically};
use zeroize::Zeroizing;

use crate::Error;

const LABEL: &str = "twinmarket disclosure";
const FORMAT_VERSION: u16 = 1;

/// All that a listing's snapshot holds, of every metric, and the secret behind its noise. The
/// commitment cannot be checked with less.
pub struct Disclosure {
    market: [u8; 32],
    listing: ListingId,
    /// The attestation is public, so the owner chooses what it may name.
    metrics: Set<Metric>,
    opening: Opening,
}

impl Disclosure {
    pub(crate) fn new(
        market: &Market,
        listing: ListingId,
        metrics: Set<Metric>,
        opening: Opening,
    ) -> Self {
        Self { market: market.id(), listing, metrics, opening }
    }

    /// The days that it covers.
    pub fn range(&self) -> Window {
        self.opening.range()
    }

    /// What its owner asks to have vouched for.
    pub fn metrics(&self) -> Set<Metric> {
        self.metrics
    }

    /// The listing that it is of.
    pub fn listing(&self) -> ListingId {
        self.listing
    }

    /// Writes it under a password.
    pub fn save(&self, path: &Path, password: &Password) -> Result<(), Error> {
        let head = (self.market, self.listing, self.metrics.bits()).encode();
        let bytes = Zeroizing::new([&head[..], &self.opening.to_bytes()].concat());
        let sealed = password.seal(LABEL, FORMAT_VERSION, &bytes)?;
        Ok(write_atomically(path, &sealed).map_err(vault::Error::io(path))?)
    }

    /// Reads what [`Self::save`] wrote.
    pub fn load(path: &Path, password: &Password) -> Result<Self, Error> {
        let sealed = fs::read(path).map_err(vault::Error::io(path))?;
        let damaged = || Error::NotARequest(path.into());
        let file = match password.open(LABEL, FORMAT_VERSION, &sealed, path) {
            Err(vault::Error::Damaged { .. }) => return Err(damaged()),
            other => other?,
        };
        let mut rest = &file.bytes[..];
        let (market, listing, metrics) = Decode::decode(&mut rest).map_err(|_| damaged())?;
        // An empty set would retract.
        let metrics = Set::from_bits(metrics).filter(|set| !set.is_empty()).ok_or_else(damaged)?;
        Ok(Self {
            market,
            listing,
            metrics,
            opening: Opening::from_bytes(rest).map_err(|_| damaged())?,
        })
    }

    /// Vouches on chain for its metrics if `records` agree on each: on every day, in having a value
    /// and in the value, and in the recent mean that models read.
    pub async fn attest(
        &self,
        market: &Market,
        attester: &Account,
        records: &Timeline,
    ) -> Result<(), Error> {
        if market.id() != self.market {
            return Err(Error::OtherMarket);
        }
        let snapshot = market.view().await?.listing(self.listing).await?.snapshot;
        if (snapshot.commitment, snapshot.range)
            != (self.opening.commitment(), self.opening.range())
        {
            return Err(Refusal::StaleSnapshot.into());
        }

        for metric in self.metrics.iter() {
            self.compare(metric, records)?;
        }
        Ok(market.attest(attester, self.listing, snapshot, self.metrics).await?)
    }

    fn compare(&self, metric: Metric, records: &Timeline) -> Result<(), Error> {
        let range = self.range();
        let value = |day| records.value(metric, day);
        // Two sides that both have nothing agree, and show nothing.
        if range.days().all(|day| value(day).is_none()) {
            return Err(Error::NothingToCompare(metric, range));
        }
        if let days @ 1.. = self.opening.days_unlike(metric, value) {
            return Err(Error::RecordsDiffer { metric, days });
        }
        // Nothing in the commitment ties a mean to its days.
        let mut means = Feature::ALL.iter().filter(|feature| feature.metric() == Some(metric));
        if means.all(|&mean| self.opening.has_feature(mean, records.feature(mean, range))) {
            Ok(())
        } else {
            Err(Error::MeanDiffers(metric))
        }
    }
}

#[cfg(test)]
mod tests {
    use twinmarket_twin::{ImportOptions, Twin};
    use twinmarket_vault::Vault;

    use super::*;

    #[test]
    fn true_days_do_not_pass_with_an_invented_mean() {
        let dir = tempfile::tempdir().unwrap();
        let (twin, file) = (Twin::new(Vault::ephemeral(dir.path())), dir.path().join("steps.csv"));
        fs::write(&file, "date,steps\n2025-04-01,4000\n2025-04-03,12000\n").unwrap();
        twin.import(&[file], &ImportOptions::default(), &mut |_, _| {}).unwrap();
        let records = twin.timeline().unwrap();
        let compare = |mean| {
            let days = |metric, day| records.value(metric, day);
            let opening = Opening::new(records.span().unwrap(), days, |_| Some(mean)).unwrap();
            let (market, listing, metrics) = ([0; 32], ListingId(1), Set::EMPTY);
            Disclosure { market, listing, metrics, opening }.compare(Metric::Steps, &records)
        };
        compare(8_000).unwrap();
        assert!(matches!(compare(8_001), Err(Error::MeanDiffers(Metric::Steps))));
    }
}
