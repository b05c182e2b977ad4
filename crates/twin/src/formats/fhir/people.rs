//! Whom resources are about, however they point to that person.

use std::collections::{BTreeMap, BTreeSet};

use super::{Json, When};
use crate::{
    Cause,
    profile::{BirthDate, Sex},
};

const IDS_LISTED: usize = 5;
/// Well past FHIR's 64 characters.
const LONGEST_ID: usize = 200;
const UNNAMED: &str = "unnamed-";

/// What one Patient resource says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Person {
    pub updated: Option<i64>,
    pub version: Option<u64>,
    pub birth_date: Option<BirthDate>,
    pub sex: Option<Sex>,
    pub has_unreadable_birth_date: bool,
}

impl Person {
    pub fn read(patient: Json<'_>) -> Self {
        let birth_date = patient.get("birthDate").when().map(When::birth_date);
        Self {
            updated: patient.get("meta").get("lastUpdated").when().map(When::millisecond),
            version: patient.get("meta").get("versionId").text().and_then(|id| id.parse().ok()),
            birth_date,
            sex: patient.get("gender").text().and_then(sex_named),
            has_unreadable_birth_date: birth_date.is_none()
                && patient.get("birthDate").text().is_some(),
        }
    }
}

/// The names by which resources point to patients.
#[derive(Default)]
pub(super) struct Directory {
    /// By document, since two Bundles can use the same `fullUrl` for different people.
    aliases: BTreeMap<String, BTreeMap<usize, String>>,
    unnamed: BTreeMap<String, String>,
}

impl Directory {
    /// Notes how a Patient can be referred to, and gives its id. A contained one's own id means
    /// nothing outside its parent, so it is known by what it says.
    pub fn enter(
        &mut self,
        patient: Json<'_>,
        url: Option<&str>,
        is_contained: bool,
        document: usize,
    ) -> String {
        let own = patient.id().filter(|_| !is_contained).or_else(|| url.and_then(patient_id));
        let id = own.map(|id| printable(&id)).unwrap_or_else(|| {
            let facts = ["identifier", "name", "birthDate", "gender"];
            let next = format!("{UNNAMED}{}", self.unnamed.len() + 1);
            let facts = facts.map(|name| patient.get(name).0.to_string()).concat();
            self.unnamed.entry(facts).or_insert(next).clone()
        });
        let identifiers = patient.get("identifier").items().filter_map(by_identifier);
        for alias in identifiers.chain(url.map(str::to_owned)) {
            self.aliases.entry(alias).or_default().insert(document, id.clone());
        }
        id
    }

    /// The id of the patient that `reference` means, or `None` if it means no patient.
    pub fn resolve(&self, reference: &str, document: usize) -> Option<String> {
        match self.aliases.get(reference) {
            Some(ids) => ids.get(&document).or(ids.values().next()).cloned(),
            None => patient_id(reference),
        }
    }
}

/// A Reference as text. One that goes by identifier reads like a conditional reference.
pub(super) fn reference(subject: Json<'_>) -> Option<String> {
    let literal = subject.get("reference").text().or(subject.text());
    literal.map(str::to_owned).or_else(|| by_identifier(subject.get("identifier")))
}

/// Whether `id` is the source's own, and so the same in every file.
pub(super) fn is_lasting(id: &str) -> bool {
    !id.starts_with(UNNAMED)
}

fn by_identifier(identifier: Json<'_>) -> Option<String> {
    let system = identifier.get("system").text().map(|system| format!("{system}|"));
    let value = identifier.get("value").text()?;
    Some(format!("Patient?identifier={}{value}", system.unwrap_or_default()))
}

fn patient_id(reference: &str) -> Option<String> {
    if let Some((_, query)) = reference.split_once("Patient?") {
        return query.rsplit(['|', '=']).next().map(printable);
    }
    let path = reference.split("/_history/").next()?.trim_end_matches('/');
    let mut parts = path.rsplit('/');
    match (parts.next()?, parts.next()) {
        (id, Some(kind)) => kind.eq_ignore_ascii_case("Patient").then(|| printable(id)),
        (bare, None) => bare.rsplit(':').next().map(printable),
    }
}

/// An id comes from a file and goes into messages, where it must not steer the terminal.
fn printable(id: &str) -> String {
    id[..id.floor_char_boundary(LONGEST_ID)].replace(char::is_control, "?")
}

pub(crate) fn sex_named(name: &str) -> Option<Sex> {
    match name.to_lowercase().as_str() {
        "male" | "m" => Some(Sex::Male),
        "female" | "f" => Some(Sex::Female),
        "other" | "un" => Some(Sex::Other),
        _ => None,
    }
}

/// The one patient to take, if any is named at all.
pub(super) fn choose(ids: &BTreeSet<&str>, wanted: Option<&str>) -> Result<Option<String>, Cause> {
    match wanted.map(|wanted| patient_id(wanted.trim()).unwrap_or_default()) {
        Some(wanted) if ids.contains(wanted.as_str()) => Ok(Some(wanted)),
        Some(_) => Err(unknown_patient(ids)),
        None if ids.len() > 1 => Err(ask_for_patient(ids)),
        None => Ok(ids.first().map(|&id| id.to_owned())),
    }
}

pub(crate) fn ask_for_patient(ids: &BTreeSet<&str>) -> Cause {
    Cause::Ambiguous(format!(
        "it holds {} patients, and a twin is one person. Choose one with --patient ID: {}.",
        ids.len(),
        some_of(ids)
    ))
}

pub(crate) fn unknown_patient(ids: &BTreeSet<&str>) -> Cause {
    Cause::Unusable(if ids.is_empty() {
        "it names no patient. Leave out --patient.".to_owned()
    } else {
        format!("it has no patient with that id. Give --patient one of these: {}.", some_of(ids))
    })
}

fn some_of(ids: &BTreeSet<&str>) -> String {
    let listed: Vec<_> = ids.iter().take(IDS_LISTED).map(|id| printable(id)).collect();
    match ids.len() - listed.len() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}
