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
    App, cohort::CohortInfo, consent::or_anyone, order::OrderInfo, subscription::SubscriptionInfo,
};

/// All that the two logs show about the use of an owner's data. In its totals, a cohort's report
/// counts from when it is sent, as it does in the twin's ledger.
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
    pub subscriptions: Vec<SubscriptionInfo>,
    pub attestations: Vec<AttesterSeen>,
    pub cohorts: Vec<CohortPlace>,
    pub grants: Vec<GrantInForce>,
}

/// An order on one of the owner's listings.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Request {
    #[serde(flatten)]
    pub order: OrderInfo,
    /// When it settled, or else when it was made.
    pub time: Timestamp,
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
    pub cohort: CohortInfo,
    pub member: MemberState,
}

/// A grant that can still give a sale.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct GrantInForce {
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
        let market = self.market().await?;
        let owner = match owner {
            Some(owner) => owner,
            None if self.home.keystore().list()?.is_empty() => {
                bail!("This home has no account. Say whose data with --owner ADDRESS.")
            }
            None => self.address()?,
        };
        let contract = market.federations().await?;
        let sales = self.indexed(async |it| it.market_log(&market).await).await?;
        let training = self.indexed(async |it| it.training_log(&contract).await).await?;
        let logged =
            twinmarket_audit::Access::of(owner, &sales.content, &training.content, sales.now);
        Ok(Access::of(owner, logged))
    }
}

impl Access {
    fn of(owner: Address, logged: twinmarket_audit::Access) -> Self {
        let (sales, unsold): (Vec<_>, Vec<_>) = (logged.requests.into_iter())
            .map(|it| Request { order: OrderInfo::of(it.id, it.order), time: it.time })
            .partition(|it| it.order.state == OrderState::Settled);
        let cohorts: Vec<_> = (logged.cohorts.into_iter())
            .map(|it| CohortPlace {
                cohort: CohortInfo::of(it.id, it.cohort, &it.roll),
                member: it.state,
            })
            .collect();

        let orders = sales
            .iter()
            .map(|Request { order, .. }| (order.buyer, order.record.offer.cost(), order.price));
        let summed = cohorts.iter().filter(|it| it.cohort.state != State::Refunded);
        let reports = summed.map(|CohortPlace { cohort, member }| {
            let price = if *member == MemberState::Paid { cohort.price } else { Amount::ZERO };
            (cohort.buyer, cohort.epsilon.into(), price)
        });
        let all: Vec<(Address, Budget, Amount)> = orders.chain(reports).collect();
        let shares = all.iter().map(|(.., price)| price.split_fee_down().0.0);

        let training = logged.enrolments.iter().map(|it| Training {
            federation: it.federation,
            coordinator: it.coordinator,
            aggregators: it.plan.aggregators,
            features: it.plan.features,
            epsilon: it.plan.guarantee.map(|promise| promise.epsilon),
            joined: it.joined,
            ended: it.ended,
        });
        let attestations = logged.attestations.into_iter().map(|(it, metrics)| AttesterSeen {
            attester: it.attester,
            listing: it.listing,
            metrics,
            days: it.snapshot.range,
        });
        let grants = logged.grants.into_iter().map(|(id, grant)| GrantInForce {
            grant: id,
            listing: grant.listing,
            to: grant.terms.buyer,
            terms: grant.terms,
        });
        let subscriptions = logged.subscriptions.iter();
        Self {
            owner,
            buyers: all.iter().map(|(buyer, ..)| buyer).collect::<BTreeSet<_>>().len(),
            epsilon_spent: all.iter().fold(Budget::ZERO, |spent, (_, cost, _)| spent.plus(*cost)),
            unprotected: sales.iter().filter(|it| it.order.epsilon.is_none()).count(),
            earned: Amount(shares.fold(0, u128::saturating_add)),
            sales,
            unsold,
            training: training.collect(),
            subscriptions: subscriptions.map(|(id, it)| SubscriptionInfo::of(*id, it)).collect(),
            attestations: attestations.collect(),
            cohorts,
            grants: grants.collect(),
        }
    }
}
