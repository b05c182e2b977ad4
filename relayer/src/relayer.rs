//! The owner's agent: each pass takes the seller's next step on every open order.

use std::time::Duration;

use twinmarket_federation::Board;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::Market;
use twinmarket_protocol::{Address, Amount, OrderId, RefundReason};

use crate::{Error, Holdings, prover::Prover, watch::Watch};

/// What the relayer did about an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Put the locked answer in the mailbox.
    Answered,
    /// Proved the answer and published its key, which earned the owner this much.
    Settled(Amount),
    /// Refunded the buyer.
    Refunded(RefundReason),
}

/// What one pass did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Each order that moved or failed. One order's failure does not hold up the others.
    pub orders: Vec<(OrderId, Result<Step, Error>)>,
    /// What was paid out to the owner, or why it could not be.
    pub payout: Result<Amount, Error>,
}

/// Serves the orders on one owner's listings. It never holds the owner's signing key.
pub struct Relayer {
    pub(crate) market: Market,
    pub(crate) mailbox: Mailbox,
    pub(crate) holdings: Holdings,
    pub(crate) watch: Watch,
    pub(crate) prover: Prover,
    pub(crate) pace: Duration,
    owner: Address,
    has_counted_training: bool,
}

impl Relayer {
    /// The usual [`pace`](Self::with_pace), well above the time of a proof on two cores.
    pub const DEFAULT_PACE: Duration = Duration::from_secs(2);
    /// No key is first sent with fewer seconds than this to go before the deadline, which leaves
    /// time to retry.
    pub const DEADLINE_MARGIN: u64 = 5 * 60;

    /// A relayer for the listings of `owner`, whose twin has these holdings.
    pub fn new(market: Market, mailbox: Mailbox, holdings: Holdings, owner: Address) -> Self {
        let watch = Watch::new(market.id(), owner);
        Self {
            market,
            mailbox,
            holdings,
            watch,
            prover: Prover::default(),
            pace: Self::DEFAULT_PACE,
            owner,
            has_counted_training: false,
        }
    }

    /// How long proving takes depends a little on the data, so a settlement is held back to a
    /// whole multiple of `pace` after the proof began.
    pub fn with_pace(self, pace: Duration) -> Self {
        Self { pace, ..self }
    }

    /// Follows the log, and raises the ledger to the sales and the training that the chain shows, so
    /// that an old backup cannot rewind it.
    pub async fn catch_up(&mut self) -> Result<(), Error> {
        let log = self.market.view().await?.log_since(self.watch.head).await?;
        self.watch.follow(log);
        if !self.watch.sold.is_empty() {
            self.holdings.ledger().raise(&self.watch.sold)?;
            self.watch.sold.clear();
        }
        if !self.has_counted_training {
            let board = Board::new(self.market.federations().await?, self.mailbox.clone());
            board.raise_ledger(&self.holdings.ledger(), self.owner).await?;
            self.has_counted_training = true;
        }
        Ok(())
    }

    /// Catches up, takes the next step on each open order, and pays the owner what they have earned.
    pub async fn run_once(&mut self) -> Result<Report, Error> {
        let _turn = self.holdings.take_turn().await?;
        self.catch_up().await?;

        let mut orders = Vec::new();
        for order in self.watch.open_orders() {
            orders.extend(self.serve(order).await.transpose().map(|outcome| (order, outcome)));
        }
        Ok(Report { orders, payout: self.pay_owner().await })
    }

    async fn pay_owner(&self) -> Result<Amount, Error> {
        let view = self.market.view().await?;
        match self.watch.listings.keys().next_back() {
            Some(&listing) if view.credit(self.owner).await? > Amount::ZERO => {
                let key = self.holdings.relayer_key(view.listing(listing).await?.relayer)?;
                Ok(self.market.withdraw(&key, self.owner).await?)
            }
            _ => Ok(Amount::ZERO),
        }
    }
}
