//! `federation join` and `federation train`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    App,
    federation::{Participation, Privacy, Table},
    protocol::{Feature, FederationId},
};

use super::{Work, outcome};
use crate::{commands::until, context::Context, parse, shell::Output};

/// Opt in to training, as a site with a table or as a person with a twin. It spends no privacy yet
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket federation join 1 --aggregators university,regulator --epsilon 2
  twinmarket federation join 1 --aggregators university,regulator --epsilon 2 --csv patients.csv --label depressed")]
pub struct Join {
    federation: FederationId,
    /// The two aggregators, of whom you trust at least one. No share goes to anyone else
    #[arg(long, required = true, value_delimiter = ',', value_name = "WHO,WHO")]
    aggregators: Vec<String>,
    /// The most ε that it may cost each person; `off` lets a site join one that adds no noise
    #[arg(long, allow_negative_numbers = true)]
    epsilon: Privacy,
    /// The largest δ that you accept, a power of ten
    #[arg(long, default_value = "1e-5", allow_negative_numbers = true)]
    delta: f64,
    #[command(flatten)]
    data: DataArgs,
}

/// Send a report in each round of a federation that you have joined, until it ends
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket federation train 1
  twinmarket federation train 1 --csv patients.csv --label depressed")]
pub struct Train {
    #[command(flatten)]
    work: Work,
    #[command(flatten)]
    data: DataArgs,
}

/// A site's table, or with none the account's twin.
#[derive(Args)]
struct DataArgs {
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

impl Join {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let id = self.federation;
        let mut terms = Participation::new(context.aggregators(&self.aggregators)?, self.epsilon);
        terms.delta = self.delta;
        let joined = context.app.join_federation(id, terms, self.data.table().as_ref()).await?;

        let cost = match (joined.epsilon.zip(joined.delta), self.epsilon) {
            (Some((whole, _)), Privacy::Epsilon(budget)) if budget < whole => {
                format!("All rounds would cost ε = {whole}, so you will stop early, at {budget}.")
            }
            (Some((whole, delta)), _) => {
                format!("All rounds cost each person ε = {whole}, δ = {delta:e}.")
            }
            (None, _) => "It has no privacy guarantee.".to_owned(),
        };
        let text = format!(
            "Joined federation {id}. {cost}\nIts model predicts {}.\n`twinmarket federation train {id}` sends the reports.",
            joined.predicts
        );
        Output::new(joined, text)
    }
}

impl Train {
    pub async fn run(self, app: &App) -> Result<Output> {
        let table = self.data.table();
        outcome(app.train(self.work.federation, table.as_ref(), until(self.work.once)).await?)
    }
}

impl DataArgs {
    fn table(self) -> Option<Table> {
        let mut table = Table::new(self.csv?, self.label?);
        table.columns.renamed = self.map;
        Some(table)
    }
}
