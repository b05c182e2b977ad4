//! The contract's records, as the market's rules ask for them.
//!
//! Each table has a fixed storage key, so later code can add tables and still read these.

use ink::storage::{Mapping, traits::ManualKey};
use twinmarket_common::host;
use twinmarket_protocol::{
    Address, Amount, Attestation, Budget, CohortId, CoverageClaim, Event, Grant, GrantId,
    KeyHashes, Listing, ListingId, Metric, ModelQuery, ModelTerms, MonthlyBudget, Name, Order,
    OrderId, Refusal, Set, Status, Subscription, SubscriptionId, Timestamp, Window, YearOfUse,
    cohort::{Cohort, Member, Roll},
    market::{self, Books as _, Counter},
};

use crate::{groth16, predecessor, registry};

#[ink::storage_item]
#[derive(Default)]
pub struct Books {
    pub status: Status,
    /// Here and not among the `credits`, which saves every sale a storage item.
    pub operator_credit: Amount,
    /// The market that this one succeeds, or zero.
    pub predecessor: Address,
    pub listings: Mapping<ListingId, Listing, ManualKey<1>>,
    pub grants: Mapping<GrantId, Grant, ManualKey<2>>,
    pub orders: Mapping<OrderId, Order, ManualKey<3>>,
    pub credits: Mapping<Address, Amount, ManualKey<4>>,
    pub subscriptions: Mapping<SubscriptionId, Subscription, ManualKey<5>>,
    pub names: Mapping<Address, Name, ManualKey<6>>,
    pub attestations: Mapping<Attestation, Set<Metric>, ManualKey<7>>,
    pub cohorts: Mapping<CohortId, Cohort, ManualKey<8>>,
    pub members: Mapping<(CohortId, Address), Member, ManualKey<9>>,
    pub budgets_per_month: Mapping<ListingId, Budget, ManualKey<10>>,
    pub years: Mapping<(ListingId, u32), YearOfUse, ManualKey<11>>,
    pub coverages: Mapping<ListingId, CoverageClaim, ManualKey<12>>,
    /// By their numbers on the predecessor.
    pub moves: Mapping<ListingId, ListingId, ManualKey<13>>,
    pub rolls: Mapping<CohortId, Roll, ManualKey<14>>,
    pub seats: Mapping<(CohortId, Address), Window, ManualKey<15>>,
}

/// Counts one more record and gives its number.
pub fn count_one(count: &mut u64) -> u64 {
    *count = count.saturating_add(1);
    *count
}

impl Books {
    /// The verifying keys are in the order of the circuits' codes.
    pub fn open(
        federation: Address,
        verifying_keys: [&[u8]; 2],
        proving_keys: KeyHashes,
        predecessor: Address,
    ) -> Result<Self, Refusal> {
        groth16::install(verifying_keys)?;

        let operator = host::caller();
        let status = Status { operator, federation, proving_keys, ..Status::default() };
        let mut books = Self { status, predecessor, ..Self::default() };

        let verifying_keys = KeyHashes(verifying_keys.map(host::keccak));
        books.log(Event::Deployed { operator, federation, verifying_keys, proving_keys });
        if predecessor != Address::ZERO {
            predecessor::check_may_succeed(predecessor, federation)?;
            books.log(Event::Succeeds { predecessor });
        }
        Ok(books)
    }
}

impl market::Books for Books {
    fn caller(&self) -> Address {
        host::caller()
    }

    fn now(&self) -> Timestamp {
        host::now()
    }

    fn log(&mut self, event: Event) {
        host::log(&mut self.status.log, event);
    }

    fn next_number(&mut self, counter: Counter) -> u64 {
        count_one(match counter {
            Counter::Listings => &mut self.status.listings,
            Counter::Grants => &mut self.status.grants,
            Counter::Orders => &mut self.status.orders,
            Counter::Subscriptions => &mut self.status.subscriptions,
        })
    }

