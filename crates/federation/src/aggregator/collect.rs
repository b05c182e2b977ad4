//! An aggregator's first stage: which reports it has, and its half of the check of each.

use std::collections::{BTreeMap, btree_map::Entry};

use codec::{Decode, Encode};
use twinmarket_mailbox::seal;
use twinmarket_protocol::Address;
use zeroize::Zeroize;

use super::Desk;
use crate::{
    Error, Reason, Rejection,
    report::{self, Checker},
    round::Folder,
    signed::{Kind, Receipt, Signed},
};

/// How many blobs beyond one for each member a round's place may hold.
const MOST_EXTRA_BLOBS: usize = 100_000;

/// A member's report, with this aggregator's half of its check.
#[derive(Encode, Decode)]
pub(super) struct Candidate {
    pub blob: [u8; 32],
    pub receipt: Receipt,
    /// Holds the secret share.
    pub state: Vec<u8>,
    pub verifier: Vec<u8>,
}

impl Drop for Candidate {
    fn drop(&mut self) {
        self.state.zeroize();
    }
}

#[derive(Encode, Decode)]
pub(super) struct Collected {
    pub candidates: BTreeMap<Address, Candidate>,
    pub rejected: Vec<Rejection>,
    /// The [`Checks`] for the other aggregator, sealed and signed.
    pub message: Vec<u8>,
}

/// For each sender, the digest of their report and one aggregator's half of its check.
pub(super) type Checks = BTreeMap<Address, ([u8; 32], Vec<u8>)>;

impl Collected {
    pub fn count(&self) -> usize {
        self.candidates.len()
    }
}

impl Desk<'_> {
    /// `None` while a member has not reported and still has time.
    pub(super) async fn collect(&self) -> Result<Option<Collected>, Error> {
        let (round, members) = (self.round, self.round.round.members as usize);
        // Read first, so that every report that was in time is among the names.
        let is_late = self.board.now().await? > round.round.deadline;
        let place = round.place(Folder::Reports);
        let names = self.board.mailbox.names(&place, members + MOST_EXTRA_BLOBS).await?.hashes;
        if names.len() < members && !is_late {
            return Ok(None);
        }

        // The keys were on chain before any report was made, so neither aggregator can choose
        // Prio3's key to suit one.
        let peer_key = round.keys()?[1 - self.index];
        let verify_key = self.key.agree(&peer_key, &round.context).ok_or(Error::UnusableKey)?;
        let scheme = self.settings.scheme();
        let checker = Checker { scheme, index: self.index, key: &self.key, verify_key };

        // Names come in order, so both aggregators take the same one of a member's several.
        let (mut heard, mut rejected) = (BTreeMap::new(), Vec::new());
        for blob in names {
            let bytes = self.board.mailbox.get(&place, blob, report::longest(scheme)).await?;
            let Some(report) = bytes.as_deref().and_then(Signed::read) else {
                rejected.push(Rejection { blob, sender: None, reason: Reason::Unreadable });
                continue;
            };
            let receipt = report.receipt();
            let sender = receipt.sender();
            let reason = match heard.entry(sender) {
                _ if !receipt.is_valid(Kind::Report, &report.context) => Reason::Forged,
                _ if !round.has_member(sender) => Reason::NotEnrolled,
                _ if report.context != round.context => Reason::Replayed,
                Entry::Vacant(slot) => {
                    let candidate = checker.check(&report, sender).map(|mut checked| Candidate {
                        blob,
                        receipt,
                        state: std::mem::take(&mut *checked.state),
                        verifier: checked.verifier,
                    });
                    if slot.insert(candidate).is_some() {
                        continue;
                    }
                    Reason::Malformed
                }
                Entry::Occupied(_) => Reason::Repeated,
            };
            rejected.push(Rejection { blob, sender: Some(sender), reason });
        }
        if heard.len() < members && !is_late {
            return Ok(None);
        }

        let candidates: BTreeMap<Address, Candidate> = heard
            .into_iter()
            .filter_map(|(sender, candidate)| Some((sender, candidate?)))
            .collect();
        let checks: Checks = candidates
            .iter()
            .map(|(sender, it)| (*sender, (it.receipt.digest, it.verifier.clone())))
            .collect();
        let sealed = seal(&peer_key, &round.context, &checks.encode()).ok_or(Error::UnusableKey)?;
        let message = Signed::blob(Kind::Checks, round.context, self.account, sealed);
        Ok(Some(Collected { candidates, rejected, message }))
    }
}
