//! The market's log as a FHIR R4 Bundle: a Consent for each grant, an AuditEvent for each sale.
//!
//! The Bundle is a `collection`. A sale's Consent is in it even if the filter would leave it out. A
//! resource has the same id in every export of its market.
//!
//! In a Consent:
//!
//! - `status` is `active`, or `inactive` once the grant is revoked, delisted, expired or used up.
//! - `patient` is the owner.
//! - `policyRule` is `OPTINR`, with the terms in full as `text`. The limits on ε and sales, and the
//!   need for approval, are only there.
//! - `provision.period` runs from the grant to its expiry, revocation or delisting.
//! - `provision.provision` is one `permit`. Its `actor` is the buyer: none for anyone, and a group
//!   for registered buyers. It has the `purpose`, the kinds of query as `class`, the metrics,
//!   features and models as `code`, and the listing as `data`.
//!
//! In an AuditEvent, which a paid place in a cohort has too:
//!
//! - `type` is DICOM's Export, and `recorded` is the time of settlement.
//! - `agent` has the buyer, with the Consent as `policy`, and the key that settled.
//! - `entity` has the owner, the order with its question, ε and price, and the Consent.
//!
//! Parties are references by identifier, in the system `urn:twinmarket:address`. Codes are in
//! `urn:twinmarket:purpose`, `query`, `metric`, `feature` and `model`. Research and public health
//! also have HL7's `HRESCH` and `PUBHLTH`.

mod audit_event;
mod consent;
mod names;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Entry, Event, GrantId, ListingId, Timestamp};

use crate::{Filter, State, records};
use audit_event::{Sale, audit_event};
use consent::consent;
use names::Names;

/// The grants that were made or revoked, and the sales that settled, in the entries of a whole log
/// that pass `filter`. Each sale's grant comes with it, and every grant is as it stands at `now`.
pub fn fhir_bundle(market: &Market, entries: &[Entry], now: Timestamp, filter: &Filter) -> Value {
    let (names, state) = (Names::of(market), State::after(entries));
    let passing: BTreeSet<u64> = records(entries, filter).iter().map(|it| it.sequence).collect();

    let (mut grants, mut sales) = (BTreeSet::new(), Vec::new());
    for entry in entries.iter().filter(|entry| passing.contains(&entry.sequence)) {
        if let Event::Granted { grant, .. } | Event::Revoked { grant, .. } = entry.event {
            grants.insert(grant);
        } else if let Some(sale) = Sale::in_entry(&state, entry) {
            grants.insert(sale.grant);
            sales.extend(audit_event(&names, &state, sale, entry));
        }
    }
    let dates = Dates::of(entries);
    let consents = grants.into_iter().filter_map(|id| consent(&names, &state, &dates, id, now));

    let mut bundle = json!({ "resourceType": "Bundle", "type": "collection", "timestamp": now });
    set_unless_empty(&mut bundle, "entry", consents.chain(sales).collect());
    bundle
}

/// When consent began and ended, which the contract's records do not say.
#[derive(Default)]
struct Dates {
    granted: BTreeMap<GrantId, Timestamp>,
    revoked: BTreeMap<GrantId, Timestamp>,
    delisted: BTreeMap<ListingId, Timestamp>,
}

impl Dates {
    fn of(entries: &[Entry]) -> Self {
        let mut dates = Self::default();
        for &Entry { time, ref event, .. } in entries {
            match *event {
                Event::Granted { grant, .. } => dates.granted.entry(grant).or_insert(time),
                Event::Revoked { grant, .. } => dates.revoked.entry(grant).or_insert(time),
                Event::Delisted { listing, .. } => dates.delisted.entry(listing).or_insert(time),
                _ => continue,
            };
        }
        dates
    }
}

/// FHIR's JSON forbids an empty array.
fn set_unless_empty(object: &mut Value, field: &str, items: Vec<Value>) {
    if !items.is_empty() {
        object[field] = items.into();
    }
}
