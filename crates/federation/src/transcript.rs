//! Checking a round from what it published, as the coordinator, participants and auditors all do.

use std::sync::Arc;

use codec::{DecodeAll, Encode};
use rand::{RngCore, rngs::OsRng};
use twinmarket_model::Model;
use twinmarket_protocol::{FederationId, federation::RoundState};

use crate::{
    Board, Error, Fault, Records, Roster, Settings, registry,
    round::{Folder, RoundOnChain},
};

const FORMAT_VERSION: u8 = 1;
const LONGEST_SHARE: u64 = 16 << 20;

/// A share as it is committed to and later revealed. The salt keeps the other aggregator, who knows
/// most of the sum's bits, from finding the rest by trying hashes.
pub(crate) fn share_blob(share: &[u8]) -> Vec<u8> {
    let mut salt = [0; 32];
    OsRng.fill_bytes(&mut salt);
    (FORMAT_VERSION, salt, share).encode()
}

fn share_in(mut blob: &[u8]) -> Option<Vec<u8>> {
    let (version, _salt, share) = <(u8, [u8; 32], Vec<u8>)>::decode_all(&mut blob).ok()?;
    (version == FORMAT_VERSION).then_some(share)
}

impl Board {
    /// A round's reports, checked against the root on chain; `None` if it has no tally.
    pub async fn roster(
        &self,
        records: &Arc<Records>,
        id: FederationId,
        number: u32,
    ) -> Result<Option<Arc<Roster>>, Error> {
        let round = self.round(records, id, number)?;
        if round.round.tallies == [None; 2] {
            return Ok(None);
        }
        self.roster_of(&round).await.map(Some)
    }

    /// Checks all that a round has published, and says whether its model was recomputed. A round
    /// run elsewhere has no shares to recompute it from, and one that gave no model needs no check.
    pub async fn verify_round(
        &self,
        records: &Arc<Records>,
        id: FederationId,
        number: u32,
    ) -> Result<bool, Error> {
        let round = self.round(records, id, number)?;
        if round.round.state != RoundState::Completed {
            return Ok(false);
        }
        if round.aggregators().is_err() {
            return self.roster_of(&round).await.map(|_| false);
        }
        if !self.verified.lock().await.models.contains(&round.context) {
            let settings = self.settings_in(&round).await?;
            if Some(self.recompute(&round, &settings).await?.hash()) != round.round.model_out {
                return Err(round.unsound(Fault::ModelSwapped));
            }
            self.verified.lock().await.models.insert(round.context);
        }
        Ok(true)
    }

    /// Checks that each of a federation's models so far follows from the one before.
    pub(crate) async fn verify_rounds(
        &self,
        records: &Arc<Records>,
        id: FederationId,
    ) -> Result<(), Error> {
        for (number, _) in records.rounds_of(id) {
            self.verify_round(records, id, number).await?;
        }
        Ok(())
    }

    /// The model that a released round gives.
    pub(crate) async fn recompute(
        &self,
        round: &RoundOnChain,
        settings: &Settings,
    ) -> Result<Model, Error> {
        let reports = self.roster_of(round).await?.count();
        let mut shares = Vec::new();
        for (aggregator, tally) in round.aggregators()?.into_iter().zip(round.round.tallies) {
            let hash = tally.map(|tally| tally.share).unwrap_or_default();
            let blob =
                self.mailbox.get(&round.place(Folder::Transcript), hash, LONGEST_SHARE).await?;
            let blob = blob.ok_or_else(|| round.unsound(Fault::ShareMissing(aggregator)))?;
            shares.push(share_in(&blob).ok_or_else(|| round.unsound(Fault::SharesInvalid))?);
        }
        let model = self.model_in(round, settings).await?;
        let sum = settings.scheme().combine([&shares[0], &shares[1]], reports).ok();
        sum.and_then(|sum| settings.next_model(&model, &sum, round.round.step))
            .ok_or_else(|| round.unsound(Fault::SharesInvalid))
    }

    /// The model that a round trains.
    pub(crate) async fn model_in(
        &self,
        round: &RoundOnChain,
        settings: &Settings,
    ) -> Result<Model, Error> {
        match registry::read_model(&self.mailbox, round.round.model_in).await? {
            Some(model) if settings.fits(&model) => Ok(model),
            Some(_) => Err(round.unsound(Fault::WrongShape)),
            None => Err(round.unsound(Fault::ModelMissing)),
        }
    }

    /// Either aggregator's list will do: once a round is released, both have the same root.
    pub(crate) async fn roster_of(&self, round: &RoundOnChain) -> Result<Arc<Roster>, Error> {
        if let Some(roster) = self.verified.lock().await.rosters.get(&round.context) {
            return Ok(Arc::clone(roster));
        }
        let mut fault = Fault::RosterMissing;
        for tally in round.round.tallies.iter().flatten() {
            let blob = self
                .mailbox
                .get(&round.place(Folder::Transcript), tally.list, Roster::longest(round, tally))
                .await?;
            let Some(roster) = blob.and_then(|blob| Roster::of_tally(tally, &blob)) else {
                continue;
            };
            if let Err(found) = roster.check(round) {
                fault = found;
                continue;
            }
            let roster = Arc::new(roster);
            if round.round.state.has_spent_privacy() && round.aggregators().is_ok() {
                self.verified.lock().await.rosters.insert(round.context, Arc::clone(&roster));
            }
            return Ok(roster);
        }
        Err(round.unsound(fault))
    }
}
