//! The relayer, and its pass: the seller's next step on every open order and cohort.

use std::{
    collections::BTreeMap,
    mem,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, UNIX_EPOCH},
};

use futures::future::join;
use tokio::sync::OnceCell;
use twinmarket_federation::Board;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::Market;
use twinmarket_protocol::{Address, Amount, CohortId, ListingId, OrderId, Timestamp};
use twinmarket_sale::owner::watch::Watch;

use crate::{Error, Holdings, Membership, Report, Warning, prover::Prover, queue::Outcomes};

/// Whether a count of the owner's training succeeded, once one has been tried.
#[derive(Default)]
pub(crate) struct TrainingCount(OnceCell<bool>);

/// The part of a [`Report`] that is made while earlier keys are being sent again.
struct Work {
    orders: Outcomes,
    cohorts: Vec<(CohortId, Result<Membership, Error>)>,
    refreshed: Result<Vec<ListingId>, Error>,
    finality: Result<(), Error>,
}

/// Serves the orders on one owner's listings. It never holds the owner's signing key.
pub struct Relayer {
    pub(crate) market: Market,
    pub(crate) mailbox: Mailbox,
    pub(crate) holdings: Holdings,
    pub(crate) watch: Watch,
    /// The owner's other markets, whose sales the same ledger covers.
    elsewhere: Vec<(Market, Watch)>,
    pub(crate) prover: Arc<Prover>,
    pub(crate) pace: Duration,
    /// Those of the pass under way.
    warnings: Mutex<Vec<Warning>>,
    /// The orders whose keys wait to be sent again.
    pub(crate) unpaid: Mutex<Vec<OrderId>>,
    owner: Address,
    board: OnceCell<Board>,
}

impl Relayer {
    /// The usual [`pace`](Self::with_pace), well above the time of a proof on two cores.
    pub const DEFAULT_PACE: Duration = Duration::from_secs(2);
    /// No key is first sent with fewer seconds than this to go before the deadline, which leaves
    /// time to retry.
    pub const DEADLINE_MARGIN: u64 = 5 * 60;
    /// Nor is one sent while the last finalized block is more seconds old than this. The chain may
    /// then hold a revocation that cannot be seen yet, or be about to take no settlement.
    pub const FINALITY_MARGIN: u64 = 60;

    /// A relayer for the listings of `owner`, whose twin has these holdings.
    pub fn new(market: Market, mailbox: Mailbox, holdings: Holdings, owner: Address) -> Self {
        let watch = Watch::new(market.id(), owner);
        Self {
            market,
            mailbox,
            holdings,
            watch,
            elsewhere: Vec::new(),
            prover: Arc::new(Prover::new()),
            pace: Self::DEFAULT_PACE,
            warnings: Mutex::default(),
            unpaid: Mutex::default(),
            owner,
            board: OnceCell::new(),
        }
    }

    /// A relayer for another owner on the same market, which shares this one's keys and cores.
    pub fn beside(&self, holdings: Holdings, owner: Address) -> Self {
        let fresh = Self::new(self.market.clone(), self.mailbox.clone(), holdings, owner);
        Self { prover: Arc::clone(&self.prover), pace: self.pace, ..fresh }
    }

    /// The same, counting against the ledger what the owner has sold on these markets too.
    pub fn also_counting(self, markets: &[Market]) -> Self {
        let others = markets.iter().filter(|market| market.id() != self.market.id());
        let elsewhere = others.map(|it| (it.clone(), Watch::new(it.id(), self.owner))).collect();
        Self { elsewhere, ..self }
    }

    /// The market that it serves.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// Whose listings it serves.
    pub fn owner(&self) -> Address {
        self.owner
    }

    /// How long proving takes depends a little on the data, so a settlement is held back to a
    /// whole multiple of `pace` after the proof began.
    pub fn with_pace(self, pace: Duration) -> Self {
        Self { pace, ..self }
    }

    /// Follows the log, and raises the ledger to the sales and the training that the chain shows, so
    /// that an old backup cannot rewind it.
    pub async fn catch_up(&mut self) -> Result<(), Error> {
        self.follow_sales().await?;
        self.count_training().await
    }

