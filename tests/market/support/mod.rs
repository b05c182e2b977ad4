//! A market with its parties, for tests to act on.

mod consortium;
mod deployed;
mod manual;
mod refusals;
mod tap;
mod twin;
mod venue;

use std::{fs, path::Path, str::FromStr, sync::LazyLock, time::Duration};

pub use consortium::Consortium;
use deployed::Deployed;
pub use tap::Tap;
use tempfile::TempDir;
pub use twin::steps_on;
use twinmarket_audit::{Evidence, Report, TrainingEvidence};
use twinmarket_embedded::EmbeddedChain;
pub use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{Account, Chain, EthereumKey, Federations, Market, Phrase, View};
use twinmarket_proofs::{ModelProvingKey, ProvingKey};
pub use twinmarket_protocol::{abi::IMarket as sol, *};
pub use twinmarket_relayer::{
    Answer, Ask, Buyer, Draft, Holdings, Owner, Question, Quote, Relayer, Step,
};
pub use twinmarket_test_kit::{needs, public_file, slow};
use twinmarket_twin::{ImportOptions, Twin};
use twinmarket_vault::Vault;
pub use venue::{Venue, rich_ethereum_key};

pub const HOUR: u64 = 60 * 60;
pub const DAY: u64 = 24 * HOUR;
pub const LISTING: ListingId = ListingId(1);
pub const GRANT: GrantId = GrantId(1);

/// A change to a valid value, in a table of cases.
pub type Edit<T> = fn(&mut T);

/// One real setup, from the operating system's randomness, serves every test.
pub static PROVING_KEY: LazyLock<ProvingKey> =
    LazyLock::new(|| ProvingKey::generate(Generation::Second).unwrap());

pub static MODEL_KEY: LazyLock<ModelProvingKey> =
    LazyLock::new(|| ModelProvingKey::generate(Generation::Second).unwrap());

/// A value as a person would write it.
pub fn of<T: FromStr<Err = ParseError>>(text: &str) -> T {
    text.parse().unwrap()
}

pub struct World {
    pub dir: TempDir,
    embedded: Option<EmbeddedChain>,
    pub market: Market,
    pub federations: Federations,
    pub mailbox: Mailbox,
    pub operator: Account,
    pub owner: Account,
    pub buyer: Account,
    pub stranger: Account,
    pub twin: Twin,
    pub holdings: Holdings,
    pub twin_vault: Vault,
    pub purchases: Vault,
}

impl World {
    /// A market with no listing, and an owner whose twin holds `export`.
    pub async fn importing(export: Option<&Path>) -> Self {
        Self::at(&Venue::current(), export).await
    }

    pub async fn at(venue: &Venue, export: Option<&Path>) -> Self {
        let dir = tempfile::tempdir().unwrap();
        Self::around(Deployed::at(venue, dir.path()).await, dir, export)
    }

    /// As [`Self::new`], on the market that release 0.1.0 deployed.
    pub async fn first_generation() -> Self {
        let world = Self::unlisted_on_first_generation().await;
        let listing = world.list("5").await;
        world.market.grant(&world.owner, listing, world.terms().await).await.unwrap();
        world
    }

    pub async fn unlisted_on_first_generation() -> Self {
        let dir = tempfile::tempdir().unwrap();
        Self::around(Deployed::first_generation(dir.path()).await, dir, None)
    }

    fn around(deployed: Deployed, dir: TempDir, export: Option<&Path>) -> Self {
        let Deployed { embedded, market, federations, accounts } = deployed;
        let [operator, owner, buyer, stranger] = accounts;
        let mailbox = Mailbox::folder(dir.path().join("mailbox"));

        // No test here is about the vault's password, and checking one is slow on purpose.
        fs::create_dir(dir.path().join("vault")).unwrap();
        let vault = Vault::ephemeral(&dir.path().join("vault"));
        let twin = Twin::new(vault.child("twin").unwrap());
        let export = export.map_or_else(|| twin::write_export(dir.path()), Path::to_owned);
        twin.import(&[export], &ImportOptions::default(), &mut |_, _| {}).unwrap();
        let holdings = Holdings::new(vault.child("twin").unwrap());
        let purchases = vault.child("purchases").unwrap();
        Self {
            dir,
            embedded,
            market,
            federations,
            mailbox,
            operator,
            owner,
            buyer,
            stranger,
            twin,
            holdings,
            twin_vault: vault.child("twin").unwrap(),
            purchases,
        }
    }

