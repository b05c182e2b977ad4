//! `IMarket`'s structs once more, in the types that ink!'s dispatcher can decode.
#![allow(non_snake_case, reason = "the fields keep their Solidity names")]

use alloc::vec::Vec;

use ink::{Address, sol::FixedBytes};
use twinmarket_common::{arguments, mirror_structs, results};
use twinmarket_protocol::{self as protocol, abi::IMarket as sol, cohort};

arguments!(Snapshot: protocol::Snapshot, Terms: protocol::Terms, Offer: protocol::Offer, CohortOffer: cohort::Offer);
results!(
    Listing: protocol::Listing,
    Grant: protocol::Grant,
    Order: protocol::Order,
    Subscription: protocol::Subscription,
    Cohort: cohort::Cohort,
    CohortMember: cohort::Member,
    Status: protocol::Status
);

impl From<CohortTally> for cohort::Tally {
    fn from(tally: CohortTally) -> Self {
        Self { root: tally.root.0, count: tally.count, contents: tally.contents.0 }
    }
}

mirror_structs! {
    Snapshot {
        commitment: FixedBytes<32>,
        firstDay: u32,
        lastDay: u32,
        quality: u8,
    }
    Listing {
        owner: Address,
        relayer: Address,
        snapshot: Snapshot,
        basePrice: u128,
        budget: u32,
        spent: u32,
        reserved: u32,
        sales: u32,
        aborts: u32,
        delisted: bool,
        latestGrant: u64,
    }
    Terms {
        buyer: Address,
        metrics: u32,
        features: u32,
        kinds: u32,
        models: Vec<u32>,
        aggregators: [Address; 2],
        purposes: u32,
        maxEpsilon: u16,
        maxSales: u32,
        expires: u64,
        conditions: u32,
    }
    Grant {
        listing: u64,
        terms: Terms,
        sales: u32,
        reserved: u32,
        revoked: bool,
        previous: u64,
    }
    Query {
        kind: u8,
        subject: u32,
        firstDay: u32,
        lastDay: u32,
        features: u32,
        weights: FixedBytes<32>,
    }
    Offer {
        grant: u64,
        snapshot: FixedBytes<32>,
        query: Query,
        epsilon: u16,
        purpose: u8,
        nonce: FixedBytes<16>,
        noiseTable: FixedBytes<32>,
        buyerKey: FixedBytes<32>,
        deadline: u64,
    }
    Order {
        offer: Offer,
        buyer: Address,
        listing: u64,
        snapshot: Snapshot,
        price: u128,
        state: u8,
        approved: bool,
        confirmation: FixedBytes<32>,
        settler: Address,
        key: FixedBytes<32>,
        refundReason: u8,
    }
    Subscription {
        buyer: Address,
        listing: u64,
        each: u128,
        period: u32,
        remaining: u32,
        due: u64,
        latestOrder: u64,
        ended: bool,
    }
    CohortQuestion {
        summary: u8,
        bins: u8,
        metric: u8,
        firstDay: u32,
        lastDay: u32,
    }
    CohortOffer {
        question: CohortQuestion,
        epsilon: u16,
        purpose: u8,
        price: u128,
        minSize: u32,
        maxSize: u32,
        minQuality: u8,
        aggregators: [Address; 2],
        buyerKey: FixedBytes<32>,
        closes: u64,
        deadline: u64,
    }
    CohortTally {
        root: FixedBytes<32>,
        count: u32,
        contents: FixedBytes<32>,
    }
    Cohort {
        offer: CohortOffer,
        buyer: Address,
        state: u8,
        keys: [FixedBytes<32>; 2],
        tallied: [bool; 2],
        tallies: [CohortTally; 2],
        enrolled: u32,
        claimed: u32,
    }
    CohortMember {
        grant: u64,
        report: FixedBytes<32>,
        state: u8,
    }
    LogHead {
        entries: u64,
        block: u64,
        hash: FixedBytes<32>,
    }
    Status {
        operator: Address,
        federation: Address,
        provingKeyHashes: [FixedBytes<32>; 2],
        listings: u64,
        grants: u64,
        orders: u64,
        subscriptions: u64,
        cohorts: u64,
        escrowed: u128,
        credited: u128,
        log: LogHead,
    }
}
