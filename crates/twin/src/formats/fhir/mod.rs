//! FHIR R4 in JSON: one resource, a Bundle or NDJSON, alone or many in a zip or folder.
//!
//! Resources are gathered first and reach the sink at the end, because whose they are is only known
//! once every file is read.

mod condition;
mod gather;
mod json;
mod observation;
mod people;
mod phq9;
mod stream;
mod units;
mod when;

pub(crate) use gather::Gathered;
pub(crate) use json::Json;
pub(crate) use observation::{Code, search_codes};
pub(crate) use people::{ask_for_patient, sex_named, unknown_patient};
pub(crate) use units::number;
pub(crate) use when::When;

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
