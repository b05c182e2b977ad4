//! The `export.xml` of Apple's Health app.
//!
//! A `Record` is kept if `metrics.rs` has its type. `Me` gives the date of birth and sex, and an
//! `ActivitySummary` the day's total of active minutes.
//!
//! The zip's `clinical-records/` are read as FHIR. The DTD is skipped, and its entities are never
//! expanded. UTF-8 and UTF-16, any line ends, a 12-hour clock and a decimal comma all give the same
//! result. A comma in a number is always a decimal mark. A timestamp needs its offset.

mod dates;
mod record;

use dates::Dates;
use jiff::civil::Date;

use super::{Format, Reader};
use crate::{
    Cause, SkipReason,
    import::{Document, Sink},
    profile::Sex,
    xml::{Element, Scanner},
};

pub(super) const FORMAT: Format = Format {
    name: "apple-health",
    description: "export.zip or export.xml from Apple Health's \"Export All Health Data\"",
    recognises: |document, _| document.xml_root().is_some_and(|root| root == "HealthData"),
    is_guess: false,
    reader: |_| Box::new(AppleHealth),
};

struct AppleHealth;

impl Reader for AppleHealth {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let mut scanner = Scanner::new(document.into_text());
        let mut dates = Dates::default();
        let mut made = None;
        while let Some(element) = scanner.next_element()? {
            match element.name() {
                // At any depth: a record inside a Correlation is not always repeated outside it,
                // and the store keeps a repeat once.
                b"Record" => record::read(&element, &mut dates, sink)?,
                b"ExportDate" => made = element.get(b"value").and_then(|text| dates.parse(&text)),
                b"Me" => read_person(&element, sink),
                b"ActivitySummary" => record::read_summary(&element, sink)?,
                b"Workout" | b"ClinicalRecord" => sink.skip(SkipReason::OtherKind),
                _ => {}
            }
        }
        sink.end_export(made.map(|moment| moment.second));
        Ok(())
    }
}

fn read_person(me: &Element<'_>, sink: &mut Sink) {
    let born = me.get(b"HKCharacteristicTypeIdentifierDateOfBirth").unwrap_or_default();
    if !born.is_empty() {
        // Early exports add a time of day.
        match Date::strptime("%Y-%m-%d", born.get(..10).unwrap_or(&born)) {
            Ok(date) => sink.birth_date(date.into()),
            Err(_) => sink.warn("The date of birth is unreadable, and is not kept."),
        }
    }
    match me.get(b"HKCharacteristicTypeIdentifierBiologicalSex").as_deref() {
        Some(b"HKBiologicalSexFemale") => sink.sex(Sex::Female),
        Some(b"HKBiologicalSexMale") => sink.sex(Sex::Male),
        Some(b"HKBiologicalSexOther") => sink.sex(Sex::Other),
        _ => {}
    }
}
