//! `federation simulate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    App,
    federation::{Config, Privacy, Simulated, Table, read_config},
    protocol::Feature,
};

use crate::{parse, shell::Output};

/// Train across the sites in one table, with every party in this process, and register the model.
/// On the embedded chain it needs no account
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket federation simulate survey.csv --site stratum --label phq9_ge10 --features steps,heart_rate,sleep_minutes,age,sex --epsilon 2
  twinmarket federation simulate survey.csv --site stratum --label phq9_ge10 --config study.toml --hold-out cycle=2013-2014")]
pub struct Simulate {
    /// A table with one row for each person
    #[arg(value_name = "CSV")]
    table: PathBuf,
    /// The column that says which site a person is at
    #[arg(long, value_name = "COLUMN")]
    site: String,
    /// The column with each person's outcome, as 1 or 0
    #[arg(long, value_name = "COLUMN")]
    label: String,
    /// What the label means, in a few words [default: depression, as a PHQ-9 of 10 or more]
    #[arg(long, value_name = "WORDS")]
    predicts: Option<String>,
    /// The model's inputs, in order [default: steps,heart_rate,sleep_minutes,age,sex]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    features: Vec<Feature>,
    /// The privacy of each person over all rounds, or `off` [default: 2]
    #[arg(long, allow_negative_numbers = true)]
    epsilon: Option<Privacy>,
    /// δ, a power of ten [default: 1e-5]
    #[arg(long, allow_negative_numbers = true)]
    delta: Option<f64>,
    /// How many rounds to train for
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    /// A TOML file with these and further settings. The flags win over it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Keep the rows with this value out of training, and report the model's AUC on them
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = parse::assignment)]
    hold_out: Option<(String, String)>,
    /// The column for a feature whose name differs; can be repeated
    #[arg(long, value_name = "FEATURE=COLUMN", value_parser = parse::feature_column)]
    map: Vec<(Feature, String)>,
}

impl Simulate {
    pub async fn run(self, app: &App) -> Result<Output> {
        let config = self.config()?;
        let mut table = Table::new(self.table, self.label);
        table.columns.site = Some(self.site);
        table.columns.renamed = self.map;
        table.columns.held_out = self.hold_out;
        let trained = app.simulate(&table, &config).await?;
        Output::new(&trained, in_words(&trained))
    }

    fn config(&self) -> Result<Config> {
        let mut config = self.config.as_deref().map(read_config).transpose()?.unwrap_or_default();
        if !self.features.is_empty() {
            config.features.clone_from(&self.features);
        }
        if self.predicts.is_some() {
            config.outcome = None;
            config.predicts.clone_from(&self.predicts);
        }
        config.epsilon = self.epsilon.unwrap_or(config.epsilon);
        config.delta = self.delta.unwrap_or(config.delta);
        config.training.rounds = self.rounds.unwrap_or(config.training.rounds);
        Ok(config)
    }
}

fn in_words(trained: &Simulated) -> String {
    let Simulated { model, people, sites, .. } = trained;
    let mut lines = vec![format!(
        "Federation {} trained model {} on {people} people at {sites} site(s), in {} round(s).",
        model.federation, model.id, model.rounds
    )];
    lines.push(match model.epsilon.zip(model.delta) {
        Some((epsilon, delta)) => format!("Each person spent ε = {epsilon}, δ = {delta:e}."),
        None => "No noise was added, so there is no privacy guarantee.".to_owned(),
    });
    for (auc, rows, which) in [
        (trained.auc, trained.held_out_complete, "that have every feature"),
        (trained.auc_all_rows, trained.held_out, "in all"),
    ] {
        lines.extend(auc.map(|auc| {
            format!("AUC {auc:.3} on the {rows} held-out people {which}; 0.5 is chance.")
        }));
    }
    lines.push(format!("It predicts {}.", model.predicts));
    lines.push("A model like this shows an association. It is no clinical tool.".to_owned());
    lines.join("\n")
}
