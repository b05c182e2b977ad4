//! A person's health data on their own machine: importers, the daily timeline and its encrypted
//! store. docs/reference/importing.md gives the rules.
//!
//! Data flows one way. `import` opens files and hands each to a reader in `formats`. What the
//! readers find is added to `records`, a set that only grows, so that neither the order of imports
//! nor a repeated one matters. `merge` turns that set into a [`Timeline`], and `store` keeps both.
//!
//! ```no_run
//! use twinmarket_twin::{ImportOptions, Twin};
//!
//! # fn example(vault: twinmarket_vault::Vault) -> Result<(), twinmarket_twin::Error> {
//! let twin = Twin::new(vault);
//! let report = twin.import(&["export.zip".into()], &ImportOptions::default(), &mut |_, _| {})?;
//! println!("{report}");
//! println!("{} days", twin.timeline()?.days().len());
//! # Ok(())
//! # }
//! ```

mod condition;
mod error;
mod export;
mod formats;
mod import;
mod limits;
mod log;
mod merge;
mod metrics;
mod mood;
mod note;
mod profile;
mod pull;
mod quality;
mod quantity;
mod records;
mod report;
mod store;
mod timeline;
mod xml;

use std::path::PathBuf;

pub use condition::Condition;
pub use error::{Cause, Error};
pub use export::ExportFormat;
pub use import::{DateOrder, DecimalMark, ImportOptions};
pub use limits::Limit;
pub use mood::mood_of_word;
pub use note::{Note, Translation};
pub use profile::Person;
pub use pull::PullOptions;
pub use quality::QualityPart;
pub use report::{FileReport, ImportReport, SkipReason, Skipped};
pub use timeline::{DayRecord, Timeline};
use twinmarket_vault::Vault;

/// One person's health data.
#[derive(Clone)]
pub struct Twin {
    vault: Vault,
}

impl Twin {
    /// The file in its vault that holds all its data.
    pub const FILE: &str = store::FILE;

    /// The twin kept in `vault`. It is empty until the first import.
    pub fn new(vault: Vault) -> Self {
        Self { vault }
    }

    /// Merges these files into the twin: all of them or, on any error, none.
    ///
    /// `progress` is told the bytes read so far and the size of all the files.
    pub fn import(
        &self,
        paths: &[PathBuf],
        options: &ImportOptions,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Result<ImportReport, Error> {
        let findings = import::read_files(paths, options, progress)?;
        import::commit(&self.vault, findings)
    }

    /// What the twin holds, day by day.
    pub fn timeline(&self) -> Result<Timeline, Error> {
        store::read_timeline(&self.vault)
    }
}
