//! The market's records, whether read from the contract or rebuilt from the log.

use std::collections::{BTreeMap, BTreeSet};

use twinmarket_node_client::{Error, View};
use twinmarket_protocol::{
    Address, Amount, Asker, Attestation, CohortId, CoverageClaim, Day, Entry, Event, Grant,
    GrantId, Listing, ListingId, Metric, MonthlyBudget, Name, Order, OrderId, Quality, Refusal,
    Scalar, Set, Snapshot, Status, Subscription, SubscriptionId, Timestamp, Window,
    cohort::{Action, Cohort, Member, Roll},
};

use crate::replay::Replay;

/// Everything that the contract stores.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// The totals.
    pub status: Status,
    /// Every listing.
    pub listings: BTreeMap<ListingId, Listing>,
    /// Every grant.
    pub grants: BTreeMap<GrantId, Grant>,
    /// Every order.
    pub orders: BTreeMap<OrderId, Order>,
    /// Every subscription.
    pub subscriptions: BTreeMap<SubscriptionId, Subscription>,
    /// Every cohort.
    pub cohorts: BTreeMap<CohortId, Cohort>,
    /// Every owner's place in each.
    pub members: BTreeMap<(CohortId, Address), Member>,
    /// The roll of each cohort that has a table, or a seat with no report.
    pub rolls: BTreeMap<CohortId, Roll>,
    /// The days that each seat reads, for as long as the contract keeps them.
    pub seats: BTreeMap<(CohortId, Address), Window>,
    /// The registered buyers.
    pub names: BTreeMap<Address, Name>,
    /// The metrics that each attestation in force covers.
    pub attestations: BTreeMap<Attestation, Set<Metric>>,
    /// What each account is owed, for those that are owed anything.
    pub credits: BTreeMap<Address, Amount>,
    /// The market that this one succeeds.
    pub predecessor: Option<Address>,
    /// What each listing that has moved from there has become here.
    pub moves: BTreeMap<ListingId, ListingId>,
    /// The budgets that are one for each month.
    pub monthly_budgets: BTreeMap<ListingId, MonthlyBudget>,
    /// What was last published of each listing's coverage, true or not.
    pub coverage_claims: BTreeMap<ListingId, CoverageClaim>,
    /// For each listing whose relayer repeats a quality, the last day of the snapshot that it was
    /// scored for. Only the log shows this.
    pub quality_dates: BTreeMap<ListingId, Day>,
}

impl State {
    /// Asks the contract for each record in turn. It cannot list names, members and attestations, so those
    /// are the ones that `entries` mention, and the names of the orders' buyers.
    pub(crate) async fn read(view: &View, entries: &[Entry]) -> Result<Self, Error> {
        let mut state = Self {
            status: view.status().await?,
            listings: view.listings().await?,
            grants: view.grants().await?,
            orders: view.orders().await?,
            subscriptions: view.subscriptions().await?,
            cohorts: view.cohorts().await?,
            predecessor: view.predecessor().await?,
            ..Self::default()
        };
        state.read_beside_listings(view, entries).await?;
        for id in (1..=state.status.cohorts).map(CohortId) {
            state.set_roll(id, view.roll(id).await?);
        }
        let mut named: BTreeSet<Address> = state.orders.values().map(|order| order.buyer).collect();
        for entry in entries {
            match entry.event {
                Event::BuyerNamed { buyer, .. } => named.extend([buyer]),
                Event::ListingMoved { previous, .. } => {
                    state.moves.extend(view.moved_to(previous).await?.map(|id| (previous, id)));
                }
                Event::Attested { attestation, .. } => {
                    state.set_attested(attestation, view.attested(attestation).await?);
                }
                Event::Cohort { cohort, action: Action::Enrol { grant, .. }, .. }
                | Event::SeatTaken { cohort, grant, .. } => {
                    let listing =
                        state.grants.get(&grant).and_then(|it| state.listings.get(&it.listing));
                    let Some(owner) = listing.map(|listing| listing.owner) else { continue };
                    let place = (cohort, owner);
                    state.members.extend(view.member(cohort, owner).await?.map(|it| (place, it)));
                    state.seats.extend(view.seat(cohort, owner).await?.map(|it| (place, it)));
                }
                _ => {}
            }
        }
        for buyer in named {
            state.set_name(buyer, view.name_of(buyer).await?);
        }
        let owners = state.listings.values().map(|listing| listing.owner);
        let buyers = state
            .orders
            .values()
            .map(|order| order.buyer)
            .chain(state.cohorts.values().map(|it| it.buyer));
        let payees: BTreeSet<Address> =
            owners.chain(buyers).chain([state.status.operator]).collect();
        for account in payees {
            state.credits.insert(account, view.credit(account).await?);
        }
        state.credits.retain(|_, credit| *credit > Amount::ZERO);
        Ok(state)
    }

    /// A month can be used only if some snapshot has covered it, so those are the years read.
    async fn read_beside_listings(&mut self, view: &View, entries: &[Entry]) -> Result<(), Error> {
        let posted = entries.iter().filter_map(|entry| match entry.event {
            Event::Listed { listing, snapshot, .. }
            | Event::SnapshotPosted { listing, snapshot, .. } => Some((listing, snapshot.range)),
            _ => None,
        });
        let present = self.listings.iter().map(|(&id, listing)| (id, listing.snapshot.range));
        for (id, range) in posted.chain(present).collect::<BTreeSet<_>>() {
            let Some(listing) = self.listings.get(&id) else { continue };
            let Some(read) = view.monthly_budget(id, listing, range).await? else { continue };
            let unused = MonthlyBudget::new(read.per_month());
            let budget = self.monthly_budgets.entry(id).or_insert(unused);
            for &(year, used) in read.trimmed().years() {
                *budget.year_mut(year) = used;
            }
        }
        for &id in self.listings.keys() {
            self.coverage_claims.extend(view.coverage_claim(id).await?.map(|claim| (id, claim)));
        }
        Ok(())
    }

