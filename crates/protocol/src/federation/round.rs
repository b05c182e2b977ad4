//! One round of training, and what is committed to in it.

use codec::{Decode, Encode};

use super::Plan;
use crate::{Timestamp, coded::coded};

coded! {
    /// How far a round has come.
    pub enum RoundState as "round state" {
        /// Waiting for reports and tallies.
        Collecting = 0 "collecting",
        /// Both aggregators have committed to shares over the same reports, and may reveal them.
        Released = 1 "released",
        /// It gave a new model.
        Completed = 2 "completed",
        /// It ended with nothing released: too few reports, or no agreement on them in time.
        Failed = 3 "failed",
        /// It was released, and no model came of it in time.
        Abandoned = 4 "abandoned",
    }
}

impl RoundState {
    /// Whether someone still has a step to take.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Collecting | Self::Released)
    }

    /// Whether its sum may be known.
    pub fn has_spent_privacy(self) -> bool {
        !matches!(self, Self::Collecting | Self::Failed)
    }
}

/// One aggregator's commitments for a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Tally {
    /// The Merkle root of the reports that it accepted.
    pub root: [u8; 32],
    /// How many they are.
    pub count: u32,
    /// The hash of its list of accepted and rejected reports. Never zero.
    pub list: [u8; 32],
    /// The hash of its noised share, which it has not yet revealed; zero if it has none.
    pub share: [u8; 32],
}

/// A round as the contract keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Round {
    /// How far it has come.
    pub state: RoundState,
    /// How many rounds were completed before it.
    pub step: u32,
    /// How many participants were enrolled when it opened.
    pub members: u32,
    /// When aggregators stop waiting for reports.
    pub deadline: Timestamp,
    /// The hash of the model to train.
    pub model_in: [u8; 32],
    /// Each aggregator's tally. For a round run elsewhere, the coordinator's is the first.
    pub tallies: [Option<Tally>; 2],
    /// The hash of the model that it gave.
    pub model_out: Option<[u8; 32]>,
}

impl Round {
    /// Whether the coordinator may give it up at `now`.
    pub fn is_overdue(&self, plan: &Plan, now: Timestamp) -> bool {
        now > self.deadline.plus(plan.round_seconds.into())
    }
}