    fn listing(&self, id: ListingId) -> Result<Listing, Refusal> {
        self.listings.get(id).ok_or(Refusal::UnknownListing)
    }

    fn put_listing(&mut self, id: ListingId, listing: &Listing) {
        self.listings.insert(id, listing);
    }

    fn grant(&self, id: GrantId) -> Result<Grant, Refusal> {
        self.grants.get(id).ok_or(Refusal::UnknownGrant)
    }

    fn put_grant(&mut self, id: GrantId, grant: &Grant) {
        self.grants.insert(id, grant);
    }

    fn order(&self, id: OrderId) -> Result<Order, Refusal> {
        self.orders.get(id).ok_or(Refusal::UnknownOrder)
    }

    fn put_order(&mut self, id: OrderId, order: &Order) {
        self.orders.insert(id, order);
    }

    fn subscription(&self, id: SubscriptionId) -> Result<Subscription, Refusal> {
        self.subscriptions.get(id).ok_or(Refusal::UnknownSubscription)
    }

    fn put_subscription(&mut self, id: SubscriptionId, subscription: &Subscription) {
        self.subscriptions.insert(id, subscription);
    }

    fn is_named(&self, buyer: Address) -> bool {
        self.names.contains(buyer)
    }

    fn put_name(&mut self, buyer: Address, name: Option<&Name>) {
        if let Some(name) = name {
            self.names.insert(buyer, name);
        } else {
            self.names.remove(buyer);
        }
    }

    fn attested(&self, attestation: &Attestation) -> Set<Metric> {
        self.attestations.get(attestation).unwrap_or(Set::EMPTY)
    }

    fn put_attestation(&mut self, attestation: &Attestation, metrics: Set<Metric>) {
        if metrics.is_empty() {
            self.attestations.remove(attestation);
        } else {
            self.attestations.insert(attestation, &metrics);
        }
    }

    fn monthly_budget(&self, id: ListingId, window: Window) -> Option<MonthlyBudget> {
        let mut budget = MonthlyBudget::new(self.budgets_per_month.get(id)?);
        for year in MonthlyBudget::years_of(window) {
            *budget.year_mut(year) = self.years.get((id, year)).unwrap_or_default();
        }
        Some(budget)
    }

    /// One that was read has a year, so one with none is new.
    fn put_monthly_budget(&mut self, id: ListingId, budget: &MonthlyBudget) {
        if budget.years().is_empty() {
            self.budgets_per_month.insert(id, &budget.per_month());
        }
        for (year, used) in budget.years() {
            self.years.insert((id, *year), used);
        }
    }

    fn put_coverage(&mut self, id: ListingId, claim: &CoverageClaim) {
        self.coverages.insert(id, claim);
    }

    fn moved_to(&self, previous: ListingId) -> Option<ListingId> {
        self.moves.get(previous)
    }

    fn put_move(&mut self, previous: ListingId, id: ListingId) {
        self.moves.insert(previous, &id);
    }

    fn roll(&self, id: CohortId) -> Roll {
        self.rolls.get(id).unwrap_or_default()
    }

    fn put_roll(&mut self, id: CohortId, roll: &Roll) {
        self.rolls.insert(id, roll);
    }

    fn seat(&self, id: CohortId, owner: Address) -> Option<Window> {
        self.seats.get((id, owner))
    }

    fn put_seat(&mut self, id: CohortId, owner: Address, days: Option<Window>) {
        if let Some(days) = days {
            self.seats.insert((id, owner), &days);
        } else {
            self.seats.remove((id, owner));
        }
    }

    fn model_terms(&self, query: &ModelQuery) -> Result<ModelTerms, Refusal> {
        registry::terms_of(self.status.federation, query.model)
    }

    fn credit_of(&self, account: Address) -> Amount {
        self.credit(account)
    }

    fn clear_credit(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        self.strike_out(account, amount)
    }

    fn take_back(&mut self, amount: Amount) -> Result<(), Refusal> {
        self.unhold(amount)
    }
}
