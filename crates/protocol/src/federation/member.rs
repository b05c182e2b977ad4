//! Who takes part in which rounds.

use codec::{Decode, Encode};

/// An account's standing in one federation. Joining and leaving take effect from the next round,
/// so the members of a round are fixed when it opens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Member {
    /// Whether the coordinator has invited it.
    pub invited: bool,
    /// Its first round, once it has joined.
    pub first_round: Option<u32>,
    /// The first round without it, once it has left or been removed. It cannot join again.
    pub absent_from: Option<u32>,
}

impl Member {
    /// Whether it has joined and not left.
    pub fn is_enrolled(&self) -> bool {
        self.first_round.is_some() && self.absent_from.is_none()
    }

    /// Whether its report counts in `round`.
    pub fn counts_in(&self, round: u32) -> bool {
        self.first_round.is_some_and(|first| first <= round)
            && self.absent_from.is_none_or(|absent| round < absent)
    }
}