    /// It raises by every sale each time, since the ledger can be replaced while this runs.
    async fn follow_sales(&mut self) -> Result<(), Error> {
        let elsewhere = self.elsewhere.iter_mut().map(|(market, watch)| (&*market, watch));
        for (market, watch) in elsewhere.chain([(&self.market, &mut self.watch)]) {
            watch.follow(&market.view().await?, &self.holdings).await?;
            if !watch.sold.is_empty() {
                self.holdings.ledger().raise(&watch.sold)?;
            }
        }
        self.give_back_void_reports()
    }

    /// It may need the mailbox, so it comes before each new key and never before a refund or a retry.
    pub(crate) async fn count_training(&self) -> Result<(), Error> {
        Ok(self.board().await?.raise_ledger(&self.holdings.ledger(), self.owner).await?)
    }

    /// Counts the training once for all the orders that share `count`. If that fails each tries for
    /// itself, and so has an error of its own.
    pub(crate) async fn count_training_once(&self, count: &TrainingCount) -> Result<(), Error> {
        let succeeded = count.0.get_or_init(async || self.count_training().await.is_ok()).await;
        if *succeeded { Ok(()) } else { self.count_training().await }
    }

    pub(crate) async fn board(&self) -> Result<&Board, Error> {
        Ok(self.board.get_or_try_init(|| Board::of(&self.market, &self.mailbox)).await?)
    }

    /// Follows the log, takes the next step on each open order and cohort, pays the owner what they have
    /// earned, and posts the snapshots that are due.
    pub async fn run_once(&mut self) -> Result<Report, Error> {
        let _turn = self.holdings.take_turn().await?;
        self.follow_sales().await?;
        for (id, charge, is_paid) in mem::take(&mut self.watch.ended) {
            self.forget_key(id, &charge, is_paid);
        }

        let (confirmed, offered) = self.watch.open_orders();
        let (sent, confirmed) = self.split_off_sent(confirmed);
        let (work, resent) = self.resend_during(sent, self.work(&confirmed, &offered)).await;
        let payout = self.pay_owner().await;
        let last_outcomes: BTreeMap<_, _> = work.orders.into_iter().chain(resent).collect();
        Ok(Report {
            orders: last_outcomes.into_iter().collect(),
            cohorts: work.cohorts,
            warnings: mem::take(&mut *locked(&self.warnings)),
            payout,
            refreshed: work.refreshed,
            finality: work.finality,
        })
    }

    /// The orders whose keys have been sent, and then the rest. A ledger that cannot be read is
    /// reported as each order is served.
    fn split_off_sent(&self, confirmed: Vec<OrderId>) -> (Vec<OrderId>, Vec<OrderId>) {
        let charges: Vec<_> = confirmed.iter().map(|id| self.watch.open[id].charge).collect();
        let held = self.holdings.ledger().held_among(&charges).unwrap_or_default();
        confirmed.into_iter().partition(|id| held.contains(&self.watch.open[id].charge.id()))
    }

    /// Whatever fails in it, what it has done is reported.
    async fn work(&self, confirmed: &[OrderId], offered: &[OrderId]) -> Work {
        // Apart, so that a slow mailbox keeps no proof waiting.
        let (mut orders, more) = join(self.serve_all(confirmed), self.serve_all(offered)).await;
        orders.extend(more);

        let now = async { self.market.view().await?.clock().await }.await;
        let (cohorts, refreshed) = match now {
            Ok(now) => (self.serve_cohorts(now).await, self.refresh_on_schedule(now).await),
            Err(_) => (Vec::new(), Ok(Vec::new())),
        };
        let finality = now.map_err(Error::from).and_then(check_finality);
        Work { orders, cohorts, refreshed, finality }
    }

    pub(crate) fn warn(&self, warning: Warning) {
        locked(&self.warnings).push(warning);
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

pub(crate) fn locked<T>(list: &Mutex<T>) -> MutexGuard<'_, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Checks the time of the last finalized block against this machine's clock.
pub(crate) fn check_finality(finalized: Timestamp) -> Result<(), Error> {
    let age = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs().saturating_sub(finalized.0);
    if age <= Relayer::FINALITY_MARGIN { Ok(()) } else { Err(Error::FinalityStalled) }
}
