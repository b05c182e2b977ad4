//! An aggregator's second stage: the reports that pass both checks, and its noised share of their sum.

use alloy_primitives::keccak256;
use codec::{Decode, DecodeAll, Encode};
use twinmarket_mailbox::SecretKey;
use twinmarket_protocol::federation::Tally;
use zeroize::Zeroizing;

use super::{
    Desk,
    collect::{Checks, Collected},
};
use crate::{
    Error, Reason, Rejection, Roster,
    peer::PeerChecks,
    report,
    round::Folder,
    signed::{Kind, Signed},
    transcript,
};

/// How many blobs the place for the two aggregators' checks may hold.
const MOST_BLOBS: usize = 10_000;
/// More than an entry of [`Checks`] takes beside its verifier.
const ENTRY_OVERHEAD: usize = 64;

#[derive(Clone, Encode, Decode)]
pub(super) struct Tallied {
    pub roster: Roster,
    /// The blob to reveal; `None` if there were too few reports.
    pub share: Option<Vec<u8>>,
}

impl Tallied {
    pub fn commitments(&self) -> Tally {
        Tally {
            root: self.roster.root(),
            count: self.roster.count(),
            list: keccak256(self.roster.to_blob()).0,
            share: self.share.as_ref().map(|blob| keccak256(blob).0).unwrap_or_default(),
        }
    }
}

impl Desk<'_> {
    /// `None` until the other aggregator's checks have come.
    pub(super) async fn tally(&self, collected: &Collected) -> Result<Option<Tallied>, Error> {
        let Some(theirs) = self.peer_checks(&collected.message).await? else { return Ok(None) };
        let mut roster = Roster { rejected: collected.rejected.clone(), ..Roster::default() };
        let mut sum = self.settings.scheme().sum(report::side(self.index));
        for (&sender, ours) in &collected.candidates {
            let reason = match theirs.get(&sender) {
                Some((digest, verifier)) if *digest == ours.receipt.digest => {
                    let mut verifiers = [&ours.verifier[..], verifier];
                    verifiers.rotate_left(self.index);
                    let binding = report::binding(&self.round.context, sender);
                    if sum.add(&binding, &ours.state, verifiers).is_ok() {
                        roster.accepted.push(ours.receipt);
                        continue;
                    }
                    Reason::OutOfRange
                }
                _ => Reason::OneSided,
            };
            roster.rejected.push(Rejection { blob: ours.blob, sender: Some(sender), reason });
        }

        roster.trim_rejections(self.round.round.members);

        let mut share = None;
        if roster.count() >= self.round.federation.plan.min_reports {
            let noised = Zeroizing::new(sum.release(self.settings.sigma())?);
            share = Some(transcript::share_blob(&noised));
        }
        Ok(Some(Tallied { roster, share }))
    }

    async fn peer_checks(&self, own: &[u8]) -> Result<Option<Checks>, Error> {
        let round = self.round;
        let entry = self.settings.scheme().verifier_len() + ENTRY_OVERHEAD;
        let longest = round.round.members as usize * entry + SecretKey::OVERHEAD + Signed::OVERHEAD;
        let checks = PeerChecks {
            place: round.place(Folder::Checks),
            peer: round.aggregators()?[1 - self.index],
            kind: Kind::Checks,
            context: round.context,
            most_blobs: MOST_BLOBS,
            longest: longest as u64,
        };
        let open = |sealed: &[u8]| {
            Checks::decode_all(&mut &self.key.open(&round.context, sealed)?[..]).ok()
        };
        checks.find(&self.board.mailbox, own, open).await
    }
}
