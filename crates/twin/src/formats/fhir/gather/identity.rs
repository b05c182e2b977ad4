//! Which record a resource is and whose, from itself and from what it is inside.

use std::collections::BTreeMap;

use super::{Gathered, KINDS};
use crate::{
    formats::fhir::{Json, When, people},
    records::{Edition, Standing},
};

/// What a resource takes from the Bundle entry or the resource that it is in.
#[derive(Clone, Copy, Default)]
pub(super) struct Context<'a> {
    pub url: Option<&'a str>,
    pub made: Option<Edition>,
    pub parent: Option<&'a Identity>,
}

/// Which record a resource is, and whose.
pub(super) struct Identity {
    /// Empty if it has none.
    pub id: String,
    pub subject: Option<String>,
    /// References to the patients that it is or contains, by their local reference.
    pub patients: BTreeMap<String, String>,
    pub updated: Option<i64>,
    pub standing: Standing,
}

impl Gathered {
    pub(super) fn identify(
        &mut self,
        resource: Json<'_>,
        Context { url, parent, .. }: Context<'_>,
    ) -> Identity {
        let document = self.document();
        let mut enter = |patient, url, is_contained| {
            format!("Patient/{}", self.directory.enter(patient, url, is_contained, document))
        };
        let mut patients = BTreeMap::new();
        for patient in resource.get("contained").items().filter(|one| one.is_a("Patient")) {
            patients.insert(local_reference(patient), enter(patient, None, true));
        }
        let subject = if resource.is_a("Patient") {
            let itself = enter(resource, url, parent.is_some());
            patients.insert("#".to_owned(), itself.clone());
            Some(itself)
        } else {
            // Before R4, a Condition has a `patient`.
            let written = people::reference(resource.get("subject").or(resource.get("patient")));
            let local =
                |name: &String| patients.get(name).or_else(|| parent?.patients.get(name)).cloned();
            let resolved = written.map(|written| local(&written).unwrap_or(written));
            resolved.or_else(|| parent?.subject.clone())
        };

        let kind = KINDS.into_iter().find(|kind| resource.is_a(kind));
        let kind = kind.or(resource.get("resourceType").text()).unwrap_or_default();
        let by_url = || Some(url?.rsplit(['/', ':']).next()?.to_owned());
        let id = match (resource.id().or_else(by_url), parent) {
            (Some(id), None) => format!("{kind}/{id}"),
            (Some(id), Some(parent)) if !parent.id.is_empty() => format!("{}#{id}", parent.id),
            _ => String::new(),
        };
        let updated = resource.get("meta").get("lastUpdated").when().map(When::millisecond);
        let inherited =
            parent.map(|parent| parent.standing).filter(|&one| one == Standing::Withdrawn);
        let standing = inherited.unwrap_or_else(|| standing(resource.get("status")));
        Identity { id, subject, patients, updated: updated.or_else(|| parent?.updated), standing }
    }
}

pub(super) fn local_reference(contained: Json<'_>) -> String {
    format!("#{}", contained.id().unwrap_or_default().trim_start_matches('#'))
}

fn standing(status: Json<'_>) -> Standing {
    match status.text().unwrap_or_default().to_lowercase().as_str() {
        "entered-in-error" | "cancelled" => Standing::Withdrawn,
        "amended" | "corrected" => Standing::Corrected,
        "registered" | "preliminary" | "in-progress" => Standing::Preliminary,
        _ => Standing::Final,
    }
}
