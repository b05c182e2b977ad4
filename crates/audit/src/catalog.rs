//! Finding listings by what they cost and what their owners consent to.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet},
};

use twinmarket_protocol::{
    Address, Amount, Budget, Grant, GrantId, Listing, ListingId, Metric, ModelId, Purpose,
    QueryKind, Set, Terms, Timestamp,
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
    /// The least ε that is neither spent nor reserved.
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
    /// The metrics whose mean, sum or count can be ordered, alone or in a cohort.
    pub metrics: Set<Metric>,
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

    fn keeps_listing(&self, listing: &Listing) -> bool {
        (self.include_delisted || !listing.delisted)
            && self.owner.is_none_or(|owner| owner == listing.owner)
            && self.min_quality.is_none_or(|least| listing.snapshot.quality.score() >= least)
            && self.max_price.is_none_or(|most| listing.price() <= most)
            && self.min_budget.is_none_or(|least| listing.budget_left() >= least)
    }

    /// Grants are judged one by one: mood for research and steps for underwriting do not add up to
    /// mood for underwriting.
    fn counts(&self, state: &State, terms: &Terms) -> bool {
        self.purpose.is_none_or(|purpose| terms.purposes.contains(purpose))
            && self.buyer.is_none_or(|buyer| terms.admits(state.asker(buyer)))
    }

    fn keeps_goods(&self, item: &Item) -> bool {
        let covers = |set: &Set<Metric>| self.metrics.iter().all(|&metric| set.contains(metric));
        (!item.grants.is_empty() || (self.purpose.is_none() && self.buyer.is_none()))
            && covers(&item.metrics)
            && self
                .attester
                .is_none_or(|attester| item.attesters.get(&attester).is_some_and(covers))
    }
}

impl<'a> Item<'a> {
    fn new(state: &State, id: ListingId, listing: &'a Listing) -> Self {
        let present = state.attestations_of(id).filter(|(it, _)| it.snapshot == listing.snapshot);
        let attesters = present.map(|(it, metrics)| (it.attester, metrics)).collect();
        Self {
            id,
            listing,
            metrics: Set::EMPTY,
            models: BTreeSet::new(),
            purposes: Set::EMPTY,
            attesters,
            grants: Vec::new(),
        }
    }

    fn offer(&mut self, id: GrantId, grant: &'a Grant) {
        self.grants.push((id, grant));
        let terms = &grant.terms;
        let allows = |kinds: &[QueryKind]| kinds.iter().any(|&kind| terms.kinds.contains(kind));
        if allows(&[QueryKind::Mean, QueryKind::Sum, QueryKind::Count, QueryKind::Cohort]) {
            self.metrics = self.metrics.iter().chain(terms.metrics.iter()).collect();
        }
        if allows(&[QueryKind::Band, QueryKind::Score]) {
            self.models.extend(&terms.models);
        }
        self.purposes = self.purposes.iter().chain(terms.purposes.iter()).collect();
    }
}

impl SortKey {
    fn compare(self, left: &Item, right: &Item) -> Ordering {
        match self {
            Self::Listing => left.id.cmp(&right.id),
            Self::Price => left.listing.price().cmp(&right.listing.price()),
            Self::Quality => right.listing.snapshot.quality.cmp(&left.listing.snapshot.quality),
            Self::Budget => right.listing.budget_left().cmp(&left.listing.budget_left()),
            Self::Metrics => right.metrics.iter().count().cmp(&left.metrics.iter().count()),
            Self::Purposes => right.purposes.iter().count().cmp(&left.purposes.iter().count()),
        }
    }
}
