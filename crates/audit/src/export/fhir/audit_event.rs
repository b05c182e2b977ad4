//! A sale as an AuditEvent (<https://hl7.org/fhir/R4/auditevent.html>).

use serde_json::{Value, json};
use twinmarket_protocol::{
    Address, Amount, Entry, Epsilon, Event, GrantId, Offer, Order, Purpose,
    cohort::{Action, Cohort},
};

use super::names::{Names, concept, hl7, party, patient, purpose_codings};
use crate::State;

const EXPORT: &str = "110106";
const DESTINATION: &str = "110152";
const SOURCE: &str = "110153";

/// What an order and a place in a cohort have in common.
pub(super) struct Sale {
    pub grant: GrantId,
    name: (&'static str, u64),
    buyer: Address,
    description: String,
    epsilon: Option<Epsilon>,
    purpose: Purpose,
    price: Amount,
}

impl Sale {
    /// The sale that `entry` completes, if it does. A cohort's is named by that entry's number.
    pub fn in_entry(state: &State, entry: &Entry) -> Option<Self> {
        match entry.event {
            Event::Settled { order, .. } => {
                let Order { offer, buyer, price, .. } = *state.orders.get(&order)?;
                let Offer { grant, epsilon, purpose, .. } = offer;
                let (name, description) = (("order", order.0), offer.to_string());
                Some(Self { grant, name, buyer, description, epsilon, purpose, price })
            }
            Event::Cohort { cohort, action: Action::Claim { owner, .. }, .. } => {
                let Cohort { offer, buyer, .. } = *state.cohorts.get(&cohort)?;
                let question = state.roll(cohort).in_words(offer.question);
                Some(Self {
                    grant: state.members.get(&(cohort, owner))?.grant,
                    name: ("contribution", entry.sequence),
                    buyer,
                    description: format!("a part in cohort {cohort}: {question}"),
                    epsilon: Some(offer.epsilon),
                    purpose: offer.purpose,
                    price: offer.price,
                })
            }
            _ => None,
        }
    }
}

/// The Bundle's entry for a sale, or `None` if the log has no such grant.
pub(super) fn audit_event(
    names: &Names,
    state: &State,
    sale: Sale,
    entry: &Entry,
) -> Option<Value> {
    let Sale { grant, name: (kind, number), buyer, description, epsilon, purpose, price } = sale;
    let listing = state.grants.get(&grant)?.listing;
    let (owner, consent) = (state.listings.get(&listing)?.owner, names.url("grant", grant.0));
    let seller = if let Event::Settled { by, .. } = entry.event { by } else { owner };
    let details = [
        ("sequence", entry.sequence.to_string()),
        ("listing", listing.to_string()),
        ("epsilon", epsilon.map_or("none".to_owned(), |epsilon| epsilon.to_string())),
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
        "purposeOfEvent": [{ "coding": purpose_codings(purpose) }],
        "agent": [
            {
                "type": concept(dicom(DESTINATION)),
                "who": party(buyer),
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
                "what": { "identifier": names.identifier(kind, number) },
                "type": hl7("audit-entity-type", "2"),
                "description": description,
                "detail": details,
            },
            { "what": { "reference": consent }, "type": hl7("audit-entity-type", "2") },
        ],
    });
    Some(names.entry(kind, number, resource))
}

fn dicom(code: &str) -> Value {
    json!({ "system": "http://dicom.nema.org/resources/ontology/DCM", "code": code })
}
