//! `IMarket`'s arguments once more, in the types that ink!'s dispatcher can decode.
#![allow(non_snake_case, reason = "the fields keep their Solidity names")]

use alloc::vec::Vec;

use ink::{
    Address,
    sol::{DynBytes, FixedBytes},
};
use twinmarket_common::{arguments, mirror_structs};
use twinmarket_protocol::{
    self as protocol, OrderId, Refusal, Scalar,
    abi::{IMarket as sol, IMarket2 as sol2},
    cohort,
};

arguments!(Snapshot: protocol::Snapshot, Terms: protocol::Terms, Offer: protocol::Offer, CohortOffer: cohort::Offer);

impl From<CohortTally> for cohort::Tally {
    fn from(tally: CohortTally) -> Self {
        Self { root: tally.root.0, count: tally.count, contents: tally.contents.0 }
    }
}

#[derive(ink::SolDecode)]
pub struct Settlement {
    pub order: u64,
    pub key: FixedBytes<32>,
    pub proof: DynBytes,
}

impl Settlement {
    pub fn checked(&self) -> Result<protocol::Settlement, Refusal> {
        let (key, proof) = (Scalar::from_bytes(*self.key)?, self.proof[..].try_into()?);
        Ok(protocol::Settlement { order: OrderId(self.order), key, proof })
    }
}

#[derive(ink::SolDecode)]
pub struct Coverage {
    floors: u128,
    root: FixedBytes<32>,
}

impl Coverage {
    pub fn checked(&self) -> Result<protocol::CoverageClaim, Refusal> {
        let floors = protocol::Coverage::from_bits(self.floors);
        Ok(protocol::CoverageClaim { floors, root: Scalar::from_bytes(*self.root)? })
    }
}

#[derive(ink::SolDecode)]
pub struct Table {
    metric: u8,
    column: u8,
    terms: Vec<i32>,
    bySex: bool,
    ageEdges: Vec<i32>,
    bandMetric: u8,
    bandEdges: Vec<i32>,
    attester: Address,
}

impl Table {
    pub fn checked(self) -> Result<cohort::Table, Refusal> {
        let Self { metric, column, terms, bySex, ageEdges, bandMetric, bandEdges, attester } = self;
        let attester = attester.0.into();
        sol2::Table { metric, column, terms, bySex, ageEdges, bandMetric, bandEdges, attester }
            .try_into()
    }
}

mirror_structs! {
    Snapshot {
        commitment: FixedBytes<32>,
        firstDay: u32,
        lastDay: u32,
        quality: u8,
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
}
