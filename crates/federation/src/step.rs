//! What a party does, one step at a time.

use std::fmt;

use twinmarket_protocol::{Budget, ModelId, Refusal};

use crate::{Error, Rejection};

/// A party to a federation.
pub trait Role {
    /// Takes the party's next step, if it is their turn.
    fn step(&mut self) -> impl Future<Output = Result<Step, Error>>;
}

/// What a party did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each field is named for what it counts")]
pub enum Step {
    /// Nothing, until this happens.
    Waiting(String),
    /// An aggregator posted its key.
    PostedKey,
    /// The coordinator opened a round.
    Opened { round: u32 },
    /// A participant sent its report, which brings it to this ε if there is a guarantee.
    Reported { round: u32, epsilon: Option<Budget> },
    /// An aggregator stopped collecting, and sent the other its checks.
    Checked { round: u32, reports: usize },
    /// An aggregator committed to the reports that it accepted.
    Tallied { round: u32, accepted: u32, rejected: Vec<Rejection> },
    /// An aggregator revealed its noised share.
    Revealed { round: u32 },
    /// The coordinator published a round's model.
    Completed { round: u32 },
    /// The coordinator gave up an overdue round.
    Abandoned { round: u32 },
    /// The federation has ended, with this model if any round gave one.
    Finished { model: Option<ModelId> },
}

impl Step {
    pub(crate) fn waiting(what: impl Into<String>) -> Result<Self, Error> {
        Ok(Self::Waiting(what.into()))
    }

    /// This step, unless another party, or another run of ours, moved the round on first.
    pub(crate) fn unless_overtaken(
        self,
        sent: Result<(), twinmarket_node_client::Error>,
    ) -> Result<Self, Error> {
        use Refusal::{
            AlreadyFinished, KeyAlreadyPosted, RoundClosed, TallyAlreadyPosted, WrongRound,
        };
        match sent.as_ref().err().and_then(|error| error.refusal()) {
            Some(
                AlreadyFinished | KeyAlreadyPosted | RoundClosed | TallyAlreadyPosted | WrongRound,
            ) => Self::waiting("the next round"),
            _ => Ok(sent.map(|()| self)?),
        }
    }

    /// A word for it that never changes.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Waiting(_) => "waiting",
            Self::PostedKey => "posted-key",
            Self::Opened { .. } => "opened",
            Self::Reported { .. } => "reported",
            Self::Checked { .. } => "checked",
            Self::Tallied { .. } => "tallied",
            Self::Revealed { .. } => "revealed",
            Self::Completed { .. } => "completed",
            Self::Abandoned { .. } => "abandoned",
            Self::Finished { .. } => "finished",
        }
    }

    /// The round that it belongs to, if any.
    pub fn round(&self) -> Option<u32> {
        match *self {
            Self::Waiting(_) | Self::PostedKey | Self::Finished { .. } => None,
            Self::Opened { round }
            | Self::Reported { round, .. }
            | Self::Checked { round, .. }
            | Self::Tallied { round, .. }
            | Self::Revealed { round }
            | Self::Completed { round }
            | Self::Abandoned { round } => Some(round),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(round) = self.round() {
            write!(f, "Round {round}: ")?;
        }
        match self {
            Self::Waiting(what) => write!(f, "Waiting for {what}."),
            Self::PostedKey => f.write_str("Posted this aggregator's key."),
            Self::Opened { .. } => f.write_str("opened."),
            Self::Reported { epsilon: Some(epsilon), .. } => {
                write!(f, "sent the report. ε spent so far: {epsilon}.")
            }
            Self::Reported { .. } => f.write_str("sent the report, with no privacy guarantee."),
            Self::Checked { reports, .. } => write!(f, "checked {reports} report(s)."),
            Self::Tallied { accepted, rejected, .. } => {
                write!(f, "accepted {accepted} report(s).")?;
                rejected.iter().try_for_each(|rejection| write!(f, "\n  rejected {rejection}"))
            }
            Self::Revealed { .. } => f.write_str("revealed this aggregator's noised share."),
            Self::Completed { .. } => f.write_str("published the new model."),
            Self::Abandoned { .. } => f.write_str("given up, as it ran out of time."),
            Self::Finished { model: Some(model) } => write!(f, "Finished, with model {model}."),
            Self::Finished { model: None } => f.write_str("Finished, with no model."),
        }
    }
}
