//! The operator's word for who a buyer is, and anyone's for what a snapshot holds.

use super::books::Books;
use crate::{
    Address, Attestation, Event, ListingId, Metric, Name, Refusal, Set, Snapshot, refusal::require,
};

/// Registers a buyer's public name, or with none removes it.
pub fn name_buyer(
    books: &mut impl Books,
    buyer: Address,
    name: Option<Name>,
) -> Result<(), Refusal> {
    let by = books.caller();
    books.obey(require(by == books.operator(), Refusal::NotOperator))?;
    books.obey(require(name.is_some() || books.is_named(buyer), Refusal::NotRegistered))?;

    books.put_name(buyer, name.as_ref());

    books.log(Event::BuyerNamed { by, buyer, name });
    Ok(())
}

/// With no metrics it retracts, which works for an earlier snapshot too.
pub fn attest(
    books: &mut impl Books,
    listing: ListingId,
    snapshot: Snapshot,
    metrics: Set<Metric>,
) -> Result<(), Refusal> {
    let attestation = Attestation { listing, snapshot, attester: books.caller() };
    if metrics.is_empty() {
        books.obey(require(!books.attested(&attestation).is_empty(), Refusal::NotAttested))?;
    } else {
        books.obey(attestation.validate(&books.listing(listing)?))?;
    }

    books.put_attestation(&attestation, metrics);

    books.log(Event::Attested { attestation, metrics });
    Ok(())
}
