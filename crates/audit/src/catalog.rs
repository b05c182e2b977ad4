//! Finding listings by what they cost and what their owners consent to.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet},
};

use twinmarket_proofs::proven_coverage;
use twinmarket_protocol::{
    Address, Amount, Budget, Coverage, Grant, GrantId, Listing, ListingId, Measure, Metric,
    ModelId, MonthlyBudget, Purpose, QueryKind, Set, Terms, Timestamp,
};

use crate::State;

/// Which listings to find, and in what order. Each field that is set must match.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    /// Only this owner's.
    pub owner: Option<Address>,
    /// Whether to include those that are withdrawn.
    pub include_delisted: bool,
    /// Metrics that are all for sale, each for `purpose` and to `buyer`.
    pub metrics: Vec<Metric>,
    /// The same for any measures.
    pub measures: Vec<Measure>,
    /// The least committed floor of days for each of `metrics` and `measures`.
    pub min_coverage: Option<u32>,
    /// Only grants for this purpose count, and there must be one.
    pub purpose: Option<Purpose>,
    /// Only grants that are open to this buyer count, and there must be one.
    pub buyer: Option<Address>,
    /// Only listings whose present snapshot this account vouches for, in each of `metrics`.
    pub attester: Option<Address>,
    /// The least quality.
    pub min_quality: Option<u8>,
    /// The highest present price.
    pub max_price: Option<Amount>,
    /// The least ε that is neither spent nor reserved: with a monthly budget, in the best month.
    pub min_budget: Option<Budget>,
    /// The order. Listings that tie stay in order of number.
    pub sort: SortKey,
}

/// What to put first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortKey {
    /// The oldest.
    #[default]
    Listing,
    /// The cheapest.
    Price,
    /// The highest quality.
    Quality,
    /// The most ε left.
    Budget,
    /// The most metrics for sale.
    Metrics,
    /// The most purposes allowed.
    Purposes,
}

/// A listing, with what is for sale under its grants that count in the search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item<'a> {
    /// Its number.
    pub id: ListingId,
    /// Its record.
    pub listing: &'a Listing,
    /// The metrics whose days can be asked about, alone or in a cohort.
    pub metrics: Set<Metric>,
    /// The floors that its present snapshot commits to.
    pub coverage: Coverage,
    /// Its budget, if that is one for each month.
    pub monthly_budget: Option<&'a MonthlyBudget>,
    /// The models that can be ordered.
    pub models: BTreeSet<ModelId>,
    /// The purposes allowed.
    pub purposes: Set<Purpose>,
    /// Who vouches for which metrics of its present snapshot.
    pub attesters: BTreeMap<Address, Set<Metric>>,
    /// Those grants, oldest first.
    pub grants: Vec<(GrantId, &'a Grant)>,
}

