//! Finding the successor that an owner has listed on from another home, such as one that was lost.

use anyhow::Result;
use twinmarket_node_client::Market;
use twinmarket_protocol::Address;
use twinmarket_sale::Holdings;

use super::successor_at;
use crate::App;

impl App {
    /// Takes the home to that successor, so that no listing or sale of `owner` is overlooked.
    pub(crate) async fn rejoin(&self, owner: Address, twin: &Holdings) -> Result<()> {
        self.rejoin_from(&self.markets().await?, owner, twin).await
    }

    /// The same for each of many twins, given the home's markets.
    pub(crate) async fn rejoin_from(
        &self,
        markets: &[Market],
        owner: Address,
        twin: &Holdings,
    ) -> Result<()> {
        if let Some(successor) = self.missing_successor(markets, owner, Some(twin)).await? {
            self.home.follow(&markets[0], &successor)?;
            self.say(format_args!(
                "The twin has been listed on this market's successor, {}, which this home now uses.",
                successor.address()
            ));
        }
        Ok(())
    }

    /// The home's markets and that successor, oldest first. It needs no password, and moves no home.
    pub(crate) async fn markets_of(&self, owner: Address) -> Result<Vec<Market>> {
        // Even for a front end that stays on the earlier market.
        let mut markets = Self { followed: None, ..self.clone() }.markets().await?;
        markets.extend(self.missing_successor(&markets, owner, None).await?);
        Ok(markets)
    }

    pub(crate) async fn has_listed_on(&self, market: &Market, owner: Address) -> Result<bool> {
        let state = self.indexed(async |it| it.market_state(market).await).await?.content;
        Ok(state.listings.values().any(|listing| listing.owner == owner))
    }

    /// The one that the twin names, or else the one that is announced, unless it is among `markets`.
    async fn missing_successor(
        &self,
        markets: &[Market],
        owner: Address,
        twin: Option<&Holdings>,
    ) -> Result<Option<Market>> {
        let noted = twin.map(|it| it.successor_of(&markets[0])).transpose()?.flatten();
        let address = if noted.is_some() { noted } else { self.succession()?.announced()? };
        let missing = address.filter(|it| markets.iter().all(|known| known.address() != *it));
        let Some(successor) = successor_at(&markets[0], missing).await? else { return Ok(None) };
        Ok((noted.is_some() || self.has_listed_on(&successor, owner).await?).then_some(successor))
    }
}
