//! A sale as an AuditEvent (<https://hl7.org/fhir/R4/auditevent.html>).

use serde_json::{Value, json};
use twinmarket_protocol::{Address, Entry, Order, OrderId};

use super::names::{Names, concept, hl7, party, patient, purpose_codings};
use crate::State;

const EXPORT: &str = "110106";
const DESTINATION: &str = "110152";
const SOURCE: &str = "110153";

/// The Bundle's entry for the order that `seller` settled in `entry`, or `None` if the log has no
/// such order.
pub(super) fn audit_event(
    names: &Names,
    state: &State,
    id: OrderId,
    seller: Address,
    entry: &Entry,
) -> Option<Value> {
    let Order { offer, buyer, listing, price, .. } = state.orders.get(&id)?;
    let (owner, consent) = (state.listings.get(listing)?.owner, names.url("grant", offer.grant.0));
    let details = [
        ("sequence", entry.sequence.to_string()),
        ("listing", listing.to_string()),
        ("epsilon", offer.epsilon.map_or("none".to_owned(), |epsilon| epsilon.to_string())),
        ("price", price.to_string()),
    ];
    let details = details.map(|(name, value)| json!({ "type": name, "valueString": value }));

    let resource = json!({
        "resourceType": "AuditEvent",
        "type": dicom(EXPORT),
        "subtype": [hl7("iso-21089-lifecycle", "disclose")],
        "action": "R",
        "recorded": entry.time,
        "outcome": "0",
        "purposeOfEvent": [{ "coding": purpose_codings(offer.purpose) }],
        "agent": [
            {
                "type": concept(dicom(DESTINATION)),
                "who": party(*buyer),
                "requestor": true,
                "policy": [consent],
            },
            { "type": concept(dicom(SOURCE)), "who": party(seller), "requestor": false },
        ],
        "source": { "observer": party(names.contract) },
        "entity": [
            {
                "what": patient(owner),
                "type": hl7("audit-entity-type", "1"),
                "role": hl7("object-role", "1"),
            },
            {
                "what": { "identifier": names.identifier("order", id.0) },
                "type": hl7("audit-entity-type", "2"),
                "description": offer.to_string(),
                "detail": details,
            },
            { "what": { "reference": consent }, "type": hl7("audit-entity-type", "2") },
        ],
    });
    Some(names.entry("order", id.0, resource))
}

fn dicom(code: &str) -> Value {
    json!({ "system": "http://dicom.nema.org/resources/ontology/DCM", "code": code })
}
