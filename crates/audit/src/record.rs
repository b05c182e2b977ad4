//! Log entries with the parties that they concern filled in, to search and to print.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use twinmarket_protocol::{
    Address, Amount, Attestation, CohortId, Day, Entry, Epsilon, Event, GrantId, History,
    ListingId, OrderId, Period, Purpose, Query, SubscriptionId, Timestamp, cohort::Action,
};

/// What an entry is about. An entry about an order carries all that is known of the order.
#[derive(Clone, Copy, Debug, Default, Serialize)]
struct Subject {
    listing: Option<ListingId>,
    grant: Option<GrantId>,
    order: Option<OrderId>,
    owner: Option<Address>,
    buyer: Option<Address>,
    #[serde(serialize_with = "in_words")]
    query: Option<Query>,
    epsilon: Option<Epsilon>,
    purpose: Option<Purpose>,
    price: Option<Amount>,
    /// Who was paid, in a withdrawal.
    account: Option<Address>,
}

fn in_words<S: Serializer>(query: &Option<Query>, serializer: S) -> Result<S::Ok, S::Error> {
    query.map(|query| query.to_string()).serialize(serializer)
}

/// One entry of the log.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// Its position, from 0.
    pub sequence: u64,
    /// The kind of change, as a word that never changes.
    pub event: &'static str,
    /// When it happened.
    pub time: Timestamp,
    #[serde(flatten)]
    subject: Subject,
    /// The change in a sentence.
    pub summary: String,
}

impl Record {
    /// The names of its fields as it is serialized.
    pub const FIELDS: &[&str] = &[
        "sequence", "event", "time", "listing", "grant", "order", "owner", "buyer", "query",
        "epsilon", "purpose", "price", "account", "summary",
    ];
}

/// Which records to keep. Each field that is set must match.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    /// About this listing.
    pub listing: Option<ListingId>,
    /// About this owner's listings, or a payment to them.
    pub owner: Option<Address>,
    /// About this buyer's orders, a grant that names them, or a payment to them.
    pub buyer: Option<Address>,
    /// On or after this day, in UTC.
    pub from: Option<Day>,
    /// On or before this day, in UTC.
    pub to: Option<Day>,
}

impl Filter {
    fn keeps(&self, record: &Record) -> bool {
        let Subject { listing, owner, buyer, account, .. } = record.subject;
        (self.listing.is_none() || self.listing == listing)
            && (self.owner.is_none() || self.owner == owner.or(account))
            && (self.buyer.is_none() || self.buyer == buyer.or(account))
            && self.spans(record.time)
    }

    pub(crate) fn spans(&self, time: Timestamp) -> bool {
        let day = time.0 / Timestamp::DAY;
        self.from.is_none_or(|from| u64::from(from.number()) <= day)
            && self.to.is_none_or(|to| day <= u64::from(to.number()))
    }
}

/// The records of a whole log that pass `filter`.
pub fn records(entries: &[Entry], filter: &Filter) -> Vec<Record> {
    let mut subjects = Subjects::default();
    let record = |entry: &Entry| {
        let (event, summary) = describe(&entry.event);
        let subject = subjects.of(&entry.event);
        Record { sequence: entry.sequence, event, time: entry.time, subject, summary }
    };
    entries.iter().map(record).filter(|record| filter.keeps(record)).collect()
}

#[derive(Default)]
struct Subjects {
    listings: BTreeMap<ListingId, Subject>,
    grants: BTreeMap<GrantId, Subject>,
    orders: BTreeMap<OrderId, Subject>,
    subscriptions: BTreeMap<SubscriptionId, Subject>,
    cohorts: BTreeMap<CohortId, Subject>,
    members: BTreeMap<(CohortId, Option<Address>), Subject>,
}

fn known<K: Ord>(subjects: &BTreeMap<K, Subject>, key: K) -> Subject {
    subjects.get(&key).copied().unwrap_or_default()
}

