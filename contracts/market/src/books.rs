//! The contract's records, and the log that every change to them goes through.
//!
//! Each table has a fixed storage key, so later code can add tables and still read these.

use ink::storage::{Mapping, traits::ManualKey};
use twinmarket_protocol::{
    Address, Amount, Entry, Event, Grant, GrantId, Listing, ListingId, Order, OrderId, Refusal,
    Status,
};

use crate::{groth16, host};

#[ink::storage_item]
#[derive(Default)]
pub struct Books {
    pub status: Status,
    pub listings: Mapping<ListingId, Listing, ManualKey<1>>,
    pub grants: Mapping<GrantId, Grant, ManualKey<2>>,
    pub orders: Mapping<OrderId, Order, ManualKey<3>>,
    pub credits: Mapping<Address, Amount, ManualKey<4>>,
}

/// Where the pieces of the verifying key are kept.
pub type KeyPieces = Mapping<u8, [u8; groth16::PIECE_LEN], ManualKey<5>>;

/// Refuses with `refusal` unless `condition` holds.
pub fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}

/// Counts one more record and gives its number.
pub fn next_number(count: &mut u64) -> u64 {
    *count = count.saturating_add(1);
    *count
}

impl Books {
    pub fn open(verifying_key: &[u8], proving_key_hash: [u8; 32]) -> Result<Self, Refusal> {
        groth16::install(verifying_key)?;

        let operator = host::caller();
        let status = Status { operator, proving_key_hash, ..Status::default() };
        let mut books = Self { status, ..Self::default() };

        let verifying_key_hash = host::keccak(verifying_key);
        books.log(Event::Deployed { operator, verifying_key_hash, proving_key_hash });
        Ok(books)
    }

    pub fn listing(&self, id: ListingId) -> Result<Listing, Refusal> {
        self.listings.get(id).ok_or(Refusal::UnknownListing)
    }

    /// A listing of the caller's own.
    pub fn own_listing(&self, id: ListingId) -> Result<Listing, Refusal> {
        let listing = self.listing(id)?;
        require(listing.owner == host::caller(), Refusal::NotOwner)?;
        Ok(listing)
    }

    pub fn grant(&self, id: GrantId) -> Result<Grant, Refusal> {
        self.grants.get(id).ok_or(Refusal::UnknownGrant)
    }

    pub fn order(&self, id: OrderId) -> Result<Order, Refusal> {
        self.orders.get(id).ok_or(Refusal::UnknownOrder)
    }

    /// Emits the event and folds it into the log's hash.
    pub fn log(&mut self, event: Event) {
        let head = self.status.log;
        let entry =
            Entry { sequence: head.entries, previous_block: head.block, time: host::now(), event };
        let (topic, data) = entry.into_solidity();
        self.status.log = head.extended(host::block_number(), &topic, &data, host::keccak);
        host::emit(topic, &data);
    }
}
