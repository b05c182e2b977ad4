//! Which of the columns that `--map` names have turned up. The flag may be meant for any one of an
//! import's tables, so a column is refused only when none has it.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use crate::{Cause, Error};

/// What one document says of a column that `--map` names.
pub(crate) enum Sighting {
    Found(String),
    /// `shown` and `others` are the column and the table's own, as a message quotes them.
    Lacking {
        column: String,
        shown: String,
        others: String,
    },
}

/// The first table that lacks a column.
struct Lack {
    file: String,
    shown: String,
    others: String,
    is_only_table: bool,
}

#[derive(Default)]
pub(super) struct MappedColumns {
    found: BTreeSet<String>,
    lacking: BTreeMap<String, Lack>,
}

impl MappedColumns {
    /// Notes what reading `file` showed. If that failed, a mistyped column may be why.
    pub fn note(&mut self, file: &str, sightings: Vec<Sighting>, mut failure: Option<&mut Cause>) {
        for sighting in sightings {
            let (column, shown, others) = match sighting {
                Sighting::Found(column) => {
                    self.found.insert(column);
                    continue;
                }
                Sighting::Lacking { column, shown, others } => (column, shown, others),
            };
            if let Some(Cause::UnknownColumns(why) | Cause::Ambiguous(why) | Cause::Unusable(why)) =
                failure.as_deref_mut()
            {
                why.push_str(&format!(" --map names the column {shown}, which the table lacks."));
            }
            self.lacking
                .entry(column)
                .and_modify(|first| first.is_only_table &= first.file == file)
                .or_insert_with(|| Lack {
                    file: file.to_owned(),
                    shown,
                    others,
                    is_only_table: true,
                });
        }
    }

    /// Refuses a column that a table lacked and no document had.
    pub fn check(&self) -> Result<(), Error> {
        let missing = self.lacking.iter().find(|(column, _)| !self.found.contains(*column));
        let Some((_, Lack { file, shown, others, is_only_table })) = missing else { return Ok(()) };
        let rest = if *is_only_table { "" } else { ", as does every other" };
        let why = format!(
            "--map names the column {shown}, which the table lacks{rest}. Choose among {others}."
        );
        Err(Cause::Unusable(why).at(Path::new(file)))
    }
}