    /// Listing 1 at a price of 1 with a budget of 5, and grant 1 on it as `edit` leaves it.
    pub async fn granting(edit: impl FnOnce(&mut Terms, &Self)) -> Self {
        let world = Self::importing(None).await;
        let listing = world.list("5").await;
        let mut terms = world.terms().await;
        edit(&mut terms, &world);
        world.market.grant(&world.owner, listing, terms).await.unwrap();
        world
    }

    pub async fn new() -> Self {
        Self::granting(|_, _| {}).await
    }

    pub fn embedded(&self) -> EmbeddedChain {
        self.embedded.clone().expect("this test needs the embedded chain")
    }

    pub fn draft(&self) -> Draft {
        Draft::new(&self.twin.timeline().unwrap(), None, None).unwrap()
    }

    pub async fn list(&self, budget: &str) -> ListingId {
        self.as_owner().list(&self.draft(), of("1"), of(budget)).await.unwrap()
    }

    /// A further listing with the usual grant.
    pub async fn list_and_grant(&self, budget: &str) -> ListingId {
        let listing = self.list(budget).await;
        self.market.grant(&self.owner, listing, self.terms().await).await.unwrap();
        listing
    }

    pub async fn terms(&self) -> Terms {
        let mut terms = terms_from(self.now().await);
        let is_taken = |kind: &QueryKind| self.market.check_takes(Set::from_iter([*kind])).is_ok();
        terms.kinds = terms.kinds.iter().filter(is_taken).collect();
        terms
    }

    pub fn as_owner(&self) -> Owner {
        Owner::new(self.market.clone(), self.owner.clone(), self.holdings.clone())
    }

    pub fn as_buyer(&self) -> Buyer {
        Buyer::new(
            self.market.clone(),
            self.mailbox.clone(),
            self.buyer.clone(),
            self.purchases.clone(),
        )
    }

    pub fn relayer_on(&self, market: Market) -> Relayer {
        Relayer::new(market, self.mailbox.clone(), self.holdings.clone(), self.owner.address())
            .with_pace(Duration::ZERO)
    }

    pub async fn relayer_key(&self) -> Account {
        self.holdings.relayer_key(self.listing().await.relayer).unwrap()
    }

    /// One pass of a relayer that has just started, and so remembers nothing.
    pub async fn serve(&self) -> Vec<Step> {
        let report = self.relayer_on(self.market.clone()).run_once().await.unwrap();
        report.payout.unwrap();
        report.orders.into_iter().map(|(_, step)| step.unwrap()).collect()
    }

    pub async fn quote(&self, ask: Ask) -> Quote {
        Quote::new(&self.market, &self.mailbox, self.buyer.id(), &ask).await.unwrap()
    }

    pub async fn offered(&self, ask: Ask) -> OrderId {
        self.as_buyer().offer(self.quote(ask).await).await.unwrap()
    }

    pub async fn collect(&self, order: OrderId) -> OrderState {
        self.as_buyer().collect(order).await.unwrap().order.state
    }

    pub async fn confirmed(&self, ask: Ask) -> OrderId {
        let order = self.offered(ask).await;
        assert_eq!(self.serve().await, [Step::Answered]);
        assert_eq!(self.collect(order).await, OrderState::Confirmed);
        order
    }

