//! The SQLite database that Android's Health Connect exports.
//!
//! | Table | In the twin |
//! |---|---|
//! | `steps_record_table` | `steps` |
//! | `heart_rate_record_series_table`, with `heart_rate_record_table` | `heart_rate` |
//! | `resting_heart_rate_record_table` | `resting_heart_rate` |
//! | `sleep_stages_table`: types 2, 4, 5 and 6 are asleep | `sleep_minutes` |
//! | `sleep_session_record_table` | Time in bed, which counts where no stage was measured |
//!
//! Each app is a source. A watch, ring, band or chest strap comes before a phone. An export is as
//! new as its latest record or change.
//!
//! A missing table is empty, and a missing column has no values. A `-wal` file beside the database
//! is not read. The names of tables and columns, and the numbers of device types, are unconfirmed:
//! they follow descriptions of Android's schema.

mod database;
mod sources;
mod tables;

use database::Database;
use memchr::memmem;

use super::{Format, Reader, shared::clock::Clock};
use crate::{
    Cause, ImportOptions, Limit,
    import::{Document, Sink, read_within},
};

pub(super) const FORMAT: Format = Format {
    name: "health-connect",
    description: "the zip that Android's Health Connect exports, or the database in it",
    recognises: |document, _| recognises(document),
    is_guess: false,
    reader: |options| Box::new(HealthConnect(options.clone())),
};

/// How the name of every table of records ends.
const RECORD_TABLE: &str = "_record_table";

/// The schema starts on the first page, but a large one can continue anywhere in the file.
fn recognises(document: &Document<'_>) -> bool {
    let head = document.head();
    let holds = |name: &str| memmem::find(head, name.as_bytes()).is_some();
    head.starts_with(b"SQLite format 3\0")
        && (holds(RECORD_TABLE)
            || holds("application_info_table")
            || document.name.ends_with("health_connect_export.db"))
}

struct HealthConnect(ImportOptions);

impl Reader for HealthConnect {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let clock = Clock::new(&self.0)?;
        let database = Database::open(read_within(document.into_bytes(), Limit::WholeDocument)?)?;
        tables::read(&database, clock, sink)
    }
}
