//! Looking after the relayer's keys. A twin has one set, for a market and all that it succeeds.

use twinmarket_protocol::{Address, Amount};

use super::{
    Owner,
    watch::{Offering, Watch},
};
use crate::Error;

impl Owner {
    /// Hands all the owner's listings to a new relayer key, which gets what the old ones held, and
    /// undoes any snapshot that an old one posted. One that has a confirmed order keeps its fee money:
    /// another machine may have sent that order's key, and must still be able to settle it.
    pub async fn replace_relayer_key(&self) -> Result<Address, Error> {
        let _turn = self.holdings.take_turn().await?;
        let mut retired = self.holdings.relayer_keys()?;
        let key = self.holdings.add_relayer_key(&self.account)?;
        let mut markets = self.watch_every_market().await?;
        for (Owner { market, .. }, watch) in &markets {
            for (&id, &Offering { endorsed, .. }) in &watch.listings {
                market.replace_relayer(&self.account, id, key.address()).await?;
                let listing = market.view().await?.listing(id).await?;
                if listing.snapshot != endorsed && !listing.delisted {
                    market.post_snapshot(&self.account, id, endorsed).await?;
                }
            }
        }
        // The listings depend on the new key by now, so it is funded whatever became of the old.
        let swept = async {
            for (Owner { market, .. }, watch) in &mut markets {
                // An order may have been confirmed while the listings changed hands.
                let view = market.view().await?;
                watch.follow(&view, &self.holdings).await?;
                for id in watch.open_orders().0 {
                    let settler = view.order(id).await?.settler;
                    retired.retain(|old| old.address() != settler);
                }
            }
            self.sweep(retired, &key).await
        };
        let swept = swept.await;
        self.top_up(&key).await?;
        swept?;
        Ok(key.address())
    }

    /// Takes back what the relayer's keys have not spent on fees, once no order needs it.
    pub async fn reclaim_float(&self) -> Result<Amount, Error> {
        let _turn = self.holdings.take_turn().await?;
        let markets = self.watch_every_market().await?;
        if let Some(&order) = markets.iter().find_map(|(_, watch)| watch.open.keys().next()) {
            return Err(Error::OrderStillOpen(order));
        }
        self.sweep(self.holdings.relayer_keys()?, &self.account).await
    }

    async fn watch_every_market(&self) -> Result<Vec<(Self, Watch)>, Error> {
        let mut all = Vec::new();
        for market in self.market.lineage().await? {
            let owner = self.on(&market);
            let watch = owner.watch().await?;
            all.push((owner, watch));
        }
        Ok(all)
    }
}