    pub async fn settled(&self, ask: Ask) -> OrderId {
        let order = self.confirmed(ask).await;
        assert!(matches!(self.serve().await[..], [Step::Settled(_)]));
        order
    }

    pub async fn answer(&self, order: OrderId) -> Answer {
        self.as_buyer().collect(order).await.unwrap().answer.unwrap()
    }

    pub async fn noisy_sum(&self, order: OrderId) -> i64 {
        let Answer::Aggregate(totals, _) = self.answer(order).await else { panic!("no aggregate") };
        totals.sum
    }

    pub async fn view(&self) -> View {
        self.market.view().await.unwrap()
    }

    pub async fn now(&self) -> Timestamp {
        self.view().await.clock().await.unwrap()
    }

    pub fn wait(&self, seconds: u64) {
        self.embedded().advance_clock(Duration::from_secs(seconds)).unwrap();
    }

    pub async fn listing(&self) -> Listing {
        self.view().await.listing(LISTING).await.unwrap()
    }

    pub async fn order(&self, order: OrderId) -> Order {
        self.view().await.order(order).await.unwrap()
    }

    pub async fn balance(&self, account: &Account) -> Amount {
        self.market.chain().balance_of(account.id()).await.unwrap()
    }

    pub async fn credit(&self, account: &Account) -> Amount {
        self.view().await.credit(account.address()).await.unwrap()
    }

    /// What the contract has paid out to an account, by its log.
    pub async fn paid_out_to(&self, who: &Account) -> Amount {
        let entries = self.evidence().await.entries;
        let paid = entries.iter().filter_map(|entry| match entry.event {
            Event::Withdrawn { account, amount } if account == who.address() => Some(amount.0),
            _ => None,
        });
        Amount(paid.sum())
    }

    pub fn ledger_spent(&self) -> Budget {
        self.holdings.ledger().spending().unwrap().spent
    }

    pub async fn evidence(&self) -> Evidence {
        Evidence::gather(&self.market).await.unwrap()
    }

    /// The audit of both contracts.
    pub async fn audit(&self) -> Report {
        let mut report = self.evidence().await.verify();
        let training = TrainingEvidence::gather(&self.federations).await.unwrap();
        training.verify(&self.mailbox, None, &mut report).await.unwrap();
        report
    }

    /// The audit passes, and the contract holds exactly what it owes.
    pub async fn assert_sound(&self) {
        let evidence = self.evidence().await;
        assert_eq!(self.audit().await.faults, []);
        let status = &evidence.state.status;
        assert_eq!(evidence.balance.0, status.escrowed.0 + status.credited.0);
    }
}

/// Anyone may ask anything about steps, for research, for 30 days.
pub fn terms_from(now: Timestamp) -> Terms {
    Terms {
        buyer: None,
        metrics: [Metric::Steps].into_iter().collect(),
        features: Set::EMPTY,
        kinds: QueryKind::ALL.iter().copied().collect(),
        models: Vec::new(),
        aggregators: None,
        purposes: [Purpose::Research].into_iter().collect(),
        max_epsilon: Epsilon::MAX,
        max_sales: 100,
        expires: now.plus(30 * DAY),
        conditions: Set::EMPTY,
    }
}

/// The sum of steps over all of listing 1, for research.
pub fn ask(epsilon: &str) -> Ask {
    Ask::new(
        LISTING,
        Question::Aggregate(Statistic::Sum, Metric::Steps),
        of(epsilon),
        Purpose::Research,
    )
}

pub fn ask_of(listing: ListingId, epsilon: &str) -> Ask {
    let mut ask = ask(epsilon);
    ask.listing = listing;
    ask
}

/// Every file under a folder, with its bytes.
pub fn files_in(dir: &Path) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let read = |path: std::path::PathBuf| {
        if path.is_dir() { files_in(&path) } else { vec![(path.clone(), fs::read(path).unwrap())] }
    };
    fs::read_dir(dir).unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

pub fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    memchr::memmem::find(haystack, needle).is_some()
}
