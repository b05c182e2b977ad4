//! The attester checks a snapshot that its owner has laid open against their own records, and vouches
//! for it on chain.
//!
//! A request is a vault's key file followed by one sealed file. That holds the market's id (32
//! bytes), the listing (8) and the set of metrics (4), both little-endian. In format version 2 an
//! excerpt of those metrics follows. In version 1, for a first-generation market, the snapshot's
//! whole opening does.

use std::{fs, path::Path};

use codec::{Decode, Encode};
use twinmarket_node_client::{Account, Market};
use twinmarket_proofs::{Excerpt, Opening};
use twinmarket_protocol::{
    Coded, Day, Feature, Generation, ListingId, Measure, Metric, Refusal, Scalar, Set, Window,
};
use twinmarket_twin::Timeline;
use twinmarket_vault::{self as vault, Password, write_atomically};
use zeroize::Zeroizing;

use crate::Error;

const LABEL: &str = "twinmarket disclosure";
const WHOLE_VERSION: u16 = 1;
const FORMAT_VERSION: u16 = 2;

/// What an attester needs to check some metrics against a listing's commitment.
pub struct Disclosure {
    market: [u8; 32],
    listing: ListingId,
    /// The attestation is public, so the owner chooses what it may name.
    metrics: Set<Metric>,
    shown: Shown,
}

enum Shown {
    /// A first-generation commitment cannot be checked with less.
    Whole(Box<Opening>),
    Some(Box<Excerpt>),
}

impl Shown {
    fn range(&self) -> Window {
        match self {
            Self::Whole(opening) => opening.range(),
            Self::Some(excerpt) => excerpt.range(),
        }
    }

    fn commitment(&self) -> Scalar {
        match self {
            Self::Whole(opening) => opening.commitment(),
            Self::Some(excerpt) => excerpt.commitment(),
        }
    }

    fn days_unlike(&self, measure: Measure, value: impl Fn(Day) -> Option<i32>) -> usize {
        match (self, measure.metric()) {
            (Self::Some(excerpt), _) => excerpt.days_unlike(measure, value),
            (Self::Whole(opening), Some(metric)) => opening.days_unlike(metric, value),
            (Self::Whole(_), None) => self.range().days().filter_map(value).count(),
        }
    }

    fn has_feature(&self, feature: Feature, value: Option<i32>) -> bool {
        match self {
            Self::Whole(opening) => opening.has_feature(feature, value),
            Self::Some(excerpt) => excerpt.has_feature(feature, value),
        }
    }
}

impl Disclosure {
    pub(crate) fn new(
        market: &Market,
        listing: ListingId,
        metrics: Set<Metric>,
        opening: Opening,
    ) -> Result<Self, Error> {
        let shown = match opening.generation() {
            Generation::First => Shown::Whole(opening.into()),
            _ => Shown::Some(opening.excerpt(metrics.measures())?.into()),
        };
        Ok(Self { market: market.id(), listing, metrics, shown })
    }

    /// Whether it holds every metric and the secret behind the noise, as on a first-generation
    /// market it must. Otherwise it holds only [`Self::metrics`].
    pub fn shows_everything(&self) -> bool {
        matches!(self.shown, Shown::Whole(_))
    }

    /// The days that it covers.
    pub fn range(&self) -> Window {
        self.shown.range()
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
        let (version, shown) = match &self.shown {
            Shown::Whole(opening) => (WHOLE_VERSION, opening.to_bytes()),
            Shown::Some(excerpt) => (FORMAT_VERSION, excerpt.to_bytes()),
        };
        let sealed =
            password.seal(LABEL, version, &Zeroizing::new([&head[..], &shown].concat()))?;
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
        let metrics = Set::<Measure>::from_bits(metrics).filter(|set| !set.is_empty());
        let shown = match file.version {
            WHOLE_VERSION => Opening::from_bytes(rest).map(|it| Shown::Whole(it.into())),
            _ => Excerpt::from_bytes(rest).map(|it| Shown::Some(it.into())),
        };
        let (metrics, shown) = metrics.zip(shown.ok()).ok_or_else(damaged)?;
        Ok(Self { market, listing, metrics: metrics.into(), shown })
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
        if (snapshot.commitment, snapshot.range) != (self.shown.commitment(), self.range()) {
            return Err(Refusal::StaleSnapshot.into());
        }

        for measure in self.metrics.measures().iter() {
            self.compare(measure, records)?;
        }
        Ok(market.attest(attester, self.listing, snapshot, self.metrics).await?)
    }

    fn compare(&self, measure: Measure, records: &Timeline) -> Result<(), Error> {
        let range = self.range();
        let value = |day| records.measured(measure, day);
        // Two sides that both have nothing agree, and show nothing.
        let is_empty = range.days().all(|day| value(day).is_none());
        let metric = match (measure.metric(), is_empty, self.shown.days_unlike(measure, value)) {
            (Some(metric), true, _) => return Err(Error::NothingToCompare(metric, range)),
            (None, true, _) => return Err(Error::NothingMeasured(measure, range)),
            (Some(metric), _, days @ 1..) => return Err(Error::RecordsDiffer { metric, days }),
            (None, _, days @ 1..) => return Err(Error::MeasuresDiffer(measure, days)),
            (Some(metric), ..) => metric,
            (None, ..) => return Ok(()),
        };
        // Nothing in the commitment ties a mean to its days.
        let mut means = Feature::ALL.iter().filter(|feature| feature.metric() == Some(metric));
        if means.all(|&mean| self.shown.has_feature(mean, records.feature(mean, range))) {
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
        let range = records.span().unwrap();
        let whole = |mean| {
            let days = |metric, day| records.value(metric, day);
            Shown::Whole(Opening::new(range, days, |_| Some(mean)).unwrap().into())
        };
        let some = |mean| {
            let days = |measure, day| records.measured(measure, day);
            let opening = Opening::with_leaves(range, days, |_| Some(mean), Set::EMPTY).unwrap();
            Shown::Some(opening.excerpt(Set::from_iter([Measure::STEPS])).unwrap().into())
        };
        let compare = |shown| {
            let (market, listing, metrics) = ([0; 32], ListingId(1), Set::EMPTY);
            Disclosure { market, listing, metrics, shown }.compare(Measure::STEPS, &records)
        };
        for (honest, invented) in [(whole(8_000), whole(8_001)), (some(8_000), some(8_001))] {
            compare(honest).unwrap();
            assert!(matches!(compare(invented), Err(Error::MeanDiffers(Metric::Steps))));
        }
    }
}
