//! `IFederation`'s structs once more, in the types that ink!'s dispatcher can decode.
#![allow(non_snake_case, reason = "the fields keep their Solidity names")]

use ink::{Address, sol::FixedBytes};
use twinmarket_common::{arguments, mirror_structs, results};
use twinmarket_protocol::{self as protocol, abi::IFederation as sol, federation};

arguments!(Plan: federation::Plan, Tally: federation::Tally);
results!(
    Federation: federation::Federation,
    Member: federation::Member,
    Round: federation::Round,
    RegisteredModel: protocol::RegisteredModel,
    Totals: federation::Totals
);

mirror_structs! {
    Plan {
        aggregators: [Address; 2],
        settings: FixedBytes<32>,
        features: u32,
        rounds: u32,
        minReports: u32,
        roundSeconds: u32,
        openToAll: bool,
        epsilon: u32,
        deltaExponent: u8,
        rhoPerRound: u64,
    }
    Federation {
        coordinator: Address,
        plan: Plan,
        keys: [FixedBytes<32>; 2],
        members: u32,
        round: u32,
        released: u32,
        completed: u32,
        rhoSpent: u64,
        model: FixedBytes<32>,
        finished: bool,
        registered: u32,
    }
    Member {
        invited: bool,
        firstRound: u32,
        absentFrom: u32,
    }
    Tally {
        root: FixedBytes<32>,
        count: u32,
        list: FixedBytes<32>,
        share: FixedBytes<32>,
    }
    Round {
        state: u8,
        step: u32,
        members: u32,
        deadline: u64,
        modelIn: FixedBytes<32>,
        tallies: [Tally; 2],
        modelOut: FixedBytes<32>,
    }
    RegisteredModel {
        federation: u64,
        hash: FixedBytes<32>,
        features: u32,
        commitment: FixedBytes<32>,
    }
    Totals {
        federations: u64,
        models: u32,
        logEntries: u64,
        logBlock: u64,
        logHash: FixedBytes<32>,
    }
}
