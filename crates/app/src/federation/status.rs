//! What the chain and the mailbox show of a federation. None of it needs a password.

use anyhow::{Context as _, Result, ensure};
use serde::Serialize;
use twinmarket_federation::{Board, Prediction, Rejection, epsilon_after};
use twinmarket_protocol::{
    Address, Budget, Feature, FederationId, ModelId, Refusal, Set, Timestamp,
    federation::{Books, Federation, Round, RoundState},
};

use super::RejectedReport;
use crate::App;

/// A federation's plan, and how far it has come.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct FederationInfo {
    #[serde(rename = "federation")]
    pub id: FederationId,
    pub state: FederationState,
    pub coordinator: Address,
    /// `None` if other software runs its rounds, and they are only recorded here.
    pub aggregators: Option<[Address; 2]>,
    /// The hash of its settings.
    pub settings: String,
    pub predicts: Prediction,
    pub features: Set<Feature>,
    pub members: u32,
    pub min_reports: u32,
    /// The latest round's number, or 0.
    pub round: u32,
    /// How many rounds have spent privacy.
    pub released: u32,
    pub rounds: u32,
    /// What all rounds cost each person; `None` if there is no privacy guarantee.
    pub epsilon: Option<Budget>,
    pub epsilon_spent: Option<Budget>,
    pub delta: Option<f64>,
    pub model_hash: String,
    /// Its number in the registry, once it is finished.
    pub model: Option<ModelId>,
}

/// A federation's stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FederationState {
    Enrolling,
    Training,
    Finished,
}

/// A federation with its rounds.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct FederationStatus {
    #[serde(flatten)]
    pub federation: FederationInfo,
    pub latest_round: Option<RoundInfo>,
    /// Only [`App::federation_history`] reads it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub history: Option<Vec<PastRound>>,
}

/// A round, as the chain shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct RoundInfo {
    pub round: u32,
    pub state: RoundState,
    pub members: u32,
    /// How many were accepted.
    pub reports: Option<u32>,
    /// The Merkle root of those.
    pub root: Option<String>,
    pub deadline: Timestamp,
    pub model_in: String,
    pub model_out: Option<String>,
}

/// A round, with what the log and the mailbox add.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PastRound {
    #[serde(flatten)]
    pub round: RoundInfo,
    /// By this round and those before it.
    pub epsilon_spent: Option<Budget>,
    /// `None` if the round's list cannot be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rejected: Option<Vec<RejectedReport>>,
}

/// Whether a report is in a round's accepted set, by the root on chain.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Inclusion {
    pub federation: FederationId,
    pub round: u32,
    pub state: RoundState,
    pub included: bool,
    /// The name of the `rejection`'s reason.
    pub reason: Option<&'static str>,
    #[serde(skip)]
    pub rejection: Option<Rejection>,
}

impl App {
    /// Every federation.
    pub async fn federations(&self) -> Result<Vec<FederationInfo>> {
        let board = self.board().await?;
        let view = board.contract().view().await?;
        let mut federations = Vec::new();
        for id in (1..=view.totals().await?.federations).map(FederationId) {
            federations.push(FederationInfo::of(&board, id, &view.federation(id).await?).await);
        }
        Ok(federations)
    }

    /// A federation's plan and its latest round. It reads no log, so it is quick at any size.
    pub async fn federation(&self, id: FederationId) -> Result<FederationStatus> {
        FederationStatus::read(&self.board().await?, id).await
    }

