//! The market's messages, with the protocol's types.

use alloy_sol_types::SolCall;
use twinmarket_protocol::{
    Address, Amount, Budget, Coded, CohortId, Event, GrantId, ListingId, Metric, Name, Offer,
    OrderId, RefundReason, Refusal, Scalar, Set, Settlement, Snapshot, SubscriptionId, Terms,
    abi::IMarket as sol, cohort::Action,
};

use crate::{Account, AccountId, Error, Market};

impl Market {
    /// Lists a snapshot for `owner`, to be served by `relayer`.
    pub async fn create_listing(
        &self,
        owner: &Account,
        relayer: Address,
        snapshot: Snapshot,
        base_price: Amount,
        budget: Budget,
    ) -> Result<ListingId, Error> {
        let call = sol::createListingCall {
            relayer: relayer.into(),
            snapshot: snapshot.into(),
            basePrice: base_price.0,
            budget: budget.0,
        };
        match self.send(owner, &call, Amount::ZERO).await? {
            Event::Listed { listing, .. } => Ok(listing),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Sets the snapshot that later offers are made against.
    pub async fn post_snapshot(
        &self,
        seller: &Account,
        listing: ListingId,
        snapshot: Snapshot,
    ) -> Result<(), Error> {
        let call = sol::postSnapshotCall { listing: listing.0, snapshot: snapshot.into() };
        self.send_free(seller, call).await
    }

    /// Hands a listing to another relayer key.
    pub async fn replace_relayer(
        &self,
        owner: &Account,
        listing: ListingId,
        relayer: Address,
    ) -> Result<(), Error> {
        let call = sol::replaceRelayerCall { listing: listing.0, relayer: relayer.into() };
        self.send_free(owner, call).await
    }

    /// Withdraws a listing for good.
    pub async fn delist(&self, owner: &Account, listing: ListingId) -> Result<(), Error> {
        self.send_free(owner, sol::delistCall { listing: listing.0 }).await
    }

    /// Gives consent.
    pub async fn grant(
        &self,
        owner: &Account,
        listing: ListingId,
        terms: Terms,
    ) -> Result<GrantId, Error> {
        self.check_takes_terms(&terms)?;
        let call = sol::grantCall { listing: listing.0, terms: terms.into() };
        match self.send(owner, &call, Amount::ZERO).await? {
            Event::Granted { grant, .. } => Ok(grant),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Withdraws consent for good.
    pub async fn revoke(&self, owner: &Account, grant: GrantId) -> Result<(), Error> {
        self.send_free(owner, sol::revokeCall { grant: grant.0 }).await
    }

    /// Checks that the contract would take an offer, and gives its fee and deposit.
    pub async fn cost_of_offer(
        &self,
        buyer: AccountId,
        offer: Offer,
        payment: Amount,
    ) -> Result<Amount, Error> {
        self.check_takes_offer(&offer)?;
        self.0.cost(buyer, &sol::offerCall { offer: offer.into() }.abi_encode(), payment).await
    }

    /// Makes an offer. Any `payment` above the price is credited back.
    pub async fn offer(
        &self,
        buyer: &Account,
        offer: Offer,
        payment: Amount,
    ) -> Result<OrderId, Error> {
        self.check_takes_offer(&offer)?;
        match self.send(buyer, &sol::offerCall { offer: offer.into() }, payment).await? {
            Event::Offered { order, .. } => Ok(order),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Lets an offer go ahead under a grant that asks for approval.
    pub async fn approve(&self, owner: &Account, order: OrderId) -> Result<(), Error> {
        self.send_free(owner, sol::approveCall { order: order.0 }).await
    }

    /// Binds the buyer to pay for the key to the locked answer with this commitment.
    pub async fn confirm(
        &self,
        buyer: &Account,
        order: OrderId,
        confirmation: Scalar,
    ) -> Result<(), Error> {
        let call = sol::confirmCall { order: order.0, confirmation: confirmation.into() };
        self.send_free(buyer, call).await
    }

    /// Publishes an answer's key. The node learns it from the dry run, even if this then fails.
    pub async fn settle(&self, seller: &Account, settlement: &Settlement) -> Result<(), Error> {
        let sol::Settlement { order, key, proof } = (*settlement).into();
        self.send_free(seller, sol::settleCall { order, key, proof }).await
    }

    /// Publishes up to 32 keys in one transaction, and gives the orders that settled. The contract
    /// leaves out any that it would refuse by itself.
    pub async fn settle_batch(
        &self,
        seller: &Account,
        batch: &[Settlement],
    ) -> Result<Vec<OrderId>, Error> {
        let settlements = batch.iter().map(|&settlement| settlement.into()).collect();
        let data = sol::settleBatchCall { settlements }.abi_encode();
        let settled = |event| match event {
            Event::Settled { order, .. } => Ok(order),
            _ => Err(Error::unreadable("receipt")),
        };
        self.0.send_for_all(seller, &data, Amount::ZERO).await?.into_iter().map(settled).collect()
    }

    /// Refunds an order as its seller.
    pub async fn decline(
        &self,
        seller: &Account,
        order: OrderId,
        reason: RefundReason,
    ) -> Result<(), Error> {
        self.send_free(seller, sol::declineCall { order: order.0, reason: reason.code() }).await
    }

    /// Refunds an unconfirmed order as its buyer.
    pub async fn cancel(&self, buyer: &Account, order: OrderId) -> Result<(), Error> {
        self.send_free(buyer, sol::cancelCall { order: order.0 }).await
    }

    /// Refunds an overdue order. Anyone may.
    pub async fn expire(&self, anyone: &Account, order: OrderId) -> Result<(), Error> {
        self.send_free(anyone, sol::expireCall { order: order.0 }).await
    }

    /// Prepays `answers`, one for each `period`, and makes the `first` offer. The period is in
    /// seconds, or the code of any [`Period`](twinmarket_protocol::Period).
    pub async fn subscribe(
        &self,
        buyer: &Account,
        first: Offer,
        answers: u32,
        period: u32,
        payment: Amount,
    ) -> Result<SubscriptionId, Error> {
        self.check_takes_offer(&first).and(self.check_takes_period(period))?;
        let call = sol::subscribeCall { first: first.into(), answers, period };
        match self.send(buyer, &call, payment).await? {
            Event::Subscribed { subscription, .. } => Ok(subscription),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Makes a subscription's next offer.
    pub async fn renew(
        &self,
        buyer: &Account,
        subscription: SubscriptionId,
        offer: Offer,
    ) -> Result<OrderId, Error> {
        let call = sol::renewCall { subscription: subscription.0, offer: offer.into() };
        match self.send(buyer, &call, Amount::ZERO).await? {
            Event::Renewed { order, .. } => Ok(order),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Ends a subscription as either side, and gives the balance that is credited to its buyer.
    pub async fn end_subscription(
        &self,
        party: &Account,
        subscription: SubscriptionId,
    ) -> Result<Amount, Error> {
        let call = sol::endSubscriptionCall { subscription: subscription.0 };
        match self.send(party, &call, Amount::ZERO).await? {
            Event::SubscriptionEnded { refund, .. } => Ok(refund),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Takes an action in a cohort, and gives that cohort's number, which for an offer is a new one.
    pub async fn act_in(
        &self,
        from: &Account,
        id: CohortId,
        action: Action,
    ) -> Result<CohortId, Error> {
        match self.0.send(from, &action.to_call(id), action.payment()).await? {
            Event::Cohort { cohort, .. } => Ok(cohort),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Checks that the contract would take an action, and gives its fee and deposit.
    pub async fn cost_in(
        &self,
        from: AccountId,
        id: CohortId,
        action: &Action,
    ) -> Result<Amount, Error> {
        self.0.cost(from, &action.to_call(id), action.payment()).await
    }

    /// Registers a buyer, or with no name takes them off the register.
    pub async fn name_buyer(
        &self,
        operator: &Account,
        buyer: Address,
        name: Option<Name>,
    ) -> Result<(), Error> {
        let call = sol::nameBuyerCall { buyer: buyer.into(), name: Name::or_empty(name) };
        self.send_free(operator, call).await
    }

    /// Vouches for these metrics of a listing's snapshot, or with none retracts.
    pub async fn attest(
        &self,
        attester: &Account,
        listing: ListingId,
        snapshot: Snapshot,
        metrics: Set<Metric>,
    ) -> Result<(), Error> {
        self.check_knows(metrics.measures())?;
        let (listing, snapshot, metrics) = (listing.0, snapshot.into(), metrics.bits());
        self.send_free(attester, sol::attestCall { listing, snapshot, metrics }).await
    }

    /// Pays `account` whatever it is owed, which may be nothing, and gives the amount. Anyone may.
    pub async fn withdraw(&self, anyone: &Account, account: Address) -> Result<Amount, Error> {
        let call = sol::withdrawCall { account: account.into() };
        match self.send(anyone, &call, Amount::ZERO).await {
            Ok(Event::Withdrawn { amount, .. }) => Ok(amount),
            Ok(_) => Err(Error::unreadable("receipt")),
            Err(Error::Refused(Refusal::NothingToWithdraw)) => Ok(Amount::ZERO),
            Err(other) => Err(other),
        }
    }

    async fn send_free(&self, from: &Account, call: impl SolCall) -> Result<(), Error> {
        self.send(from, &call, Amount::ZERO).await.map(drop)
    }
}
