//! The `federation` contract's log entries and calls, in the interface's terms.

use alloc::vec::Vec;

use alloy_sol_types::{SolCall, SolEventInterface};

use super::{
    IFederation::{self as sol, IFederationEvents as Raw},
    Logged, encoded,
};
use crate::{
    Entry, FederationId, Timestamp,
    federation::{Action, Change},
};

impl Logged for Change {
    fn into_solidity(entry: Entry<Self>) -> ([u8; 32], Vec<u8>) {
        let head = sol::Head {
            sequence: entry.sequence,
            previousBlock: entry.previous_block,
            time: entry.time.0,
            federation: entry.event.federation.0,
            by: entry.event.by.into(),
        };
        match entry.event.action {
            Action::Create { plan, model } => {
                encoded(sol::FederationCreated { head, plan: plan.into(), model: model.into() })
            }
            Action::PostKey { key } => encoded(sol::KeyPosted { head, key: key.into() }),
            Action::Invite { account } => {
                encoded(sol::MemberInvited { head, account: account.into() })
            }
            Action::Join => encoded(sol::MemberJoined { head }),
            Action::Remove { account } => {
                encoded(sol::MemberRemoved { head, account: account.into() })
            }
            Action::OpenRound { round } => encoded(sol::RoundOpened { head, round }),
            Action::PostTally { round, tally } => {
                encoded(sol::TallyPosted { head, round, tally: tally.into() })
            }
            Action::CompleteRound { round, model } => {
                encoded(sol::RoundCompleted { head, round, model: model.into() })
            }
            Action::AbandonRound { round } => encoded(sol::RoundAbandoned { head, round }),
            Action::Finish { commitment } => {
                encoded(sol::FederationFinished { head, commitment: commitment.into() })
            }
        }
    }

    fn from_solidity(topic: &[u8; 32], data: &[u8]) -> Option<Entry<Self>> {
        let (head, action) = match Raw::decode_raw_log(&[topic.into()], data).ok()? {
            Raw::FederationCreated(raw) => {
                (raw.head, Action::Create { plan: raw.plan.try_into().ok()?, model: raw.model.0 })
            }
            Raw::KeyPosted(raw) => (raw.head, Action::PostKey { key: raw.key.0 }),
            Raw::MemberInvited(raw) => (raw.head, Action::Invite { account: raw.account.into() }),
            Raw::MemberJoined(raw) => (raw.head, Action::Join),
            Raw::MemberRemoved(raw) => (raw.head, Action::Remove { account: raw.account.into() }),
            Raw::RoundOpened(raw) => (raw.head, Action::OpenRound { round: raw.round }),
            Raw::TallyPosted(raw) => (
                raw.head,
                Action::PostTally { round: raw.round, tally: raw.tally.try_into().ok()? },
            ),
            Raw::RoundCompleted(raw) => {
                (raw.head, Action::CompleteRound { round: raw.round, model: raw.model.0 })
            }
            Raw::RoundAbandoned(raw) => (raw.head, Action::AbandonRound { round: raw.round }),
            Raw::FederationFinished(raw) => {
                (raw.head, Action::Finish { commitment: raw.commitment.try_into().ok()? })
            }
        };
        Some(Entry {
            sequence: head.sequence,
            previous_block: head.previousBlock,
            time: Timestamp(head.time),
            event: Self { federation: FederationId(head.federation), by: head.by.into(), action },
        })
    }
}

impl Action {
    /// The call that takes this action in a federation. `Create` has no use for the number.
    pub fn to_call(self, FederationId(federation): FederationId) -> Vec<u8> {
        match self {
            Self::Create { plan, model } => {
                sol::createCall { plan: plan.into(), model: model.into() }.abi_encode()
            }
            Self::PostKey { key } => sol::postKeyCall { federation, key: key.into() }.abi_encode(),
            Self::Invite { account } => {
                sol::inviteCall { federation, account: account.into() }.abi_encode()
            }
            Self::Join => sol::joinCall { federation }.abi_encode(),
            Self::Remove { account } => {
                sol::removeCall { federation, account: account.into() }.abi_encode()
            }
            Self::OpenRound { round } => sol::openRoundCall { federation, round }.abi_encode(),
            Self::PostTally { round, tally } => {
                sol::postTallyCall { federation, round, tally: tally.into() }.abi_encode()
            }
            Self::CompleteRound { round, model } => {
                sol::completeRoundCall { federation, round, model: model.into() }.abi_encode()
            }
            Self::AbandonRound { round } => {
                sol::abandonRoundCall { federation, round }.abi_encode()
            }
            Self::Finish { commitment } => {
                sol::finishCall { federation, commitment: commitment.into() }.abi_encode()
            }
        }
    }
}
