//! Walks resources, and keeps what the twin needs of each until its patient is known.

mod deliver;
mod identity;

use std::collections::{BTreeMap, BTreeSet};

use identity::{Context, local_reference};

use super::{
    Json, When, condition, observation,
    people::{Directory, Person},
    questionnaire,
};
use crate::{
    Cause, Condition, Limit, SkipReason,
    import::Sink,
    records::{DAY, Edition, Measurement, Period, Standing, Version},
};

const KINDS: [&str; 3] = ["Condition", "Observation", "QuestionnaireResponse"];
const DATES: [&str; 4] = ["effectiveDateTime", "authored", "onsetDateTime", "abatementDateTime"];
const MISSPELLED_DATE: &str = "Some dates are not real ones in FHIR's form, YYYY-MM-DD, and are not \
    guessed at. Export the file again, and import it unedited.";

enum Content {
    Person(Person),
    Condition(Result<Condition, SkipReason>),
    Measurement(Result<Measurement, SkipReason>),
}

struct Record {
    content: Content,
    /// A reference, as it was written.
    subject: Option<String>,
    /// Its id lacks the patient, and is empty if the resource has none.
    version: Version,
    /// When the resource or its Bundle says that it was written.
    made: Option<Edition>,
    document: usize,
}

#[derive(Default)]
struct DocumentFacts {
    /// Whether it is one of the clinical records in an Apple Health export.
    is_from_phone: bool,
    /// The latest date in the records of each subject.
    latest: BTreeMap<Option<String>, Edition>,
}

/// The resources of one file, folder or pull.
#[derive(Default)]
pub(crate) struct Gathered {
    records: Vec<Record>,
    directory: Directory,
    /// Every reference to a subject with its document, also from records that are not kept.
    subjects: BTreeSet<(String, usize)>,
    documents: Vec<DocumentFacts>,
}

impl Gathered {
    /// What is added from now on was written together, so a record with no date of its own is as
    /// new as the latest of the others.
    pub fn start_document(&mut self, is_from_phone: bool) {
        self.documents.push(DocumentFacts { is_from_phone, ..DocumentFacts::default() });
    }

    /// Counts the patient `id` as present, although no resource may name them.
    pub fn expect(&mut self, id: &str) {
        self.subjects.insert((format!("Patient/{id}"), self.document()));
    }

    pub fn add(&mut self, resource: Json<'_>, sink: &mut Sink) -> Result<(), Cause> {
        self.walk(resource, Context::default(), sink)
    }

    pub(super) fn add_entry(
        &mut self,
        entry: Json<'_>,
        bundle: Json<'_>,
        sink: &mut Sink,
    ) -> Result<(), Cause> {
        let made = bundle.get("timestamp").or(bundle.get("meta").get("lastUpdated"));
        let made = made.when().map(When::second);
        let request = entry.get("request");
        if request.get("method").is("DELETE") {
            let mut path = request.get("url").text().unwrap_or_default().split('/');
            let kind = path.find(|part| KINDS.contains(part));
            let Some((kind, id)) = kind.zip(path.next()) else {
                sink.skip(SkipReason::OtherKind);
                return Ok(());
            };
            let updated = entry.get("response").get("lastModified").when().map(When::millisecond);
            let version =
                Version { id: format!("{kind}/{id}"), updated, standing: Standing::Withdrawn };
            return self.keep(withdrawal(kind), None, version, made);
        }
        let context = Context { url: entry.get("fullUrl").text(), made, parent: None };
        self.walk(entry.get("resource"), context, sink)
    }

    /// JSON's own limit on nesting bounds the recursion.
    fn walk(
        &mut self,
        resource: Json<'_>,
        context: Context<'_>,
        sink: &mut Sink,
    ) -> Result<(), Cause> {
        if resource.is_a("Bundle") {
            let mut entries = resource.get("entry").items();
            return entries.try_for_each(|entry| self.add_entry(entry, resource, sink));
        }
        let own = self.identify(resource, context);
        let made = own.updated.map(|millis| millis.div_euclid(1_000)).or(context.made);
        let kind = KINDS.into_iter().find(|kind| resource.is_a(kind));
        let mut version =
            Version { id: own.id.clone(), updated: own.updated, standing: own.standing };
        let mut dates = vec![made, resource.get("issued").when().map(When::second)];

        let mut contents: Vec<_> = match kind {
            Some("Condition") => {
                let (found, standing) = condition::read(resource);
                if version.standing != Standing::Withdrawn {
                    version.standing = standing;
                }
                dates.push(condition::latest_date(resource));
                vec![Content::Condition(found)]
            }
            Some("Observation") => {
                observation::read(resource).into_iter().map(Content::Measurement).collect()
            }
            Some(_) => {
                questionnaire::read(resource).into_iter().map(Content::Measurement).collect()
            }
            None if resource.is_a("Patient") => vec![Content::Person(Person::read(resource))],
            None => Vec::new(),
        };
        let is_withdrawn = version.standing == Standing::Withdrawn;
        // A withdrawn resource may have been stripped of all that showed what it was.
        let is_blank =
            resource.get("code").codings().next().is_none() && !resource.get("item").exists();
        if contents.is_empty() && is_withdrawn && is_blank {
            contents.extend(kind.map(withdrawal));
        }
        if contents.is_empty() {
            sink.skip(if is_withdrawn { SkipReason::Voided } else { SkipReason::OtherKind });
        }
        let is_misspelled = |date: Json<'_>| date.text().is_some() && date.when().is_none();
        if !contents.is_empty() && DATES.iter().any(|name| is_misspelled(resource.get(name))) {
            sink.warn(MISSPELLED_DATE);
        }
        if kind.is_some() || !contents.is_empty() {
            let document = self.document();
            self.subjects.extend(own.subject.clone().map(|subject| (subject, document)));
        }
        for content in contents {
            if let Content::Measurement(Ok(measurement)) = &content {
                dates.push(Some(match measurement.period {
                    Period::Day(day) => i64::from(day.number()) * DAY,
                    Period::Span { end, .. } => end,
                }));
            }
            self.keep(content, own.subject.clone(), version.clone(), made)?;
        }
        let latest = dates.into_iter().filter_map(|date| sink.believable(date)).max();
        if let (Some(date), Some(facts)) = (latest, self.documents.last_mut()) {
            let latest = facts.latest.entry(own.subject.clone()).or_default();
            *latest = date.max(*latest);
        }

        let context = Context { url: None, made, parent: Some(&own) };
        for contained in resource.get("contained").items() {
            // One that is nobody's subject is a relative or a donor.
            let is_bystander = contained.is_a("Patient")
                && own.patients.get(&local_reference(contained)) != own.subject.as_ref();
            if is_bystander {
                sink.skip(SkipReason::OtherPerson);
            } else {
                self.walk(contained, context, sink)?;
            }
        }
        Ok(())
    }

    fn keep(
        &mut self,
        content: Content,
        subject: Option<String>,
        version: Version,
        made: Option<Edition>,
    ) -> Result<(), Cause> {
        self.records.push(Record { content, subject, version, made, document: self.document() });
        Limit::Records.check(self.records.len())
    }

    fn document(&self) -> usize {
        self.documents.len().saturating_sub(1)
    }
}

fn withdrawal(kind: &str) -> Content {
    match kind {
        "Condition" => Content::Condition(Err(SkipReason::Voided)),
        _ => Content::Measurement(Err(SkipReason::Voided)),
    }
}
