//! A grant as a Consent (<https://hl7.org/fhir/R4/consent.html>).

use serde_json::{Value, json};
use twinmarket_protocol::{Condition, GrantId, Terms, Timestamp};

use super::{
    Dates,
    names::{Names, concept, hl7, own, party, patient, purpose_codings},
    set_unless_empty,
};
use crate::State;

/// The Bundle's entry, or `None` if the log has no such grant.
pub(super) fn consent(
    names: &Names,
    state: &State,
    dates: &Dates,
    id: GrantId,
    now: Timestamp,
) -> Option<Value> {
    let (grant, start) = (state.grants.get(&id)?, dates.granted.get(&id)?);
    let owner = patient(state.listings.get(&grant.listing)?.owner);
    let withdrawals = [dates.revoked.get(&id), dates.delisted.get(&grant.listing)];
    let end = withdrawals.into_iter().flatten().fold(&grant.terms.expires, Ord::min);

    let mut permission = permission(&grant.terms);
    let listing = json!({ "identifier": names.identifier("listing", grant.listing.0) });
    permission["data"] = json!([{ "meaning": "instance", "reference": listing }]);
    let resource = json!({
        "resourceType": "Consent",
        "identifier": [names.identifier("grant", id.0)],
        "status": if state.is_in_force(grant, now) { "active" } else { "inactive" },
        "scope": concept(hl7("consentscope", "patient-privacy")),
        "category": [concept(json!({ "system": "http://loinc.org", "code": "59284-0" }))],
        "patient": owner,
        "dateTime": start,
        "performer": [owner],
        // FHIR has no element for ε or a number of sales, so the text gives the terms in full.
        "policyRule": { "coding": [hl7("v3-ActCode", "OPTINR")], "text": grant.terms.to_string() },
        "provision": { "period": { "start": start, "end": end }, "provision": [permission] },
    });
    Some(names.entry("grant", id.0, resource))
}

fn permission(terms: &Terms) -> Value {
    let mut provision = json!({
        "type": "permit",
        "action": [concept(hl7("consentaction", "disclose"))],
        "purpose": terms.purposes.iter().flat_map(purpose_codings).collect::<Value>(),
        "class": terms.kinds.iter().map(|kind| own("query", kind)).collect::<Value>(),
    });
    let recipient =
        |who| json!({ "role": concept(hl7("v3-ParticipationType", "IRCP")), "reference": who });
    let register = || json!({ "type": "Group", "display": "Buyers in the operator's register" });
    let is_limited = terms.conditions.contains(Condition::RegisteredBuyer);
    let actor = terms.buyer.map(party).or(is_limited.then(register));
    set_unless_empty(&mut provision, "actor", actor.map(recipient).into_iter().collect());
    let subjects = (terms.metrics.measures().iter().map(|metric| own("metric", metric)))
        .chain(terms.features.iter().map(|feature| own("feature", feature)))
        .chain(terms.models.iter().map(|model| own("model", model)));
    set_unless_empty(&mut provision, "code", subjects.map(concept).collect());
    provision
}
