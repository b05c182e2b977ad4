//! Reading the people to train on.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use clap::Args;
use twinmarket_federation::{Settings, Source, example_of};
use twinmarket_model::{Columns, Dataset, Example, Shape};
use twinmarket_protocol::Feature;
use twinmarket_twin::Twin;
use twinmarket_vault::Vault;

use crate::{context::Context, parse};

/// A site's table, or with none the account's twin.
#[derive(Args)]
pub struct DataArgs {
    /// A site's table, with one row for each person [default: your twin]
    #[arg(long, value_name = "FILE", requires = "label")]
    csv: Option<PathBuf>,
    /// The table's column with each person's outcome, as 1 or 0
    #[arg(long, value_name = "COLUMN", requires = "csv")]
    label: Option<String>,
    /// The column for a feature whose name differs; can be repeated
    #[arg(long, value_name = "FEATURE=COLUMN", requires = "csv", value_parser = parse::feature_column)]
    map: Vec<(Feature, String)>,
}

impl DataArgs {
    pub fn read(
        &self,
        context: &Context,
        vault: &Vault,
        settings: &Settings,
    ) -> Result<(Source, Vec<Example>)> {
        if let Some((path, label)) = self.csv.as_ref().zip(self.label.clone()) {
            let mut columns = Columns::default();
            (columns.label, columns.renamed) = (label, self.map.clone());
            let sites = read_table(context, path, settings.shape(), &columns)?.sites;
            return Ok((Source::Site, sites.into_values().flatten().collect()));
        }
        let outcome = settings.outcome().context(
            "This federation names no outcome that a twin could give. Take part with --csv and --label.",
        )?;
        let example = example_of(&Twin::new(vault.clone()).timeline()?, settings.shape(), outcome);
        if example.is_none() {
            context.shell.warn(
                "the twin does not tell the outcome that the model predicts, so its reports hold \
                 zeros. Nobody else can see that.",
            );
        }
        Ok((Source::Twin, example.into_iter().collect()))
    }
}

pub fn read_table(
    context: &Context,
    path: &Path,
    shape: &Shape,
    columns: &Columns,
) -> Result<Dataset> {
    let data = Dataset::read(path, shape, columns)?;
    if data.unlabelled > 0 {
        context.shell.warn(format_args!("skipped {} row(s) with no label.", data.unlabelled));
    }
    Ok(data)
}
