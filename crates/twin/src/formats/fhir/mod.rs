//! FHIR R4 in JSON: one resource, a Bundle or NDJSON, alone or many in a zip or folder.
//!
//! Resources are gathered first and reach the sink at the end, because whose they are is only known
//! once every file is read.
//!
//! # What is kept
//!
//! | Resource | What is kept |
//! |---|---|
//! | Patient | Date of birth and sex |
//! | Condition | Codes, text, clinical status, severity, onset and abatement |
//! | Observation | The codes in `metrics.rs`, as its own code or a component's |
//! | QuestionnaireResponse | A PHQ-9's or GAD-7's stated total, or else the sum of all its answers |
//!
//! Units are UCUM's, or the usual words. A duration, a weight and a glucose level need one.
//!
//! A reading belongs to the day that is written in it. A plain date, 41950-7 or a unit per day
//! makes it the whole day's value. Sleep belongs to the day on which it ends, and periods that do
//! not overlap add up. A reading that is dated only by year or month is skipped, and so is a bound
//! such as "less than 40". A differential, provisional or unconfirmed condition is skipped. A date
//! that does not start with its year is not guessed at, and draws a warning.
//!
//! # Whose records
//!
//! A subject is found by id, `fullUrl`, identifier or contained Patient. Among several patients, a
//! record without a subject is nobody's. A `--patient` that is not there is an error.
//!
//! Each clinic has its own id for a person. So the records in an Apple export count as one
//! person's, and so do C-CDA documents from different issuers, unless their dates of birth differ.
//!
//! An import warns if the date of birth or sex differs from the twin's. It also warns if the
//! patient's id is new to the twin and there is no date of birth to compare.

mod condition;
mod gather;
mod json;
mod observation;
mod people;
mod questionnaire;
mod stream;
mod when;

pub(crate) use gather::Gathered;
pub(crate) use json::Json;
pub(crate) use observation::{Code, search_codes};
pub(crate) use people::{ask_for_patient, sex_named, unknown_patient};
pub(crate) use when::When;

pub(crate) use super::shared::units::number;
use super::{Format, Reader};
use crate::{
    Cause, ImportOptions,
    import::{Document, Sink},
};

pub(crate) const NAME: &str = "fhir";

pub(super) const FORMAT: Format = Format {
    name: NAME,
    description: "FHIR R4 as JSON or NDJSON",
    recognises: |document, _| stream::is_fhir(document.head_text()),
    is_guess: false,
    reader: |options| Box::new(Fhir { options: options.clone(), gathered: Gathered::default() }),
};

const MORE_PAGES: &str = "It is one page of a longer search result. Import the other pages too, \
    or read them all with `twin pull`.";

struct Fhir {
    options: ImportOptions,
    gathered: Gathered,
}

impl Reader for Fhir {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let is_from_phone = document.name.split(['/', '\\']).any(|part| part == "clinical-records");
        self.gathered.start_document(is_from_phone);
        stream::read(document, &self.options, sink, &mut |resource, entries, sink| {
            if resource.link("next").is_some() {
                sink.warn(MORE_PAGES);
            }
            self.gathered.add(resource, sink)?;
            for entry in entries {
                self.gathered.add_entry(Json(&stream::parse(entry.get())?), resource, sink)?;
            }
            Ok(())
        })?;
        Ok(())
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<(), Cause> {
        let gathered = std::mem::take(&mut self.gathered);
        gathered.deliver(self.options.patient.as_deref(), sink).map(drop)
    }
}
