//! Reading the people to train on.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use twinmarket_federation::{Prediction, Settings, Source, example_of};
use twinmarket_model::{Columns, Dataset, Example, Shape};
use twinmarket_twin::Twin;
use twinmarket_vault::Vault;

use crate::App;

/// A CSV file with one row for each person.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    pub path: PathBuf,
    pub columns: Columns,
}

impl Table {
    /// The table whose column `label` holds each person's outcome, as 1 or 0.
    pub fn new(path: PathBuf, label: String) -> Self {
        let mut columns = Columns::default();
        columns.label = label;
        Self { path, columns }
    }
}

impl App {
    pub(crate) fn read_table(
        &self,
        table: &Table,
        shape: &Shape,
        predicts: &Prediction,
    ) -> Result<Dataset> {
        let data = Dataset::read(&table.path, shape, &table.columns)?;
        if data.unlabelled > 0 {
            self.warn(format_args!("skipped {} row(s) with no label.", data.unlabelled));
        }
        let label = &table.columns.label;
        if let Some(doubt) = predicts.doubt_about(label, data.sites.values().flatten()) {
            self.warn(format_args!(
                "the model predicts {predicts}, and the label {label:?} does not look like that: \
                 {doubt}. A plan names any other outcome with `predicts`."
            ));
        }
        Ok(data)
    }

    /// The people in a site's table or, with none, the twin's one.
    pub(super) fn people(
        &self,
        table: Option<&Table>,
        twin_vault: &Vault,
        settings: &Settings,
    ) -> Result<(Source, Vec<Example>)> {
        if let Some(table) = table {
            let sites = self.read_table(table, settings.shape(), &settings.prediction())?.sites;
            return Ok((Source::Site, sites.into_values().flatten().collect()));
        }
        let outcome = settings.outcome().context(
            "This federation names no outcome that a twin could give. Take part with --csv and --label.",
        )?;
        let timeline = Twin::new(twin_vault.clone()).timeline()?;
        let example = example_of(&timeline, settings.shape(), outcome);
        if example.is_none() {
            self.warn(
                "the twin does not tell the outcome that the model predicts, so its reports hold \
                 zeros. Nobody else can see that.",
            );
        }
        Ok((Source::Twin, example.into_iter().collect()))
    }
}
