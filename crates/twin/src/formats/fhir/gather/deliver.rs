//! Chooses one patient, and hands their records to the sink.

use std::collections::{BTreeMap, BTreeSet};

use super::{Content, Gathered, Record};
use crate::{
    Cause, SkipReason,
    formats::fhir::people::{self, Person},
    import::Sink,
};

const SHARED_ID: &str = "it holds patients with the same id and different dates of birth, so \
    --patient cannot tell them apart. Import each person's files on their own.";

impl Gathered {
    /// Gives the id of the patient whose records were taken, if they name one.
    pub fn deliver(
        mut self,
        wanted: Option<&str>,
        sink: &mut Sink,
    ) -> Result<Option<String>, Cause> {
        let resolve =
            |(subject, document): &(String, usize)| self.directory.resolve(subject, *document);
        let named: BTreeSet<_> = self.subjects.iter().filter_map(resolve).collect();
        let named: BTreeSet<_> = named.iter().map(String::as_str).collect();
        // Each clinic has its own id for the owner of a phone.
        let is_one_person = wanted.is_none()
            && self.documents.iter().all(|document| document.is_from_phone)
            && !differ(self.records.iter().filter_map(Record::person));
        let chosen = if is_one_person && named.len() > 1 {
            named.iter().map(|&id| id.to_owned()).collect()
        } else {
            BTreeSet::from_iter(people::choose(&named, wanted)?)
        };

        // The patient's id if the record is theirs, and an empty one if none can be told.
        let owner = |subject: &Option<String>, document| match subject {
            Some(subject) => {
                self.directory.resolve(subject, document).filter(|id| chosen.contains(id))
            }
            None if named.len() == 1 => chosen.first().cloned(),
            None => (named.is_empty() || is_one_person).then(String::new),
        };
        let mut latest = BTreeMap::new();
        for (index, document) in self.documents.iter().enumerate() {
            let dates =
                document.latest.iter().filter(|(subject, _)| owner(subject, index).is_some());
            latest.extend(dates.map(|(_, &date)| date).max().map(|date| (index, date)));
        }

        let mut people = Vec::new();
        for Record { content, subject, mut version, made, document } in self.records.drain(..) {
            let Some(patient) = owner(&subject, document) else {
                sink.skip(SkipReason::OtherPerson);
                continue;
            };
            // Two servers may well both have an `Observation/1`.
            if !version.id.is_empty() {
                version.id = format!("{patient} {}", version.id);
            }
            let made = sink.believable(made).or(latest.get(&document).copied());
            match content {
                Content::Person(person) => people.push(person),
                Content::Condition(found) => sink.diagnosis(found, version, made)?,
                Content::Measurement(found) => sink.observation(found, version, made)?,
            }
        }
        describe(people, sink)?;
        chosen.iter().filter(|id| people::is_lasting(id)).for_each(|id| sink.patient_id(id));
        sink.end_export(latest.into_values().max());
        Ok(chosen.into_iter().next())
    }
}

impl Record {
    fn person(&self) -> Option<&Person> {
        if let Content::Person(person) = &self.content { Some(person) } else { None }
    }
}

fn differ<'a>(people: impl Iterator<Item = &'a Person>) -> bool {
    let dates: Vec<_> = people.filter_map(|person| person.birth_date).collect();
    let most_precise = dates.iter().max_by_key(|date| (date.day != 0, date.month != 0));
    most_precise.is_some_and(|precise| dates.iter().any(|date| date.contradicts(*precise)))
}

/// Gives the sink the newest of each fact.
fn describe(mut people: Vec<Person>, sink: &mut Sink) -> Result<(), Cause> {
    people.sort();
    let count = people.len();
    people.dedup();
    // Versions of one Patient may differ, as a date of birth can be corrected.
    let are_versions = people.windows(2).all(|pair| pair[0].version < pair[1].version)
        && people.iter().all(|person| person.version.is_some());
    if !are_versions && differ(people.iter()) {
        return Err(Cause::Unusable(SHARED_ID.to_owned()));
    }
    for person in people {
        person.birth_date.into_iter().for_each(|date| sink.birth_date(date));
        person.sex.into_iter().for_each(|sex| sink.sex(sex));
        if person.has_unreadable_birth_date {
            sink.warn("The date of birth is unreadable, and is not kept.");
        }
    }
    (0..count).try_for_each(|_| sink.person())
}
