//! What an owner does that touches both the chain and the twin's files.

use twinmarket_node_client::{Account, Market};
use twinmarket_protocol::{
    Address, Amount, Budget, Listing, ListingId, LogHead, OrderId, RefundReason, Refusal,
};

use crate::{Draft, Error, Holdings, holdings::MadeFor, ledger::Charge, watch::Watch};

/// An owner, with their signing key and their twin's holdings.
pub struct Owner {
    market: Market,
    account: Account,
    holdings: Holdings,
}

impl Owner {
    /// What the owner sends a relayer key for its fees: one token, enough for hundreds of sales.
    pub const RELAYER_FLOAT: Amount = Amount::TOKEN;

    /// The owner of `holdings`, acting on `market`.
    pub fn new(market: Market, account: Account, holdings: Holdings) -> Self {
        Self { market, account, holdings }
    }

    /// Publishes a snapshot as a new listing, served by the twin's relayer key.
    pub async fn list(
        &self,
        draft: &Draft,
        price: Amount,
        budget: Budget,
    ) -> Result<ListingId, Error> {
        let (owner, snapshot) = (self.account.address(), draft.snapshot());
        // Bad terms are refused before anything is stored or paid.
        Listing::new(owner, owner, snapshot, price, budget)?;

        let _turn = self.holdings.take_turn().await?;
        let relayer = match self.holdings.relayer_keys()?.pop() {
            Some(key) => key,
            None => self.holdings.add_relayer_key()?,
        };
        self.top_up(&relayer).await?;
        // Stored first: a listing whose opening is lost could never be served.
        self.holdings.keep(draft, MadeFor::NewListing)?;
        Ok(self
            .market
            .create_listing(&self.account, relayer.address(), snapshot, price, budget)
            .await?)
    }

    /// Makes a snapshot the one that later offers on `listing` ask.
    pub async fn refresh(&self, listing: ListingId, draft: &Draft) -> Result<(), Error> {
        self.own_listing(listing).await?;
        self.holdings.keep(draft, MadeFor::Listing { market: self.market.id(), listing })?;
        Ok(self.market.post_snapshot(&self.account, listing, draft.snapshot()).await?)
    }

    /// Hands all the owner's listings to a new relayer key, which gets what the old ones held.
    pub async fn replace_relayer_key(&self) -> Result<Address, Error> {
        let _turn = self.holdings.take_turn().await?;
        let mut watch = Watch::new(self.market.id(), self.account.address());
        watch.follow(self.market.view().await?.log_since(LogHead::default()).await?);

        let retired = self.holdings.relayer_keys()?;
        let key = self.holdings.add_relayer_key()?;
        for listing in watch.listings() {
            self.market.replace_relayer(&self.account, listing, key.address()).await?;
        }
        for old in retired {
            if self.market.chain().balance(old.address()).await? >= Market::CALL_ALLOWANCE {
                self.market.chain().sweep(&old, key.id()).await?;
            }
        }
        self.top_up(&key).await?;
        Ok(key.address())
    }

    /// Refunds an order, unless its key has been sent.
    pub async fn decline(&self, id: OrderId) -> Result<(), Error> {
        let _turn = self.holdings.take_turn().await?;
        let order = self.market.view().await?.order(id).await?;
        order.check_open()?;
        if self.holdings.ledger().holds(&Charge::of(self.market.id(), id, &order.offer))? {
            return Err(Error::KeyAlreadySent(id));
        }
        Ok(self.market.decline(&self.account, id, RefundReason::Declined).await?)
    }

    async fn own_listing(&self, id: ListingId) -> Result<(), Error> {
        let listing = self.market.view().await?.listing(id).await?;
        match (listing.owner == self.account.address(), listing.delisted) {
            (false, _) => Err(Refusal::NotOwner.into()),
            (true, true) => Err(Refusal::Delisted.into()),
            (true, false) => Ok(()),
        }
    }

    async fn top_up(&self, relayer: &Account) -> Result<(), Error> {
        let chain = self.market.chain();
        if chain.balance(relayer.address()).await?.0 < Self::RELAYER_FLOAT.0 / 2 {
            chain.transfer(&self.account, relayer.id(), Self::RELAYER_FLOAT).await?;
        }
        Ok(())
    }
}
