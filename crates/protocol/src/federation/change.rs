//! The entries of the `federation` contract's log.

use super::{Plan, Tally};
use crate::{Address, FederationId, Scalar};

/// Something that a party does in a federation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are those of `Federation` and `Round`")]
pub enum Action {
    /// A coordinator starts one, from a first model.
    Create { plan: Plan, model: [u8; 32] },
    /// An aggregator agrees to serve, with the key that its shares are sealed to.
    PostKey { key: [u8; 32] },
    /// The coordinator lets an account join.
    Invite { account: Address },
    /// A participant enrols.
    Join,
    /// A participant leaves, or the coordinator removes one or withdraws an invitation.
    Remove { account: Address },
    /// The coordinator opens the next round, on the latest model.
    OpenRound { round: u32 },
    /// An aggregator commits to the reports that it accepted and to its share of their sum.
    PostTally { round: u32, tally: Tally },
    /// The coordinator names the model that a released round gives.
    CompleteRound { round: u32, model: [u8; 32] },
    /// The coordinator gives up an overdue round.
    AbandonRound { round: u32 },
    /// The coordinator ends it. Its latest model is registered if any round was completed.
    Finish { commitment: Scalar },
}

/// An action, with who took it and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// The federation.
    pub federation: FederationId,
    /// The sender.
    pub by: Address,
    /// What they did.
    pub action: Action,
}
