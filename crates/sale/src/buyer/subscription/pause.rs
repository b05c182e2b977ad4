//! Stopping before paying for an answer that would be worth nothing.
//!
//! The contract makes no order unasked, so a pause is only a note in the buyer's vault. Notes are
//! named after an offer's one-time key and stored before that offer is made, so no crash loses one.

use std::fmt;

use codec::{Decode, Encode};
use twinmarket_privacy::StoppageTest;
use twinmarket_protocol::{Offer, Quality};
use twinmarket_vault::Vault;

use crate::{Answer, Error, Purchase};

const FORMAT_VERSION: u16 = 1;

/// Why a subscription makes no order until its buyer resumes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Pause {
    /// The latest answer counts next to no days with data.
    DataStopped,
    /// Its total has fallen to nothing, and the question counts no days.
    TotalVanished,
    /// The owner's snapshot is worse than the buyer stated.
    LowQuality {
        /// The snapshot's quality.
        found: Quality,
        /// The least that was stated.
        least: Quality,
    },
}

/// What a subscription holds the order after one offer to.
#[derive(Clone, Copy, Default, Encode, Decode)]
pub(super) struct Standard {
    pub min_quality: Option<Quality>,
    /// The noisy total of the subscription's first answer, once that has come.
    pub first_total: Option<i64>,
    /// Whether the buyer has resumed in spite of this offer's answer.
    pub accepts_answer: bool,
    /// A lower quality in spite of which they have resumed, for the next order alone.
    pub accepted_quality: Option<Quality>,
}

impl Standard {
    /// A subscription that stated nothing has no file until its second order.
    pub(super) fn of(vault: &Vault, offer: &Offer) -> Result<Self, Error> {
        Ok(vault.decoded(&Self::file(offer), FORMAT_VERSION)?.unwrap_or_default())
    }

    pub(super) fn keep(self, vault: &Vault, offer: &Offer) -> Result<(), Error> {
        Ok(vault.write(&Self::file(offer), FORMAT_VERSION, &self.encode())?)
    }

    /// What the next order inherits.
    pub(super) fn after(self, latest: &Purchase) -> Self {
        let first_total = self.first_total.or(reading(latest).map(|(_, total)| total));
        Self { min_quality: self.min_quality, first_total, ..Self::default() }
    }

    /// Whether the first answer has come, and is too low for any later one to show a fall.
    pub(super) fn is_blind(self, latest: &Purchase) -> bool {
        let known = test_of(&latest.order.offer).zip(self.after(latest).first_total);
        known.is_some_and(|(test, first)| !test.can_tell_after(first))
    }

    /// The pause that is noted, or else a new one. `on_offer` is the quality of the snapshot that
    /// would be asked, if an order is due.
    pub(super) fn pause(
        self,
        vault: &Vault,
        latest: &Purchase,
        on_offer: Option<Quality>,
    ) -> Result<Option<Pause>, Error> {
        let file = Pause::file(&latest.order.offer);
        if let Some(noted) = vault.decoded(&file, FORMAT_VERSION)? {
            return Ok(Some(noted));
        }
        let pause = self.judge_answer(latest).or_else(|| self.judge_quality(on_offer?));
        pause.map(|it| vault.write(&file, FORMAT_VERSION, &it.encode())).transpose()?;
        Ok(pause)
    }

    fn judge_answer(self, latest: &Purchase) -> Option<Pause> {
        let (test, total) = reading(latest).filter(|_| !self.accepts_answer)?;
        let pause = if test.counts_days { Pause::DataStopped } else { Pause::TotalVanished };
        test.has_stopped(total, self.first_total).then_some(pause)
    }

    fn judge_quality(self, found: Quality) -> Option<Pause> {
        let least = self.min_quality?;
        let is_accepted = self.accepted_quality.is_some_and(|accepted| found >= accepted);
        (found < least && !is_accepted).then_some(Pause::LowQuality { found, least })
    }

    fn file(offer: &Offer) -> String {
        format!("standards/{}", hex::encode(offer.buyer_key))
    }
}

fn test_of(offer: &Offer) -> Option<StoppageTest> {
    StoppageTest::new(offer.query.days()?, offer.epsilon?)
}

fn reading(purchase: &Purchase) -> Option<(StoppageTest, i64)> {
    let Answer::Aggregate(totals, _) = purchase.answer? else { return None };
    let test = test_of(&purchase.order.offer)?;
    Some((test, test.total(totals)))
}

impl Pause {
    /// The file that is in the buyer's vault while the subscription of this latest offer is paused.
    #[doc(hidden)]
    pub fn file(latest: &Offer) -> String {
        format!("pauses/{}", hex::encode(latest.buyer_key))
    }

    pub(super) fn lift(
        vault: &Vault,
        latest: &Offer,
        min_quality: Option<Quality>,
    ) -> Result<Option<Self>, Error> {
        let pause = vault.decoded(&Self::file(latest), FORMAT_VERSION)?;
        let mut standard = Standard::of(vault, latest)?;
        match pause {
            Some(Self::LowQuality { found, .. }) => standard.accepted_quality = Some(found),
            Some(Self::DataStopped | Self::TotalVanished) => standard.accepts_answer = true,
            None if min_quality.is_none() => return Ok(None),
            None => {}
        }
        if min_quality.is_some() {
            standard = Standard { min_quality, accepted_quality: None, ..standard };
        }
        standard.keep(vault, latest)?;
        vault.remove(&Self::file(latest))?;
        Ok(pause)
    }
}

impl fmt::Display for Pause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CHANCE: &str = "Noise alone makes it look so less than once in 100 answers.";
        match self {
            Self::DataStopped => write!(
                f,
                "The latest answer shows that the data has stopped: next to none of its days have any. {CHANCE}"
            ),
            Self::TotalVanished => write!(
                f,
                "The latest answer has fallen to nothing: the data has stopped, or no day adds to it any more. {CHANCE}"
            ),
            Self::LowQuality { found, least } => write!(
                f,
                "The owner's snapshot has a quality of {}, below the {} that you stated.",
                found.score(),
                least.score()
            ),
        }
    }
}
