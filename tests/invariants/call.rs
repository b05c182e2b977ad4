//! Every message of the market that changes anything.

use alloy_sol_types::SolCall;
use twinmarket_protocol::{
    abi::{IMarket as sol, IMarket2 as sol2},
    cohort::Action,
    *,
};

/// A settlement, and whether its proof was made for that order and key.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    pub settlement: Settlement,
    pub is_honest: bool,
}

#[derive(Clone, Debug)]
pub enum Call {
    List { relayer: Address, snapshot: Snapshot, price: Amount, budget: Budget },
    ListMonthly { relayer: Address, snapshot: Snapshot, price: Amount, per_month: Budget },
    Move { previous: ListingId, relayer: Address, snapshot: Snapshot, price: Amount },
    Cover(ListingId, CoverageClaim),
    Post(ListingId, Snapshot),
    Replace(ListingId, Address),
    Delist(ListingId),
    Grant(ListingId, Terms),
    Revoke(GrantId),
    Offer(Offer),
    Approve(OrderId),
    Confirm(OrderId, Scalar),
    Settle(Attempt),
    Batch(Vec<Attempt>),
    Decline(OrderId, RefundReason),
    Cancel(OrderId),
    Expire(OrderId),
    Subscribe { first: Offer, answers: u32, period: u32 },
    Renew(SubscriptionId, Offer),
    End(SubscriptionId),
    Cohort(CohortId, Action),
    Table(cohort::Offer, cohort::Table),
    Seat(CohortId, GrantId),
    Name(Address, Option<Name>),
    Attest(ListingId, Snapshot, Set<Metric>),
    Withdraw(Address),
}

impl Call {
    /// How many messages these stand for.
    pub const MESSAGES: usize = 32;

    pub fn encode(&self) -> Vec<u8> {
        match self.clone() {
            Self::List { relayer, snapshot, price, budget } => {
                let arguments = (relayer.into(), snapshot.into(), price.0, budget.0);
                sol::createListingCall::new(arguments).abi_encode()
            }
            Self::ListMonthly { relayer, snapshot, price, per_month } => {
                let arguments = (relayer.into(), snapshot.into(), price.0, per_month.0);
                sol2::createMonthlyListingCall::new(arguments).abi_encode()
            }
            Self::Move { previous, relayer, snapshot, price } => {
                let arguments = (previous.0, relayer.into(), snapshot.into(), price.0);
                sol2::moveListingCall::new(arguments).abi_encode()
            }
            Self::Cover(id, it) => sol2::publishCoverageCall::new((id.0, it.into())).abi_encode(),
            Self::Post(id, it) => sol::postSnapshotCall::new((id.0, it.into())).abi_encode(),
            Self::Replace(id, it) => sol::replaceRelayerCall::new((id.0, it.into())).abi_encode(),
            Self::Delist(id) => sol::delistCall::new((id.0,)).abi_encode(),
            Self::Grant(id, terms) => sol::grantCall::new((id.0, terms.into())).abi_encode(),
            Self::Revoke(id) => sol::revokeCall::new((id.0,)).abi_encode(),
            Self::Offer(offer) => sol::offerCall::new((offer.into(),)).abi_encode(),
            Self::Approve(id) => sol::approveCall::new((id.0,)).abi_encode(),
            Self::Confirm(id, it) => sol::confirmCall::new((id.0, it.into())).abi_encode(),
            Self::Settle(attempt) => {
                let sol::Settlement { order, key, proof } = attempt.settlement.into();
                sol::settleCall { order, key, proof }.abi_encode()
            }
            Self::Batch(attempts) => {
                let settlements = attempts.iter().map(|it| it.settlement.into()).collect();
                sol::settleBatchCall { settlements }.abi_encode()
            }
            Self::Decline(id, reason) => sol::declineCall::new((id.0, reason.code())).abi_encode(),
            Self::Cancel(id) => sol::cancelCall::new((id.0,)).abi_encode(),
            Self::Expire(id) => sol::expireCall::new((id.0,)).abi_encode(),
            Self::Subscribe { first, answers, period } => {
                sol::subscribeCall::new((first.into(), answers, period)).abi_encode()
            }
            Self::Renew(id, offer) => sol::renewCall::new((id.0, offer.into())).abi_encode(),
            Self::End(id) => sol::endSubscriptionCall::new((id.0,)).abi_encode(),
            Self::Cohort(id, action) => action.to_call(id),
            Self::Table(offer, it) => {
                sol2::offerTableCall::new((offer.into(), it.into())).abi_encode()
            }
            Self::Seat(id, grant) => sol2::takeSeatCall::new((id.0, grant.0)).abi_encode(),
            Self::Name(buyer, name) => {
                sol::nameBuyerCall::new((buyer.into(), Name::or_empty(name))).abi_encode()
            }
            Self::Attest(id, snapshot, metrics) => {
                sol::attestCall::new((id.0, snapshot.into(), metrics.bits())).abi_encode()
            }
            Self::Withdraw(account) => sol::withdrawCall::new((account.into(),)).abi_encode(),
        }
    }

    /// The message's name in the interface.
    pub fn name(&self) -> &'static str {
        let selector = *self.encode().first_chunk().unwrap();
        let added = sol2::IMarket2Calls::name_by_selector(selector);
        sol::IMarketCalls::name_by_selector(selector).or(added).unwrap()
    }
}

/// A call with its sender, and its payment in the chain's unit.
#[derive(Clone, Debug)]
pub struct Move {
    pub by: Address,
    pub call: Call,
    pub value: u128,
}

impl Move {
    pub fn free(by: Address, call: Call) -> Self {
        Self { by, call, value: 0 }
    }
}
