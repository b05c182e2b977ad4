//! An audit trail of training that other software runs. Models and updates are given by their hashes.

use anyhow::Result;
use serde::Serialize;
use twinmarket_federation::Recorder;
use twinmarket_protocol::FederationId;

use super::FederationStatus;
use crate::App;

/// A round that was opened or closed.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct RecordedRound {
    pub federation: FederationId,
    pub round: u32,
}

impl App {
    /// Starts a trail of at most `rounds` from a first model. `settings` is a hash of whatever
    /// describes the run. [`Self::finish_federation`] ends it.
    pub async fn start_recording(
        &self,
        rounds: u32,
        model: [u8; 32],
        settings: Option<[u8; 32]>,
    ) -> Result<FederationStatus> {
        let board = self.board().await?;
        let account = self.wallet()?.account;
        let settings = settings.unwrap_or_default();
        let recorder = Recorder::start(board.clone(), account, rounds, settings, model).await?;
        FederationStatus::read(&board, recorder.id()).await
    }

    /// Opens the next round, before `model` goes out to any client. It must be the latest recorded.
    pub async fn open_round(&self, id: FederationId, model: [u8; 32]) -> Result<RecordedRound> {
        Ok(RecordedRound { federation: id, round: self.recorder(id).await?.open(model).await? })
    }

    /// Records the open round's updates, and the model that they gave. With no update it fails.
    pub async fn close_round(
        &self,
        id: FederationId,
        updates: Vec<[u8; 32]>,
        model: [u8; 32],
    ) -> Result<RecordedRound> {
        let round = self.recorder(id).await?.close(updates, model).await?;
        Ok(RecordedRound { federation: id, round })
    }

    async fn recorder(&self, id: FederationId) -> Result<Recorder> {
        Ok(Recorder::new(self.board().await?, self.wallet()?.account, id))
    }
}
