//! Reading the market contract.

use std::collections::BTreeMap;

use alloy_sol_types::SolCall;
use twinmarket_protocol::{
    Address, Amount, Asker, Attestation, Circuit, Coded, CohortId, Generation, Grant, GrantId,
    Listing, ListingId, LogHead, Measure, Metric, Name, Order, OrderId, Refusal, Set, Status,
    Subscription, SubscriptionId, Timestamp, VerifyingKey,
    abi::IMarket as sol,
    cohort::{Cohort, Member},
};

use crate::{Error, Log, block::Block, contract::Contract};

/// The contract's state at one finalized block, so that several reads agree with each other.
pub struct View {
    pub(crate) contract: Contract,
    pub(crate) generation: Generation,
    pub(crate) block: Block,
}

impl View {
    /// The time by which the contract judges deadlines.
    pub async fn clock(&self) -> Result<Timestamp, Error> {
        self.read(sol::clockCall {}).await.map(Timestamp)
    }

    /// The totals and the end of the log.
    pub async fn status(&self) -> Result<Status, Error> {
        self.read(sol::statusCall {}).await.map(Status::from)
    }

    /// The key that the contract checks a circuit's proofs with.
    pub async fn verifying_key(&self, circuit: Circuit) -> Result<VerifyingKey, Error> {
        let bytes = self.read(sol::verifyingKeyCall { circuit: circuit.code() }).await?;
        bytes[..].try_into().map(VerifyingKey).map_err(|_| Error::unreadable("verifying key"))
    }

    /// A listing.
    pub async fn listing(&self, id: ListingId) -> Result<Listing, Error> {
        let raw = self.read(sol::getListingCall { listing: id.0 }).await?;
        raw.try_into().map_err(|_| Error::unreadable("listing"))
    }

    /// Every listing there has been.
    pub async fn listings(&self) -> Result<BTreeMap<ListingId, Listing>, Error> {
        each(self.status().await?.listings, ListingId, async |id| self.listing(id).await).await
    }

    /// Every grant there has been.
    pub async fn grants(&self) -> Result<BTreeMap<GrantId, Grant>, Error> {
        each(self.status().await?.grants, GrantId, async |id| self.grant(id).await).await
    }

    /// Every order there has been.
    pub async fn orders(&self) -> Result<BTreeMap<OrderId, Order>, Error> {
        each(self.status().await?.orders, OrderId, async |id| self.order(id).await).await
    }

    /// What the contract asks of an offer on a listing.
    pub async fn price(&self, id: ListingId) -> Result<Amount, Error> {
        self.read(sol::priceOfCall { listing: id.0 }).await.map(Amount)
    }

    /// A grant.
    pub async fn grant(&self, id: GrantId) -> Result<Grant, Error> {
        let raw = self.read(sol::getGrantCall { grant: id.0 }).await?;
        raw.try_into().map_err(|_| Error::unreadable("grant"))
    }

    /// Every grant that a listing has had, newest first.
    pub async fn grants_of(&self, listing: &Listing) -> Result<Vec<(GrantId, Grant)>, Error> {
        let mut grants = Vec::new();
        let mut next = listing.latest_grant;
        while let Some(id) = next {
            let grant = self.grant(id).await?;
            if grant.previous >= Some(id) {
                return Err(Error::unreadable("grant"));
            }
            next = grant.previous;
            grants.push((id, grant));
        }
        Ok(grants)
    }

    /// An order.
    pub async fn order(&self, id: OrderId) -> Result<Order, Error> {
        let raw = self.read(sol::getOrderCall { order: id.0 }).await?;
        raw.try_into().map_err(|_| Error::unreadable("order"))
    }

    /// A subscription.
    pub async fn subscription(&self, id: SubscriptionId) -> Result<Subscription, Error> {
        self.read(sol::getSubscriptionCall { subscription: id.0 }).await.map(Subscription::from)
    }

    /// Every subscription there has been.
    pub async fn subscriptions(&self) -> Result<BTreeMap<SubscriptionId, Subscription>, Error> {
        let count = self.status().await?.subscriptions;
        each(count, SubscriptionId, async |id| self.subscription(id).await).await
    }

    /// A cohort.
    pub async fn cohort(&self, id: CohortId) -> Result<Cohort, Error> {
        let raw = self.read(sol::getCohortCall { cohort: id.0 }).await?;
        raw.try_into().map_err(|_| Error::unreadable("cohort"))
    }

    /// Every cohort there has been.
    pub async fn cohorts(&self) -> Result<BTreeMap<CohortId, Cohort>, Error> {
        each(self.status().await?.cohorts, CohortId, async |id| self.cohort(id).await).await
    }

    /// An owner's place in a cohort, if they have enrolled.
    pub async fn member(&self, id: CohortId, owner: Address) -> Result<Option<Member>, Error> {
        match self.read(sol::getCohortMemberCall { cohort: id.0, owner: owner.into() }).await {
            Err(Error::Refused(Refusal::NotEnrolled)) => Ok(None),
            raw => raw?.try_into().map(Some).map_err(|_| Error::unreadable("member")),
        }
    }

    /// The name that the operator has registered for a buyer.
    pub async fn name_of(&self, buyer: Address) -> Result<Option<Name>, Error> {
        let text = self.read(sol::nameOfCall { buyer: buyer.into() }).await?;
        Name::unless_empty(text).map_err(|_| Error::unreadable("name"))
    }

    /// A buyer, as a grant sees them.
    pub async fn asker(&self, address: Address) -> Result<Asker, Error> {
        Ok(Asker { address, is_registered: self.name_of(address).await?.is_some() })
    }

    /// The metrics that an attestation covers, which are none if it was not given.
    pub async fn attested(&self, attestation: Attestation) -> Result<Set<Metric>, Error> {
        let call = sol::attestedCall {
            listing: attestation.listing.0,
            snapshot: attestation.snapshot.into(),
            attester: attestation.attester.into(),
        };
        let measures = Set::<Measure>::from_bits(self.read(call).await?);
        measures.map(Set::into).ok_or_else(|| Error::unreadable("attestation"))
    }

    /// What the contract owes an account.
    pub async fn credit(&self, account: Address) -> Result<Amount, Error> {
        self.read(sol::creditOfCall { account: account.into() }).await.map(Amount)
    }

    /// The money that the contract holds.
    pub async fn balance(&self) -> Result<Amount, Error> {
        self.block.balance(self.contract.address).await
    }

    /// The entries after `start`; the whole log for `LogHead::default()`. A dropped, changed or
    /// reordered entry is an error and never a shorter log.
    pub async fn log_since(&self, start: LogHead) -> Result<Log, Error> {
        self.contract.log_between(start, self.status().await?.log).await
    }

    pub(crate) async fn read<C: SolCall>(&self, call: C) -> Result<C::Return, Error> {
        self.contract.read(&self.block, call).await
    }
}

/// The records numbered 1 to `count`.
async fn each<K: Copy + Ord, V>(
    count: u64,
    id: fn(u64) -> K,
    read: impl AsyncFn(K) -> Result<V, Error>,
) -> Result<BTreeMap<K, V>, Error> {
    let mut records = BTreeMap::new();
    for id in (1..=count).map(id) {
        records.insert(id, read(id).await?);
    }
    Ok(records)
}
