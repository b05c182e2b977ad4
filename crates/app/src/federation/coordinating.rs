//! Planning a federation, and leading it through its rounds.

use std::path::Path;

use anyhow::{Result, anyhow};
use serde::Serialize;
use twinmarket_federation::{Config, Coordinator};
use twinmarket_protocol::{Address, FederationId, ModelId, federation::Action};

use super::{FederationStatus, Worked};
use crate::{App, Until, files::read_text};

/// Accounts that may now join.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Invited {
    pub federation: FederationId,
    pub invited: Vec<Address>,
}

/// An account that is out from the next round on.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Removed {
    pub federation: FederationId,
    pub removed: Address,
}

/// A federation's features, privacy and training settings, from a TOML file.
pub fn read_config(path: &Path) -> Result<Config> {
    Config::from_toml(&read_text(path)?).map_err(|cause| anyhow!("{}: {cause}", path.display()))
}

impl App {
    /// Plans a federation that the account coordinates, which goes on `from_model` or else from a
    /// random one. It spends no privacy.
    pub async fn create_federation(
        &self,
        config: &Config,
        aggregators: [Address; 2],
        invited: &[Address],
        from_model: Option<ModelId>,
    ) -> Result<FederationStatus> {
        self.warn_if_unsellable(config);
        let board = self.board().await?;
        let start = match from_model {
            Some(id) => {
                let (was, will) = (board.model_prediction(id).await?, config.prediction());
                if was != will {
                    self.warn(format_args!(
                        "model {id} predicts {was}, and this plan is for {will}."
                    ));
                }
                Some(board.audited_model(id).await?.1)
            }
            None => None,
        };
        let account = self.wallet()?.account;
        let coordinator =
            Coordinator::create(board.clone(), account, config, aggregators, start).await?;
        for &account in invited {
            coordinator.invite(account).await?;
        }
        FederationStatus::read(&board, coordinator.id()).await
    }

    /// Lets accounts join a federation that this one coordinates.
    pub async fn invite(&self, id: FederationId, accounts: Vec<Address>) -> Result<Invited> {
        let coordinator = self.coordinator(id).await?;
        for &account in &accounts {
            coordinator.invite(account).await?;
        }
        Ok(Invited { federation: id, invited: accounts })
    }

    /// Takes a participant or an invitee out of a federation, for good.
    pub async fn remove_member(&self, id: FederationId, account: Address) -> Result<Removed> {
        let board = self.board().await?;
        board.contract().act(&self.wallet()?.account, id, Action::Remove { account }).await?;
        Ok(Removed { federation: id, removed: account })
    }

    /// Opens rounds and publishes their models. The first opens once `start_with` have joined, or
    /// else all who are invited.
    pub async fn coordinate(
        &self,
        id: FederationId,
        start_with: Option<u32>,
        until: Until,
    ) -> Result<Worked> {
        let coordinator = self.coordinator(id).await?;
        match start_with {
            Some(members) => self.work(id, coordinator.starting_with(members), until).await,
            None => self.work(id, coordinator, until).await,
        }
    }

    /// Ends a federation before its last round, and registers its model.
    pub async fn finish_federation(&self, id: FederationId) -> Result<Worked> {
        Ok(Worked::of(id, self.coordinator(id).await?.finish().await?, Vec::new()))
    }

    pub(super) fn warn_if_unsellable(&self, config: &Config) {
        if !config.is_provable() {
            self.warn("the model is wider than the circuit, so its answers cannot be sold.");
        }
    }

    async fn coordinator(&self, id: FederationId) -> Result<Coordinator> {
        Ok(Coordinator::new(self.board().await?, self.wallet()?.account, id))
    }
}
