//! The JSON files that Google Takeout exports for Fitbit, one for each measure and period.
//!
//! | File | Told by | In the twin |
//! |---|---|---|
//! | `steps-*.json` | The word "steps" in its name | `steps`, a minute to a row |
//! | `heart_rate-*.json` | `value.bpm` | `heart_rate` |
//! | `resting_heart_rate-*.json` | `value.value` | `resting_heart_rate`, on the date given |
//! | `sleep-*.json` | `minutesAsleep` | `sleep_minutes` on `dateOfSleep`; naps add to the night |
//!
//! - A file of bare numbers with an unknown name is left out, with a warning. Takeout's CSV files
//!   are not read with these.
//! - A file whose rows are all at midnight holds values for whole days.
//! - Dates have the month first, or the year first for sleep. A file with any other order needs
//!   `--date-order`.
//! - Fitbit ranks as a watch. A zip or folder is one export, as new as its latest row. A file name
//!   that comes again in it starts another export.

mod dates;
mod kind;
mod rows;

use std::collections::BTreeSet;

use kind::{Kind, file_name};
use rows::Takeout;

use super::{
    Format, Reader,
    shared::json::{Json, folded_head},
};
use crate::{
    Cause, ImportOptions, SkipReason,
    import::{Document, Sink},
};

pub(super) const FORMAT: Format = Format {
    name: "fitbit",
    description: "Fitbit's zip, folder or JSON files from Google Takeout",
    recognises: |document, _| recognises(document),
    is_guess: false,
    reader: |options| {
        Box::new(Fitbit { options: options.clone(), names: BTreeSet::new(), takeout: None })
    },
};

const UNNAMED: &str = "Left out a file of bare numbers whose name does not say what they count. If \
    they are steps, give it back its name, such as steps-2025-04-03.json.";
const DAMAGED_OTHER: &str = "Left out a damaged file of a kind that the twin does not keep.";

fn recognises(document: &Document<'_>) -> bool {
    let Some(head) = folded_head(document, '[') else { return false };
    let has = |key: &str| head.contains(&format!("\"{key}\":"));
    (has("datetime") && has("value"))
        || (has("dateofsleep") && has("minutesasleep"))
        || (head == "[]" && Kind::of_name(file_name(document.name)).is_some())
}

struct Fitbit {
    options: ImportOptions,
    /// The files that `takeout` has read.
    names: BTreeSet<String>,
    takeout: Option<Takeout>,
}

impl Reader for Fitbit {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let name = file_name(document.name);
        let named = Kind::of_name(name);
        // A name that comes again starts another Takeout, in a folder that holds several.
        if self.names.contains(name) {
            self.finish(sink)?;
        }
        self.names.insert(name.to_owned());

        let text = document.into_string(&self.options, sink)?;
        let rows = match Json::parse(&text) {
            Err(_) if named == Some(Kind::Other) => {
                sink.warn(DAMAGED_OTHER);
                return Ok(());
            }
            parsed => parsed?.items(),
        };
        let shaped = rows.iter().find_map(|row| Kind::of_row(&row.fields()));
        let kind = shaped.or(named).unwrap_or_else(|| {
            sink.warn(UNNAMED);
            Kind::Other
        });
        if kind == Kind::Other {
            rows.iter().for_each(|_| sink.skip(SkipReason::OtherKind));
            return Ok(());
        }
        let takeout = match &mut self.takeout {
            Some(takeout) => takeout,
            none => none.insert(Takeout::new(&self.options)?),
        };
        takeout.read(kind, &rows, sink)
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<(), Cause> {
        self.names.clear();
        self.takeout.take().map_or(Ok(()), |takeout| takeout.finish(sink))
    }
}
