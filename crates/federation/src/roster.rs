//! The published list of a round's accepted and rejected reports.

use std::fmt;

use codec::{Decode, DecodeAll, Encode};
use twinmarket_aggregation::merkle_root;
use twinmarket_protocol::{Address, cohort::leaf, federation::Tally};

use crate::{
    Fault,
    round::RoundOnChain,
    signed::{Kind, Receipt},
};

const FORMAT_VERSION: u8 = 1;
/// A list names this many rejections beyond one for each member, so that a flood cannot swell it.
const EXTRA_REJECTIONS: usize = 1_000;
/// What an accepted report, a recorded update and a rejection each take at most.
const ENTRY_LENS: [u64; 3] = [128, 32, 54];
const MOST_RECORDED: u32 = 1 << 22;

/// Why a report was not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
#[non_exhaustive]
pub enum Reason {
    /// The blob is no report.
    Unreadable,
    /// The sender that it names did not sign it.
    Forged,
    /// Its sender is not enrolled in the round.
    NotEnrolled,
    /// It was made for another round. Anyone can have copied it.
    Replayed,
    /// Its sender has another in this round.
    Repeated,
    /// A share does not open, or is no share.
    Malformed,
    /// It fails the proof that its values are in range.
    OutOfRange,
    /// The other aggregator did not have it in time, or could not use it.
    OneSided,
}

impl Reason {
    /// Whether a member really sent the report for this round.
    pub(crate) fn is_members_own(self) -> bool {
        !matches!(self, Self::Unreadable | Self::Forged | Self::NotEnrolled | Self::Replayed)
    }

    /// A word for it that never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unreadable => "unreadable",
            Self::Forged => "forged",
            Self::NotEnrolled => "not-enrolled",
            Self::Replayed => "replayed",
            Self::Repeated => "repeated",
            Self::Malformed => "malformed",
            Self::OutOfRange => "out-of-range",
            Self::OneSided => "one-sided",
        }
    }
}

/// A report that was not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub struct Rejection {
    /// Its name in the mailbox.
    pub blob: [u8; 32],
    /// The sender that it names, if it names one. That of a forged or replayed one is not to blame.
    pub sender: Option<Address>,
    /// Why.
    pub reason: Reason,
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "report {}", hex::encode(&self.blob[..6]))?;
        if let Some(sender) = self.sender {
            write!(f, " in the name of {sender}")?;
        }
        write!(f, ": {}", self.reason.name())
    }
}

/// The reports of one round.
#[derive(Clone, Debug, Default, Encode, Decode)]
pub struct Roster {
    /// In order of sender.
    pub(crate) accepted: Vec<Receipt>,
    /// For a round run elsewhere, the hashes of the updates that went into it, in order.
    pub(crate) recorded: Vec<[u8; 32]>,
    pub(crate) rejected: Vec<Rejection>,
}

impl Roster {
    /// Whether a report that `account` signed for the round is in the accepted set.
    pub fn includes(&self, account: Address) -> bool {
        self.accepted.binary_search_by_key(&account, Receipt::sender).is_ok()
    }

    /// Whether a round run elsewhere records the update with this hash.
    pub fn records(&self, update: &[u8; 32]) -> bool {
        self.recorded.contains(update)
    }

    /// The reports that the list's author rejected, members' own first.
    pub fn rejected(&self) -> &[Rejection] {
        &self.rejected
    }

    /// The most bytes that the list of `tally` can take in `round`.
    pub(crate) fn longest(round: &RoundOnChain, tally: &Tally) -> u64 {
        let [accepted, recorded, rejected] = ENTRY_LENS;
        let rejections = u64::from(round.round.members) + EXTRA_REJECTIONS as u64;
        let entries = match round.aggregators() {
            Ok(_) => u64::from(tally.count) * accepted + rejections * rejected,
            Err(_) => u64::from(tally.count.min(MOST_RECORDED)) * recorded,
        };
        entries + 16
    }

    /// Puts members' own reports first, and keeps as many as a list may name.
    pub(crate) fn trim_rejections(&mut self, members: u32) {
        self.rejected.sort_by_key(|rejection| !rejection.reason.is_members_own());
        self.rejected.truncate(members as usize + EXTRA_REJECTIONS);
    }

    pub(crate) fn to_blob(&self) -> Vec<u8> {
        (FORMAT_VERSION, self).encode()
    }

    /// The roster in `blob`, if it is the one that `tally` commits to.
    pub(crate) fn of_tally(tally: &Tally, mut blob: &[u8]) -> Option<Self> {
        let (version, roster) = <(u8, Self)>::decode_all(&mut blob).ok()?;
        let fits = version == FORMAT_VERSION
            && (roster.root(), roster.count()) == (tally.root, tally.count);
        fits.then_some(roster)
    }

    pub(crate) fn count(&self) -> u32 {
        (self.accepted.len() + self.recorded.len()).try_into().unwrap_or(u32::MAX)
    }

    /// A leaf is a sender and the hash of their report; for a recorded update, the zero address.
    pub(crate) fn root(&self) -> [u8; 32] {
        let signed = self.accepted.iter().map(|receipt| (receipt.sender(), receipt.digest));
        let recorded = self.recorded.iter().map(|update| (Address::ZERO, *update));
        merkle_root(signed.chain(recorded).map(|(sender, digest)| leaf(sender, digest)))
    }

    /// Checks that each report is from another member, who signed it for this round, so that not
    /// even both aggregators together can make up the minimum.
    pub(crate) fn check(&self, round: &RoundOnChain) -> Result<(), Fault> {
        if round.aggregators().is_ok() && !self.recorded.is_empty() {
            return Err(Fault::WrongReport(Address::ZERO));
        }
        let mut previous = None;
        for receipt in &self.accepted {
            let sender = receipt.sender();
            let is_new = previous.replace(sender) < Some(sender);
            if !(is_new
                && round.has_member(sender)
                && receipt.is_valid(Kind::Report, &round.context))
            {
                return Err(Fault::WrongReport(sender));
            }
        }
        Ok(())
    }
}
