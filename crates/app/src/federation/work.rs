//! Running a party to a federation, step by step.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use twinmarket_federation::{Aggregator, Rejection, Role, Step};
use twinmarket_node_client::Wallet;
use twinmarket_protocol::{Address, Budget, FederationId, ModelId};

use crate::{App, Until, home::AGGREGATOR};

/// A wait starts at the first and doubles up to the second, so quick rounds stay quick and slow
/// ones cost little.
const POLL_INTERVALS: (Duration, Duration) = (Duration::from_millis(50), Duration::from_secs(1));

/// Where a party stopped, and the steps that it took on the way.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Worked {
    pub federation: FederationId,
    /// The name of `last`: `waiting` or `finished`.
    pub state: &'static str,
    pub model: Option<ModelId>,
    pub steps: Vec<StepInfo>,
    #[serde(skip)]
    pub last: Step,
}

/// One step that a party took.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct StepInfo {
    /// As [`Step::name`] gives it.
    pub step: &'static str,
    pub round: Option<u32>,
    #[serde(flatten)]
    pub detail: Option<StepDetail>,
}

/// What some steps have to tell besides.
#[derive(Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum StepDetail {
    /// What the sender has spent so far, if there is a guarantee.
    Reported {
        epsilon: Option<Budget>,
    },
    Tallied {
        accepted: u32,
        rejected: Vec<RejectedReport>,
    },
}

/// A report that was not counted.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct RejectedReport {
    /// Its name in the mailbox.
    pub report: String,
    /// The sender that it names. That of a forged or replayed one is not to blame.
    pub sender: Option<Address>,
    pub reason: &'static str,
    #[serde(skip)]
    pub record: Rejection,
}

impl App {
    /// Serves as one of a federation's two aggregators.
    pub async fn aggregate(&self, id: FederationId, until: Until) -> Result<Worked> {
        let board = self.board().await?;
        let Wallet { account, vault } = self.wallet()?;
        self.work(id, Aggregator::new(board, account, vault.child(AGGREGATOR)?, id), until).await
    }

    /// Each step is safe to cut short, so stopping needs no more than dropping the future.
    pub(super) async fn work(
        &self,
        id: FederationId,
        mut role: impl Role,
        until: Until,
    ) -> Result<Worked> {
        let mut taken = Vec::new();
        let mut last_told = String::new();
        let mut pause = POLL_INTERVALS.0;
        loop {
            let news = match role.step().await {
                Ok(last @ Step::Finished { .. }) => return Ok(Worked::of(id, last, taken)),
                Ok(last @ Step::Waiting(_)) if until == Until::Idle => {
                    return Ok(Worked::of(id, last, taken));
                }
                Ok(waiting @ Step::Waiting(_)) => waiting.to_string(),
                Ok(step) => {
                    self.say(&step);
                    taken.push(StepInfo::of(&step));
                    pause = POLL_INTERVALS.0;
                    continue;
                }
                Err(error) if error.may_pass() && until == Until::Finished => {
                    format!("warning: {error} Trying again.")
                }
                Err(error) => return Err(error.into()),
            };
            // A short wait is no news.
            if pause == POLL_INTERVALS.1 && news != last_told {
                self.say(&news);
                last_told = news;
            }
            tokio::time::sleep(pause).await;
            pause = (pause * 2).min(POLL_INTERVALS.1);
        }
    }
}

impl Worked {
    pub(super) fn of(federation: FederationId, last: Step, steps: Vec<StepInfo>) -> Self {
        let model = if let Step::Finished { model } = last { model } else { None };
        Self { federation, state: last.name(), model, steps, last }
    }
}

impl StepInfo {
    fn of(step: &Step) -> Self {
        let detail = match step {
            Step::Reported { epsilon, .. } => Some(StepDetail::Reported { epsilon: *epsilon }),
            Step::Tallied { accepted, rejected, .. } => Some(StepDetail::Tallied {
                accepted: *accepted,
                rejected: rejected.iter().map(RejectedReport::of).collect(),
            }),
            _ => None,
        };
        Self { step: step.name(), round: step.round(), detail }
    }
}

impl RejectedReport {
    pub(super) fn of(rejection: &Rejection) -> Self {
        Self {
            report: hex::encode(rejection.blob),
            sender: rejection.sender,
            reason: rejection.reason.name(),
            record: *rejection,
        }
    }
}