impl Subjects {
    fn place_in(&self, id: CohortId, grant: GrantId) -> Subject {
        let Subject { listing, grant, owner, .. } = known(&self.grants, grant);
        Subject { listing, grant, owner, ..known(&self.cohorts, id) }
    }

    fn in_cohort(&mut self, id: CohortId, by: Address, action: &Action) -> Subject {
        match *action {
            Action::Offer { offer, .. } => *self.cohorts.entry(id).or_insert(Subject {
                buyer: Some(by),
                epsilon: Some(offer.epsilon),
                purpose: Some(offer.purpose),
                price: Some(offer.price),
                ..Subject::default()
            }),
            Action::Enrol { grant, .. } => {
                let subject = self.place_in(id, grant);
                *self.members.entry((id, subject.owner)).or_insert(subject)
            }
            Action::Claim { owner, .. } | Action::Release { owner } => {
                known(&self.members, (id, Some(owner)))
            }
            _ => known(&self.cohorts, id),
        }
    }

    fn of(&mut self, event: &Event) -> Subject {
        match *event {
            Event::Listed { listing, owner, .. } => {
                let subject =
                    Subject { listing: Some(listing), owner: Some(owner), ..Subject::default() };
                *self.listings.entry(listing).or_insert(subject)
            }
            Event::Granted { grant, listing, ref terms, .. } => {
                let subject = Subject {
                    grant: Some(grant),
                    buyer: terms.buyer,
                    ..known(&self.listings, listing)
                };
                *self.grants.entry(grant).or_insert(subject)
            }
            Event::Offered { order, buyer, offer, price, .. } => {
                *self.orders.entry(order).or_insert(Subject {
                    order: Some(order),
                    buyer: Some(buyer),
                    query: Some(offer.query),
                    epsilon: offer.epsilon,
                    purpose: Some(offer.purpose),
                    price: Some(price),
                    ..known(&self.grants, offer.grant)
                })
            }
            Event::SnapshotPosted { listing, .. }
            | Event::RelayerReplaced { listing, .. }
            | Event::BudgetMadeMonthly { listing, .. }
            | Event::ListingMoved { listing, .. }
            | Event::CoveragePublished { listing, .. }
            | Event::Delisted { listing, .. } => known(&self.listings, listing),
            Event::Revoked { grant, .. } => known(&self.grants, grant),
            Event::Approved { order, .. }
            | Event::Confirmed { order, .. }
            | Event::Settled { order, .. }
            | Event::Renewed { order, .. }
            | Event::Refunded { order, .. } => known(&self.orders, order),
            Event::Subscribed { subscription, order, .. } => {
                let first = known(&self.orders, order);
                self.subscriptions
                    .insert(subscription, Subject { order: None, price: None, ..first });
                first
            }
            Event::SubscriptionEnded { subscription, .. } => {
                known(&self.subscriptions, subscription)
            }
            Event::Cohort { cohort, by, ref action } => self.in_cohort(cohort, by, action),
            Event::TableAsked { cohort, .. } => known(&self.cohorts, cohort),
            Event::SeatTaken { cohort, grant, .. } => self.place_in(cohort, grant),
            Event::BuyerNamed { buyer, .. } => Subject { buyer: Some(buyer), ..Subject::default() },
            Event::Attested { attestation, .. } => known(&self.listings, attestation.listing),
            Event::Withdrawn { account, .. } => {
                Subject { account: Some(account), ..Subject::default() }
            }
            _ => Subject::default(),
        }
    }
}

