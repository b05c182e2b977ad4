//! C-CDA, the XML summary that patient portals offer: its problems and vital signs.
//!
//! Conditions come from the problem list and the history of past illness, by their code or its
//! translations. Vital signs, and observations in other sections, are read by the same codes as in
//! FHIR. Goals and entries about relatives are skipped.
//!
//! A problem's status is the first of these that it has:
//!
//! 1. Its own status observation.
//! 2. An end date, which makes it `resolved`.
//! 3. Its concern's status: `active` stays so, `completed` is `resolved`, and `suspended` and
//!    `aborted` are `inactive`.

mod entries;
mod tree;

use std::{collections::BTreeSet, io::Read, mem};

use entries::{Entry, Found};
use tree::Node;

use super::{
    Format, Reader,
    fhir::{When, ask_for_patient, sex_named, unknown_patient},
};
use crate::{
    Cause, ImportOptions, SkipReason,
    import::{Document, Sink, decode},
    profile::{BirthDate, Sex},
    records::Version,
};

pub(super) const FORMAT: Format = Format {
    name: "c-cda",
    description: "a C-CDA document in XML",
    recognises: |document, _| {
        document
            .xml_root()
            .is_some_and(|root| tree::local(&root).eq_ignore_ascii_case("ClinicalDocument"))
    },
    is_guess: false,
    reader: |options| Box::new(Ccda { options: options.clone(), summaries: Vec::new() }),
};

/// Its tree takes many times this in memory. A lifetime's summary is a few megabytes.
const MOST_MIB: u64 = 64;

struct Ccda {
    options: ImportOptions,
    summaries: Vec<Summary>,
}

/// What is kept of one document until all of them are known to be about one person.
struct Summary {
    /// The patient's ids, each after the root that names its issuer.
    ids: Vec<(String, String)>,
    birth_date: Option<BirthDate>,
    sex: Option<Sex>,
    made: Option<When>,
    entries: Vec<Entry>,
}

impl Reader for Ccda {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let mut options = self.options.clone();
        options.encoding = options.encoding.or_else(|| declared_code_page(document.head_text()));
        let mut bytes = Vec::new();
        if document.into_text().take((MOST_MIB << 20) + 1).read_to_end(&mut bytes)? as u64
            > MOST_MIB << 20
        {
            return Err(Cause::Unusable(format!(
                "it is past the limit of {MOST_MIB} MiB for C-CDA. If it is Apple's export_cda.xml, \
                 import export.xml instead."
            )));
        }
        let root = tree::parse(&decode(bytes, &options, sink)?)?;
        self.summaries.push(Summary::of(&root)?);
        Ok(())
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<(), Cause> {
        let summaries = mem::take(&mut self.summaries);
        let wanted = self.options.patient.as_deref().map(str::trim);
        let is_chosen = |summary: &Summary| {
            wanted.is_none_or(|wanted| summary.ids.iter().any(|(_, id)| id == wanted))
        };
        let ids: BTreeSet<_> = summaries.iter().filter_map(Summary::id).collect();
        let chosen: Vec<_> = summaries.iter().filter(|summary| is_chosen(summary)).collect();
        let best_described =
            chosen.iter().max_by_key(|summary| summary.birth_date.map(|date| date.day));
        let best_described = best_described.ok_or_else(|| unknown_patient(&ids))?;
        if chosen.iter().any(|summary| summary.is_about_another_than(best_described)) {
            return Err(if wanted.is_none() && ids.len() > 1 {
                ask_for_patient(&ids)
            } else {
                Cause::Unusable(SEVERAL_PEOPLE.to_owned())
            });
        }
        for summary in summaries {
            if is_chosen(&summary) {
                summary.deliver(sink)?;
            } else {
                (0..=summary.entries.len()).for_each(|_| sink.skip(SkipReason::OtherPerson));
            }
        }
        Ok(())
    }
}

const SEVERAL_PEOPLE: &str = "it is about several patients whom --patient cannot tell apart. Import \
    documents that are each about you alone.";

impl Summary {
    fn of(root: &Node) -> Result<Self, Cause> {
        let describe = |target: &Node| {
            let role = target.child("patientRole");
            let ids = role.all("id").filter_map(|id| {
                let root = id.get("root")?;
                Some((root.to_owned(), id.get("extension").unwrap_or(root).to_owned()))
            });
            let patient = role.child("patient");
            Self {
                ids: ids.collect(),
                birth_date: patient
                    .child("birthTime")
                    .get("value")
                    .and_then(When::parse)
                    .map(When::birth_date),
                sex: patient.child("administrativeGenderCode").get("code").and_then(sex_named),
                made: root.child("effectiveTime").get("value").and_then(When::parse),
                entries: Vec::new(),
            }
        };
        let first = describe(root.child("recordTarget"));
        if root
            .all("recordTarget")
            .skip(1)
            .any(|other| describe(other).is_about_another_than(&first))
        {
            return Err(Cause::Unusable(SEVERAL_PEOPLE.to_owned()));
        }
        Ok(Self { entries: entries::read(root), ..first })
    }

    fn id(&self) -> Option<&str> {
        self.ids.first().map(|(_, id)| id.as_str())
    }

    /// Each clinic has its own id for a person, so only two from the same issuer tell people apart.
    fn is_about_another_than(&self, other: &Self) -> bool {
        let by_id = self
            .ids
            .first()
            .zip(other.ids.first())
            .is_some_and(|(ours, theirs)| ours.0 == theirs.0 && !other.ids.contains(ours));
        by_id || self.birth_date.zip(other.birth_date).is_some_and(|(a, b)| a.contradicts(b))
    }

    fn deliver(self, sink: &mut Sink) -> Result<(), Cause> {
        let patient = self.id().unwrap_or_default().to_owned();
        if !patient.is_empty() {
            sink.patient_id(&patient);
        }
        self.birth_date.into_iter().for_each(|date| sink.birth_date(date));
        self.sex.into_iter().for_each(|sex| sink.sex(sex));
        sink.person()?;

        let (made, updated) = (self.made.map(When::second), self.made.map(When::millisecond));
        for Entry { found, id, standing } in self.entries {
            let version = if id.is_empty() {
                Version { id, updated: None, standing }
            } else {
                Version { id: format!("{patient} {id}"), updated, standing }
            };
            match found {
                Found::Problem(found) => sink.diagnosis(found, version, made)?,
                Found::Measurement(found) => sink.observation(found, version, made)?,
                Found::Skipped(reason) => sink.skip(reason),
            }
        }
        sink.end_export(made);
        Ok(())
    }
}

/// The legacy encoding that the XML declaration names.
fn declared_code_page(head: &str) -> Option<String> {
    let declaration = head.strip_prefix("<?xml ")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
    (!encoding.name().starts_with("UTF")).then(|| label.to_owned())
}
