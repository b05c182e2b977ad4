//! Who has had something from one owner's data, and who still may.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use serde::{Serialize, Serializer};
use twinmarket_protocol::{
    Address, Amount, Budget, Feature, FederationId, GrantId, ListingId, Metric, OrderState, Set,
    Terms, Timestamp, Window,
    cohort::{MemberState, State},
};

use crate::{
    App, cohort::CohortInfo, consent::or_anyone, market::OnMarket, order::OrderInfo,
    subscription::SubscriptionInfo,
};

/// All that the logs of a home's markets and of training show about the use of an owner's data.
/// In its totals, a cohort's report counts from when it is sent, as it does in the twin's ledger.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Access {
    pub owner: Address,
    /// How many different buyers there were.
    pub buyers: usize,
    pub epsilon_spent: Budget,
    /// How many answers had no privacy guarantee.
    pub unprotected: usize,
    pub earned: Amount,
    pub sales: Vec<Request>,
    /// What was asked for, and not sold.
    pub unsold: Vec<Request>,
    pub training: Vec<Training>,
    /// Those with answers to come.
    pub subscriptions: Vec<Prepaid>,
    pub attestations: Vec<AttesterSeen>,
    pub cohorts: Vec<CohortPlace>,
    pub grants: Vec<GrantInForce>,
}

/// An order on one of the owner's listings.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Request {
    #[serde(flatten)]
    pub on: OnMarket,
    #[serde(flatten)]
    pub order: OrderInfo,
    /// When it settled, or else when it was made.
    pub time: Timestamp,
}

/// A subscription to one of the owner's listings.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Prepaid {
    #[serde(flatten)]
    pub on: OnMarket,
    #[serde(flatten)]
    pub subscription: SubscriptionInfo,
}

/// The owner's part in a federation.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Training {
    pub federation: FederationId,
    pub coordinator: Address,
    pub aggregators: Option<[Address; 2]>,
    pub features: Set<Feature>,
    /// The most that it costs; `None` if it has no privacy guarantee.
    pub epsilon: Option<Budget>,
    pub joined: Timestamp,
    pub ended: Option<Timestamp>,
}

/// Someone who vouches for a snapshot, and so says that they have seen it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct AttesterSeen {
    #[serde(flatten)]
    pub on: OnMarket,
    pub attester: Address,
    pub listing: ListingId,
    pub metrics: Set<Metric>,
    #[serde(skip)]
    pub days: Window,
}

/// A cohort that the owner has sent a report to.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortPlace {
    #[serde(flatten)]
    pub on: OnMarket,
    #[serde(flatten)]
    pub cohort: CohortInfo,
    pub member: MemberState,
}

/// A grant that can still give a sale.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct GrantInForce {
    #[serde(flatten)]
    pub on: OnMarket,
    pub grant: GrantId,
    pub listing: ListingId,
    #[serde(serialize_with = "or_anyone")]
    pub to: Option<Address>,
    #[serde(serialize_with = "in_words")]
    pub terms: Terms,
}

fn in_words<S: Serializer>(terms: &Terms, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(terms)
}

impl App {
    /// Every sale, request and training that touched the data of `owner`, or else of the account.
    pub async fn access(&self, owner: Option<Address>) -> Result<Access> {
        let newest = self.newest_market().await?;
        let owner = match owner {
            Some(owner) => owner,
            None if self.home.keystore().list()?.is_empty() => {
                bail!("This home has no account. Say whose data with --owner ADDRESS.")
            }
            None => self.address()?,
        };
        let contract = newest.federations().await?;
        let training = self.indexed(async |it| it.training_log(&contract).await).await?.content;
        let mut logged = Vec::new();
        for (on, market) in OnMarket::each(&self.markets_of(owner).await?) {
            let log = self.indexed(async |it| it.market_log(market).await).await?;
            logged
                .push((on, twinmarket_audit::Access::of(owner, &log.content, &training, log.now)));
        }
        Ok(Access::of(owner, &logged))
    }
}

/// One kind of record from every market, the oldest market's first.
fn across<T: Clone + 'static>(
    logged: &[(OnMarket, twinmarket_audit::Access)],
    records: fn(&twinmarket_audit::Access) -> &Vec<T>,
) -> impl Iterator<Item = (OnMarket, T)> {
    logged.iter().flat_map(move |(on, it)| records(it).iter().map(|record| (*on, record.clone())))
}

impl Access {
    fn of(owner: Address, logged: &[(OnMarket, twinmarket_audit::Access)]) -> Self {
        let (sales, unsold): (Vec<_>, Vec<_>) = across(logged, |it| &it.requests)
            .map(|(on, it)| Request { on, order: OrderInfo::of(it.id, it.order), time: it.time })
            .partition(|it| it.order.state == OrderState::Settled);
        let cohorts: Vec<_> = across(logged, |it| &it.cohorts)
            .map(|(on, it)| CohortPlace {
                on,
                cohort: CohortInfo::of(it.id, it.cohort, &it.roll),
                member: it.state,
            })
            .collect();

        let orders = sales
            .iter()
            .map(|Request { order, .. }| (order.buyer, order.record.offer.cost(), order.price));
        let summed = cohorts.iter().filter(|it| it.cohort.state != State::Refunded);
        let reports = summed.map(|CohortPlace { cohort, member, .. }| {
            let price = if *member == MemberState::Paid { cohort.price } else { Amount::ZERO };
            (cohort.buyer, cohort.epsilon.into(), price)
        });
        let all: Vec<(Address, Budget, Amount)> = orders.chain(reports).collect();
        let shares = all.iter().map(|(.., price)| price.split_fee_down().0.0);

        // The markets share one federation contract.
        let enrolments = logged.iter().take(1).flat_map(|(_, it)| &it.enrolments);
        let training = enrolments.map(|it| Training {
            federation: it.federation,
            coordinator: it.coordinator,
            aggregators: it.plan.aggregators,
            features: it.plan.features,
            epsilon: it.plan.guarantee.map(|promise| promise.epsilon),
            joined: it.joined,
            ended: it.ended,
        });
        let attestations =
            across(logged, |it| &it.attestations).map(|(on, (it, metrics))| AttesterSeen {
                on,
                attester: it.attester,
                listing: it.listing,
                metrics,
                days: it.snapshot.range,
            });
        let grants = across(logged, |it| &it.grants).map(|(on, (id, grant))| GrantInForce {
            on,
            grant: id,
            listing: grant.listing,
            to: grant.terms.buyer,
            terms: grant.terms,
        });
        let subscriptions = across(logged, |it| &it.subscriptions)
            .map(|(on, (id, it))| Prepaid { on, subscription: SubscriptionInfo::of(id, &it) });
        Self {
            owner,
            buyers: all.iter().map(|(buyer, ..)| buyer).collect::<BTreeSet<_>>().len(),
            epsilon_spent: all.iter().fold(Budget::ZERO, |spent, (_, cost, _)| spent.plus(*cost)),
            unprotected: sales.iter().filter(|it| it.order.epsilon.is_none()).count(),
            earned: Amount(shares.fold(0, u128::saturating_add)),
            sales,
            unsold,
            training: training.collect(),
            subscriptions: subscriptions.collect(),
            attestations: attestations.collect(),
            cohorts,
            grants: grants.collect(),
        }
    }
}