    /// The same, with every round and the reports that each rejected.
    pub async fn federation_history(&self, id: FederationId) -> Result<FederationStatus> {
        let board = self.board().await?;
        let status = FederationStatus::read(&board, id).await?;
        let records = board.records().await?;
        let guarantee = records.get(id)?.plan.guarantee;
        let mut history = Vec::new();
        let mut released = 0;
        for (number, round) in records.rounds_of(id) {
            released += u32::from(round.state.has_spent_privacy());
            let roster = board.roster(&records, id, number).await;
            let rejected = roster.inspect_err(|error| self.warn(error)).ok().map(|roster| {
                roster.iter().flat_map(|it| it.rejected()).map(RejectedReport::of).collect()
            });
            history.push(PastRound {
                round: RoundInfo::of(number, &round),
                epsilon_spent: guarantee.map(|promise| epsilon_after(&promise, released)),
                rejected,
            });
        }
        Ok(FederationStatus { history: Some(history), ..status })
    }

    /// Looks for the account's report in `round`, or else in the latest that has ended. In a
    /// recorded federation it looks for the hash of an `update`.
    pub async fn check_inclusion(
        &self,
        id: FederationId,
        round: Option<u32>,
        update: Option<[u8; 32]>,
    ) -> Result<Inclusion> {
        let board = self.board().await?;
        let records = board.records().await?;
        let is_recorded = records.get(id)?.plan.aggregators.is_none();
        ensure!(
            is_recorded == update.is_some(),
            "Give --update for a recorded federation, and for no other."
        );
        let latest = records.rounds_of(id).rev().find(|(_, round)| !round.state.is_open());
        let round =
            round.or(latest.map(|(number, _)| number)).context("No round has ended yet.")?;
        let state = records.round(id, round).ok_or(Refusal::UnknownRound)?.state;

        let roster = board.roster(&records, id, round).await?.unwrap_or_default();
        let (is_listed, rejection) = if let Some(update) = &update {
            (roster.records(update), None)
        } else {
            let me = self.address()?;
            (roster.includes(me), roster.rejected().iter().find(|it| it.sender == Some(me)))
        };
        let rejection = rejection.filter(|_| !is_listed).copied();
        Ok(Inclusion {
            federation: id,
            round,
            state,
            included: is_listed && state.has_spent_privacy(),
            reason: rejection.map(|it| it.reason.name()),
            rejection,
        })
    }
}

impl FederationStatus {
    pub(super) async fn read(board: &Board, id: FederationId) -> Result<Self> {
        let view = board.contract().view().await?;
        let federation = FederationInfo::of(board, id, &view.federation(id).await?).await;
        let latest_round = match federation.round {
            0 => None,
            number => Some(RoundInfo::of(number, &view.round(id, number).await?)),
        };
        Ok(Self { federation, latest_round, history: None })
    }
}

impl FederationInfo {
    async fn of(board: &Board, id: FederationId, federation: &Federation) -> Self {
        let plan = federation.plan;
        Self {
            id,
            state: match federation {
                Federation { finished: true, .. } => FederationState::Finished,
                Federation { round: 0, .. } => FederationState::Enrolling,
                _ => FederationState::Training,
            },
            coordinator: federation.coordinator,
            aggregators: plan.aggregators,
            settings: hex::encode(plan.settings),
            predicts: board.prediction(id, &plan).await,
            features: plan.features,
            members: federation.members,
            min_reports: plan.min_reports,
            round: federation.round,
            released: federation.released,
            rounds: plan.rounds,
            epsilon: plan.guarantee.map(|promise| promise.epsilon),
            epsilon_spent: plan.guarantee.map(|it| epsilon_after(&it, federation.released)),
            delta: plan.guarantee.map(|promise| promise.delta()),
            model_hash: hex::encode(federation.model),
            model: federation.registered,
        }
    }
}

impl RoundInfo {
    fn of(number: u32, round: &Round) -> Self {
        let tally = round.tallies.iter().flatten().min_by_key(|tally| tally.count);
        Self {
            round: number,
            state: round.state,
            members: round.members,
            reports: tally.map(|tally| tally.count),
            root: tally.map(|tally| hex::encode(tally.root)),
            deadline: round.deadline,
            model_in: hex::encode(round.model_in),
            model_out: round.model_out.map(hex::encode),
        }
    }
}
