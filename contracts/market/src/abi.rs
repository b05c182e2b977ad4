//! The interface's structs once more, in the types that ink!'s dispatcher can decode.
//!
//! The checks are `twinmarket_protocol::abi`'s; this only moves fields across.
#![allow(non_snake_case, reason = "the fields keep their Solidity names")]

use alloc::vec::Vec;

use ink::{
    Address,
    sol::{FixedBytes, SolErrorEncode},
};
use twinmarket_protocol::{self as protocol, Refusal, abi::IMarket as sol};

/// A refusal, which reverts as the Solidity error of its name.
pub struct Revert(Refusal);

impl From<Refusal> for Revert {
    fn from(refusal: Refusal) -> Self {
        Self(refusal)
    }
}

impl SolErrorEncode for Revert {
    fn encode(&self) -> Vec<u8> {
        self.0.selector().to_vec()
    }
}

pub fn address(address: Address) -> protocol::Address {
    protocol::Address(address.0)
}

/// An ink! type that stands for the alloy type `T`.
trait Mirror<T> {
    fn from_alloy(value: T) -> Self;
    fn into_alloy(self) -> T;
}

macro_rules! mirror_unchanged {
    ($($type:ty),+) => {$(
        impl Mirror<$type> for $type {
            fn from_alloy(value: Self) -> Self {
                value
            }

            fn into_alloy(self) -> Self {
                self
            }
        }
    )+};
}

mirror_unchanged!(bool, u8, u16, u32, u64, u128, Vec<u32>);

impl Mirror<alloy_primitives::Address> for Address {
    fn from_alloy(value: alloy_primitives::Address) -> Self {
        Self::from(value.into_array())
    }

    fn into_alloy(self) -> alloy_primitives::Address {
        self.0.into()
    }
}

impl<const N: usize> Mirror<alloy_primitives::FixedBytes<N>> for FixedBytes<N> {
    fn from_alloy(value: alloy_primitives::FixedBytes<N>) -> Self {
        Self(value.0)
    }

    fn into_alloy(self) -> alloy_primitives::FixedBytes<N> {
        self.0.into()
    }
}

impl<T, M: Mirror<T>> Mirror<[T; 2]> for [M; 2] {
    fn from_alloy(value: [T; 2]) -> Self {
        value.map(M::from_alloy)
    }

    fn into_alloy(self) -> [T; 2] {
        self.map(M::into_alloy)
    }
}

macro_rules! mirror_structs {
    ($($name:ident { $($field:ident: $type:ty,)+ })+) => {$(
        #[derive(ink::SolEncode, ink::SolDecode)]
        pub struct $name {
            $($field: $type,)+
        }

        impl Mirror<sol::$name> for $name {
            fn from_alloy(value: sol::$name) -> Self {
                Self { $($field: Mirror::from_alloy(value.$field),)+ }
            }

            fn into_alloy(self) -> sol::$name {
                sol::$name { $($field: self.$field.into_alloy(),)+ }
            }
        }
    )+};
}

macro_rules! arguments {
    ($($name:ident),+) => {$(
        impl $name {
            pub fn checked(self) -> Result<protocol::$name, Refusal> {
                self.into_alloy().try_into()
            }
        }
    )+};
}

macro_rules! results {
    ($($name:ident),+) => {$(
        impl $name {
            pub fn of(record: protocol::$name) -> Self {
                Self::from_alloy(sol::$name::from(record))
            }
        }
    )+};
}

arguments!(Snapshot, Terms, Offer);
results!(Listing, Grant, Order, Status);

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
    Status {
        operator: Address,
        provingKeyHash: FixedBytes<32>,
        listings: u64,
        grants: u64,
        orders: u64,
        escrowed: u128,
        credited: u128,
        logEntries: u64,
        logBlock: u64,
        logHash: FixedBytes<32>,
    }
}
