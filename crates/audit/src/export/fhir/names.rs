//! How FHIR resources name a market's records, parties and codes.

use std::fmt::Display;

use alloy_primitives::keccak256;
use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Address, Coded, Purpose};

/// Names that are the same in every export of one market, and in no other market's.
pub(super) struct Names {
    market: String,
    pub contract: Address,
}

impl Names {
    pub fn of(market: &Market) -> Self {
        Self { market: hex::encode(market.id()), contract: market.address() }
    }

    /// An Identifier for the listing, grant or order with this number.
    pub fn identifier(&self, kind: &str, number: u64) -> Value {
        let system = format!("urn:twinmarket:{}:{kind}", self.market);
        json!({ "system": system, "value": number.to_string() })
    }

    pub fn url(&self, kind: &str, number: u64) -> String {
        format!("urn:uuid:{}", self.uuid(kind, number))
    }

    /// A Bundle's entry for the resource that stands for this record.
    pub fn entry(&self, kind: &str, number: u64, mut resource: Value) -> Value {
        resource["id"] = self.uuid(kind, number).into();
        json!({ "fullUrl": self.url(kind, number), "resource": resource })
    }

    /// Name-based, of version 8 (RFC 9562).
    fn uuid(&self, kind: &str, number: u64) -> String {
        let mut hash = keccak256(format!("{} {kind} {number}", self.market)).0;
        (hash[6], hash[8]) = (0x80 | hash[6] & 0x0f, 0x80 | hash[8] & 0x3f);
        [&hash[..4], &hash[4..6], &hash[6..8], &hash[8..10], &hash[10..16]]
            .map(hex::encode)
            .join("-")
    }
}

/// A Reference by address alone: the chain knows no more of anyone.
pub(super) fn party(address: Address) -> Value {
    json!({ "identifier": { "system": "urn:twinmarket:address", "value": address } })
}

pub(super) fn patient(owner: Address) -> Value {
    let mut reference = party(owner);
    reference["type"] = "Patient".into();
    reference
}

/// A Coding in one of HL7's code systems.
pub(super) fn hl7(system: &str, code: &str) -> Value {
    json!({ "system": format!("http://terminology.hl7.org/CodeSystem/{system}"), "code": code })
}

/// A Coding in one of the market's own.
pub(super) fn own(system: &str, code: impl Display) -> Value {
    json!({ "system": format!("urn:twinmarket:{system}"), "code": code.to_string() })
}

/// A CodeableConcept.
pub(super) fn concept(coding: Value) -> Value {
    json!({ "coding": [coding] })
}

/// The market's code for a purpose, and HL7's where it has one with the same meaning.
pub(super) fn purpose_codings(purpose: Purpose) -> Vec<Value> {
    let standard = match purpose {
        Purpose::Research => Some("HRESCH"),
        Purpose::PublicHealth => Some("PUBHLTH"),
        _ => None,
    };
    let standard = standard.map(|code| hl7("v3-ActReason", code));
    [own("purpose", purpose.name())].into_iter().chain(standard).collect()
}
