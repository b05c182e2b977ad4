//! The operator's register of buyers' public names.

use anyhow::{Result, ensure};
use serde::Serialize;
use twinmarket_node_client as client;
use twinmarket_protocol::{Address, Name, Refusal, require};

use crate::App;

/// A buyer's place in the register.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Registration {
    pub buyer: Address,
    /// `None` once they are taken off it.
    pub name: Option<Name>,
}

impl App {
    /// As the market's operator, publishes a buyer's name. It is on chain for good.
    pub async fn register_buyer(&self, buyer: Address, name: String) -> Result<Registration> {
        ensure!(!name.is_empty(), "The name is empty. Give the buyer's public name.");
        self.name_buyer(buyer, Name::unless_empty(name)?).await
    }

    /// Takes a buyer off the register. Grants for registered buyers stop covering them at once.
    pub async fn unregister_buyer(&self, buyer: Address) -> Result<Registration> {
        self.name_buyer(buyer, None).await
    }

    /// The registered buyers. It needs no account.
    pub async fn registered_buyers(&self) -> Result<Vec<Registration>> {
        let market = self.market().await?;
        let names = self.indexed(async |it| it.logged_state(&market).await).await?.content.names;
        Ok(names
            .into_iter()
            .map(|(buyer, name)| Registration { buyer, name: Some(name) })
            .collect())
    }

    async fn name_buyer(&self, buyer: Address, name: Option<Name>) -> Result<Registration> {
        let markets = self.markets().await?;
        let operator = self.wallet()?.account;
        // On every market, since a listing that has not moved relies on the earlier register.
        let mut has_changed = false;
        for market in &markets {
            match market.name_buyer(&operator, buyer, name.clone()).await {
                Err(error) if error.refusal() == Some(Refusal::NotRegistered) => {}
                other => has_changed = other.map(|()| true)?,
            }
        }
        require(has_changed, Refusal::NotRegistered).map_err(client::Error::from)?;
        Ok(Registration { buyer, name })
    }
}
