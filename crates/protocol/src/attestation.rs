//! A clinic's or a vendor's word for one snapshot.

use codec::{Decode, Encode};

use crate::{Address, Listing, ListingId, Refusal, Snapshot, refusal::require};

/// Who vouches for what. It carries over neither to a later snapshot nor to another listing that
/// copies this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Attestation {
    /// The listing.
    pub listing: ListingId,
    /// Its snapshot at the time, whole: the same commitment could be posted again for other days.
    pub snapshot: Snapshot,
    /// Who checked that against their own records.
    pub attester: Address,
}

impl Attestation {
    /// Checks that it can be given for the listing as it stands.
    pub fn validate(&self, listing: &Listing) -> Result<(), Refusal> {
        require(!listing.delisted, Refusal::Delisted)?;
        require(self.snapshot == listing.snapshot, Refusal::StaleSnapshot)?;
        require(!listing.is_seller(self.attester), Refusal::OwnSnapshot)
    }
}
