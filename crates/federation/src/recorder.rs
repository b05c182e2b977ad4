//! The audit trail of training that other software runs, such as Flower.

use alloy_primitives::keccak256;
use twinmarket_node_client::Account;
use twinmarket_protocol::{
    FederationId, Refusal, Set,
    federation::{Action, Federation, Plan, RoundState, Tally},
};

use crate::{Board, Error, Roster, round::Folder};

/// The coordinator of a federation that has no aggregators. Models and updates are named by any
/// 32-byte hash that the software chooses. Each call is safe to repeat.
pub struct Recorder {
    board: Board,
    account: Account,
    id: FederationId,
}

impl Recorder {
    /// Starts a trail of at most `rounds` rounds from a first model. `settings` is a hash of
    /// whatever describes the run.
    pub async fn start(
        board: Board,
        account: Account,
        rounds: u32,
        settings: [u8; 32],
        model: [u8; 32],
    ) -> Result<Self, Error> {
        let plan = Plan {
            aggregators: None,
            settings,
            features: Set::EMPTY,
            rounds,
            min_reports: 1,
            round_seconds: Plan::LONGEST_ROUND,
            open_to_all: false,
            guarantee: None,
        };
        let id = board.contract.create(&account, plan, model).await?;
        Ok(Self::new(board, account, id))
    }

    /// The recorder of a federation that exists.
    pub fn new(board: Board, account: Account, id: FederationId) -> Self {
        Self { board, account, id }
    }

    /// The federation's number.
    pub fn id(&self) -> FederationId {
        self.id
    }

    /// Commits to sending `model` out, and gives the round's number.
    pub async fn open(&self, model: [u8; 32]) -> Result<u32, Error> {
        let (view, federation) = self.federation().await?;
        if federation.model != model {
            return Err(Error::NotLatestModel(self.id));
        }
        if federation.round > 0 {
            match view.round(self.id, federation.round).await?.state {
                RoundState::Collecting => return Ok(federation.round),
                // A crash came between its tally and its model, and that model is lost.
                RoundState::Released => {
                    self.act(Action::AbandonRound { round: federation.round }).await?
                }
                _ => {}
            }
        }
        let round = federation.round.saturating_add(1);
        self.act(Action::OpenRound { round }).await.map(|()| round)
    }

    /// Records the updates that went into the open round and the model that came out, and gives
    /// the round's number. With no update the round fails, and the model stays.
    pub async fn close(&self, mut updates: Vec<[u8; 32]>, model: [u8; 32]) -> Result<u32, Error> {
        let (_, federation) = self.federation().await?;
        if updates.is_empty() && model != federation.model {
            return Err(Error::NotLatestModel(self.id));
        }
        let open = self.board.round(&self.board.records().await?, self.id, federation.round)?;
        updates.sort_unstable();
        let roster = Roster { recorded: updates, ..Roster::default() };
        let (round, blob) = (open.number, roster.to_blob());
        let list = keccak256(&blob).0;
        let tally = Tally { root: roster.root(), count: roster.count(), list, share: [0; 32] };

        if open.round.tallies[0] != Some(tally) {
            self.board.mailbox.put(&open.place(Folder::Transcript), blob).await?;
            self.act(Action::PostTally { round, tally }).await?;
        }
        let is_done = open.round.state == RoundState::Completed && federation.model == model;
        if tally.count > 0 && !is_done {
            self.act(Action::CompleteRound { round, model }).await?;
        }
        Ok(round)
    }

    async fn federation(
        &self,
    ) -> Result<(twinmarket_node_client::FederationsView, Federation), Error> {
        let view = self.board.contract.view().await?;
        let federation = view.federation(self.id).await?;
        match federation {
            Federation { plan: Plan { aggregators: Some(_), .. }, .. } => {
                Err(Error::NotRecorded(self.id))
            }
            _ if federation.coordinator != self.account.address() => {
                Err(Refusal::NotCoordinator.into())
            }
            _ => Ok((view, federation)),
        }
    }

    async fn act(&self, action: Action) -> Result<(), Error> {
        Ok(self.board.contract.act(&self.account, self.id, action).await?)
    }
}