fn describe(event: &Event) -> (&'static str, String) {
    match event {
        Event::Deployed { operator, .. } => ("deployed", format!("market opened by {operator}")),
        Event::Listed { listing, owner, snapshot, base_price, budget, .. } => (
            "listed",
            format!(
                "listing {listing} by {owner}: {}, quality {}, base price {base_price}, budget ε = {budget}",
                snapshot.range,
                snapshot.quality.score()
            ),
        ),
        Event::SnapshotPosted { listing, snapshot, .. } => (
            "snapshot-posted",
            format!(
                "listing {listing} now covers {}, quality {}",
                snapshot.range,
                snapshot.quality.score()
            ),
        ),
        Event::RelayerReplaced { listing, relayer, .. } => {
            ("relayer-replaced", format!("listing {listing} is now served by {relayer}"))
        }
        Event::Delisted { listing, .. } => ("delisted", format!("listing {listing} withdrawn")),
        Event::Granted { grant, listing, terms, .. } => {
            ("granted", format!("grant {grant} on listing {listing}: {terms}"))
        }
        Event::Revoked { grant, .. } => ("revoked", format!("grant {grant} revoked")),
        Event::Offered { order, buyer, offer, price, .. } => (
            "offered",
            format!(
                "order {order} by {buyer} under grant {}: {offer}, for {}, price {price}",
                offer.grant, offer.purpose
            ),
        ),
        Event::Approved { order, .. } => ("approved", format!("order {order} approved")),
        Event::Confirmed { order, .. } => ("confirmed", format!("order {order} confirmed")),
        Event::Settled { order, owner_share, fee, .. } => {
            ("settled", format!("order {order} settled: {owner_share} to the owner, fee {fee}"))
        }
        Event::Refunded { order, reason, .. } => {
            ("refunded", format!("order {order} refunded: {reason}"))
        }
        Event::Subscribed { subscription, order, answers, period, each } => (
            "subscribed",
            format!(
                "subscription {subscription} starts with order {order}: {answers} answers, one every {}, at up to {each} each",
                Period::from_code(*period).unwrap_or(Period::Seconds(*period))
            ),
        ),
        Event::Renewed { subscription, order } => {
            ("renewed", format!("order {order} paid for by subscription {subscription}"))
        }
        Event::SubscriptionEnded { subscription, by, refund } => (
            "subscription-ended",
            format!("subscription {subscription} ended by {by}: {refund} back to the buyer"),
        ),
        Event::Cohort { cohort, by, action } => crate::cohorts::describe(*cohort, *by, action),
        Event::TableAsked { cohort, table } => {
            ("table-asked", format!("cohort {cohort}: its table is the {table}"))
        }
        Event::SeatTaken { cohort, grant, .. } => {
            ("seat-taken", format!("cohort {cohort}: a seat under grant {grant}"))
        }
        Event::BuyerNamed { buyer, name: Some(name), .. } => {
            ("buyer-registered", format!("buyer {buyer} registered as {name}"))
        }
        Event::BuyerNamed { buyer, name: None, .. } => {
            ("buyer-unregistered", format!("buyer {buyer} taken off the register"))
        }
        Event::Attested { attestation: Attestation { listing, attester, .. }, metrics } => {
            if metrics.is_empty() {
                (
                    "attestation-retracted",
                    format!(
                        "attester {attester} no longer vouches for a snapshot of listing {listing}"
                    ),
                )
            } else {
                (
                    "attested",
                    format!(
                        "attester {attester} vouches for {metrics} in the snapshot of listing {listing}"
                    ),
                )
            }
        }
        Event::Withdrawn { account, amount } => {
            ("withdrawn", format!("{amount} paid to {account}"))
        }
        Event::Succeeds { predecessor } => {
            ("succeeds", format!("market takes over from {predecessor}"))
        }
        Event::BudgetMadeMonthly { listing, per_month } => (
            "budget-made-monthly",
            format!("listing {listing} sells up to ε = {per_month} about each calendar month"),
        ),
        Event::ListingMoved { listing, previous, history: History { spent, sales, .. } } => (
            "listing-moved",
            format!(
                "listing {listing} goes on from the earlier market's listing {previous}, with ε = {spent} spent and sales at {sales}"
            ),
        ),
        Event::CoveragePublished { listing, claim, .. } => {
            ("coverage-published", format!("listing {listing} states {}", claim.floors))
        }
        _ => ("unknown", "an entry that this version cannot describe".to_owned()),
    }
}
