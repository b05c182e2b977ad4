//! Moving an interface's structs into the types that ink!'s dispatcher can decode.
//!
//! The checks are `twinmarket_protocol::abi`'s; this only moves fields across.

use alloc::vec::Vec;

use ink::{
    Address,
    sol::{FixedBytes, SolErrorEncode},
};
use twinmarket_protocol::{self as protocol, Refusal};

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

/// An address from a caller, in the protocol's type.
pub fn address(address: Address) -> protocol::Address {
    protocol::Address(address.0)
}

/// An ink! type that stands for the alloy type `T`.
pub trait Mirror<T> {
    /// The same value in ink!'s type.
    fn from_alloy(value: T) -> Self;
    /// The same value in alloy's type.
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

/// Declares ink!'s version of each struct of the interface that is in scope as `sol`.
#[macro_export]
macro_rules! mirror_structs {
    ($($name:ident { $($field:ident: $type:ty,)+ })+) => {$(
        #[derive(ink::SolEncode, ink::SolDecode)]
        pub struct $name {
            $($field: $type,)+
        }

        impl $crate::abi::Mirror<sol::$name> for $name {
            fn from_alloy(value: sol::$name) -> Self {
                Self { $($field: $crate::abi::Mirror::from_alloy(value.$field),)+ }
            }

            fn into_alloy(self) -> sol::$name {
                sol::$name { $($field: $crate::abi::Mirror::into_alloy(self.$field),)+ }
            }
        }
    )+};
}

/// Gives each struct `checked`, which turns a caller's argument into the protocol's type.
#[macro_export]
macro_rules! arguments {
    ($($name:ident: $type:ty),+) => {$(
        impl $name {
            pub fn checked(self) -> Result<$type, twinmarket_protocol::Refusal> {
                $crate::abi::Mirror::into_alloy(self).try_into()
            }
        }
    )+};
}

/// Gives each struct `of`, which makes a message's result from the protocol's type.
#[macro_export]
macro_rules! results {
    ($($name:ident: $type:ty),+) => {$(
        impl $name {
            pub fn of(record: $type) -> Self {
                $crate::abi::Mirror::from_alloy(sol::$name::from(record))
            }
        }
    )+};
}