impl Search {
    /// The listings that match at `now`.
    pub fn run<'a>(&self, state: &'a State, now: Timestamp) -> Vec<Item<'a>> {
        let listings = state.listings.iter().filter(|(_, listing)| self.keeps_listing(listing));
        let mut items: BTreeMap<_, _> =
            listings.map(|(&id, it)| (id, Item::new(state, id, it))).collect();
        for (&id, grant) in &state.grants {
            if state.is_in_force(grant, now) && self.counts(state, &grant.terms) {
                items.entry(grant.listing).and_modify(|item| item.offer(id, grant));
            }
        }
        let mut found: Vec<_> = items.into_values().filter(|it| self.keeps_goods(it)).collect();
        found.sort_by(|left, right| self.sort.compare(left, right));
        found
    }

    /// All of `metrics` and `measures`.
    pub fn wanted(&self) -> Set<Measure> {
        self.metrics.iter().map(|&it| it.into()).chain(self.measures.iter().copied()).collect()
    }

    fn keeps_listing(&self, listing: &Listing) -> bool {
        (self.include_delisted || !listing.delisted)
            && self.owner.is_none_or(|owner| owner == listing.owner)
            && self.min_quality.is_none_or(|least| listing.snapshot.quality.score() >= least)
            && self.max_price.is_none_or(|most| listing.price() <= most)
    }

    /// Grants are judged one by one: mood for research and steps for underwriting do not add up to
    /// mood for underwriting.
    fn counts(&self, state: &State, terms: &Terms) -> bool {
        self.purpose.is_none_or(|purpose| terms.purposes.contains(purpose))
            && self.buyer.is_none_or(|buyer| terms.admits(state.asker(buyer)))
    }

    fn keeps_goods(&self, item: &Item) -> bool {
        let wanted = self.wanted();
        let covers = |set: &Set<Metric>| set.measures().covers(wanted);
        let has_floors = |least| wanted.iter().all(|it| item.coverage.floor(it) >= Some(least));
        (!item.grants.is_empty() || (self.purpose.is_none() && self.buyer.is_none()))
            && covers(&item.metrics)
            && self.min_budget.is_none_or(|least| item.budget_left() >= least)
            && self.min_coverage.is_none_or(has_floors)
            && self
                .attester
                .is_none_or(|attester| item.attesters.get(&attester).is_some_and(covers))
    }
}

impl<'a> Item<'a> {
    fn new(state: &'a State, id: ListingId, listing: &'a Listing) -> Self {
        let present = state.attestations_of(id).filter(|(it, _)| it.snapshot == listing.snapshot);
        let attesters = present.map(|(it, metrics)| (it.attester, metrics)).collect();
        Self {
            id,
            listing,
            metrics: Set::EMPTY,
            coverage: proven_coverage(&listing.snapshot, state.coverage_claims.get(&id).copied()),
            monthly_budget: state.monthly_budgets.get(&id),
            models: BTreeSet::new(),
            purposes: Set::EMPTY,
            attesters,
            grants: Vec::new(),
        }
    }

    fn budget_left(&self) -> Budget {
        budget_left(self.listing, self.monthly_budget)
    }

    fn offer(&mut self, id: GrantId, grant: &'a Grant) {
        use QueryKind::{Band, Cohort, Count, Mean, Points, Score, Sum, Threshold};
        self.grants.push((id, grant));
        let terms = &grant.terms;
        let allows = |kinds: &[QueryKind]| kinds.iter().any(|&kind| terms.kinds.contains(kind));
        if allows(&[Mean, Sum, Count, Threshold, Points, Cohort]) {
            let both = self.metrics.measures().iter().chain(terms.metrics.measures().iter());
            self.metrics = both.collect::<Set<Measure>>().into();
        }
        if allows(&[Band, Score]) {
            self.models.extend(&terms.models);
        }
        self.purposes = self.purposes.iter().chain(terms.purposes.iter()).collect();
    }
}

/// The most ε that an answer about some days of the listing's snapshot can cost.
#[doc(hidden)]
pub fn budget_left(listing: &Listing, monthly: Option<&MonthlyBudget>) -> Budget {
    let months = || listing.snapshot.range.months();
    let best_month = monthly.and_then(|budget| months().map(|month| budget.left_in(month)).max());
    best_month.map_or(listing.budget_left(), |best| best.min(listing.budget_left()))
}

impl SortKey {
    fn compare(self, left: &Item, right: &Item) -> Ordering {
        match self {
            Self::Listing => left.id.cmp(&right.id),
            Self::Price => left.listing.price().cmp(&right.listing.price()),
            Self::Quality => right.listing.snapshot.quality.cmp(&left.listing.snapshot.quality),
            Self::Budget => right.budget_left().cmp(&left.budget_left()),
            Self::Metrics => {
                right.metrics.bits().count_ones().cmp(&left.metrics.bits().count_ones())
            }
            Self::Purposes => right.purposes.iter().count().cmp(&left.purposes.iter().count()),
        }
    }
}
