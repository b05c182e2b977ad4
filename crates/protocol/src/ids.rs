//! Names for accounts and for the contract's records.

use codec::{Decode, Encode};

/// An account as contracts see it: 20 bytes, as on Ethereum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Address(pub [u8; 20]);

impl Address {
    /// The address that nobody holds. The interface uses it for "anyone" and "nobody".
    pub const ZERO: Self = Self([0; 20]);
}

macro_rules! id {
    ($(#[$meta:meta])* $name:ident($number:ty)) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
        #[cfg_attr(feature = "text", derive(serde::Serialize))]
        pub struct $name(pub $number);
    };
}

id!(
    /// A listing's number, from 1.
    ListingId(u64)
);
id!(
    /// A grant's number, from 1.
    GrantId(u64)
);
id!(
    /// An order's number, from 1.
    OrderId(u64)
);
id!(
    /// A subscription's number, from 1.
    SubscriptionId(u64)
);
id!(
    /// A cohort's number, from 1.
    CohortId(u64)
);
id!(
    /// A federation's number, from 1.
    FederationId(u64)
);
id!(
    /// A model's number in the registry, from 1.
    ModelId(u32)
);