    /// The records that a whole log leads to, with no proof or rule checked again.
    pub fn after(entries: &[Entry]) -> Self {
        let mut replay = Replay::new(None);
        entries.iter().for_each(|entry| replay.apply(entry));
        replay.finish().0
    }

    /// A buyer, as a grant sees them.
    pub fn asker(&self, address: Address) -> Asker {
        Asker { address, is_registered: self.names.contains_key(&address) }
    }

    /// The attestations of any of a listing's snapshots.
    pub fn attestations_of(
        &self,
        listing: ListingId,
    ) -> impl Iterator<Item = (Attestation, Set<Metric>)> {
        let least = Window::new(Day::MIN, Day::MIN).map(|range| {
            let snapshot =
                Snapshot { commitment: Scalar::ZERO, range, quality: Quality::rounded_down(0) };
            Attestation { listing, snapshot, attester: Address::ZERO }
        });
        let onward = least
            .into_iter()
            .flat_map(|least| self.attestations.range(least..))
            .map(|(it, metrics)| (*it, *metrics));
        onward.take_while(move |(it, _)| it.listing == listing)
    }

    /// A grant and the listing that it opens.
    pub(crate) fn consent(&self, id: GrantId) -> Result<(&Grant, &Listing), Refusal> {
        let grant = self.grants.get(&id).ok_or(Refusal::UnknownGrant)?;
        Ok((grant, self.listings.get(&grant.listing).ok_or(Refusal::UnknownListing)?))
    }

    /// A cohort's table, and how many in it have yet to report.
    pub fn roll(&self, id: CohortId) -> Roll {
        self.rolls.get(&id).cloned().unwrap_or_default()
    }

    pub(crate) fn set_roll(&mut self, id: CohortId, roll: Roll) {
        self.rolls.remove(&id);
        self.rolls.extend((roll != Roll::default()).then_some((id, roll)));
    }

    pub(crate) fn set_name(&mut self, buyer: Address, name: Option<Name>) {
        self.names.remove(&buyer);
        self.names.extend(name.map(|name| (buyer, name)));
    }

    pub(crate) fn set_attested(&mut self, attestation: Attestation, metrics: Set<Metric>) {
        self.attestations.remove(&attestation);
        self.attestations.extend((!metrics.is_empty()).then_some((attestation, metrics)));
    }

    /// Whether a grant can still give a sale at `now`, as far as consent goes.
    pub(crate) fn is_in_force(&self, grant: &Grant, now: Timestamp) -> bool {
        self.listings.get(&grant.listing).is_some_and(|it| grant.check_active(it, now).is_ok())
    }

    /// The names of the records in which the two states differ.
    pub(crate) fn differences(&self, other: &Self) -> Vec<String> {
        let totals = (self.status != other.status).then(|| "the totals".to_owned());
        let predecessor =
            (self.predecessor != other.predecessor).then(|| "the predecessor".to_owned());
        (totals.into_iter().chain(predecessor))
            .chain(
                differing(&self.moves, &other.moves).map(|id| format!("the move of listing {id}")),
            )
            .chain(
                differing(&self.monthly_budgets, &other.monthly_budgets)
                    .map(|id| format!("the months of listing {id}")),
            )
            .chain(
                differing(&self.coverage_claims, &other.coverage_claims)
                    .map(|id| format!("the coverage of listing {id}")),
            )
            .chain(differing(&self.listings, &other.listings).map(|id| format!("listing {id}")))
            .chain(differing(&self.grants, &other.grants).map(|id| format!("grant {id}")))
            .chain(differing(&self.orders, &other.orders).map(|id| format!("order {id}")))
            .chain(
                differing(&self.subscriptions, &other.subscriptions)
                    .map(|id| format!("subscription {id}")),
            )
            .chain(differing(&self.cohorts, &other.cohorts).map(|id| format!("cohort {id}")))
            .chain(
                differing(&self.members, &other.members)
                    .map(|(id, who)| format!("the place of {who} in cohort {id}")),
            )
            .chain(
                differing(&self.rolls, &other.rolls).map(|id| format!("the roll of cohort {id}")),
            )
            .chain(
                differing(&self.seats, &other.seats)
                    .map(|(id, who)| format!("the seat of {who} in cohort {id}")),
            )
            .chain(differing(&self.names, &other.names).map(|who| format!("the name of {who}")))
            .chain(
                differing(&self.attestations, &other.attestations)
                    .map(|it| format!("an attestation of listing {}", it.listing)),
            )
            .chain(
                differing(&self.credits, &other.credits).map(|who| format!("the credit of {who}")),
            )
            .collect()
    }
}

/// The keys whose values differ, or that only one side has.
pub(crate) fn differing<'a, K: Ord, V: PartialEq>(
    left: &'a BTreeMap<K, V>,
    right: &'a BTreeMap<K, V>,
) -> impl Iterator<Item = &'a K> {
    let only_right = right.keys().filter(|key| !left.contains_key(key));
    left.keys().chain(only_right).filter(|key| left.get(key) != right.get(key))
}
