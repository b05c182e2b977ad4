//! `federation simulate`.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::Args;
use serde_json::json;
use twinmarket_federation::{Config, Privacy, Step, simulate, sized_for};
use twinmarket_model::{Columns, Example, Shape, auc};
use twinmarket_protocol::Feature;
use twinmarket_vault::Vault;

use super::{
    create::{read_config, warn_if_unsellable},
    data::read_table,
};
use crate::{
    commands::{init::Init, model::Registry},
    context::Context,
    faucet::Faucet,
    home::Location,
    parse,
    shell::{Output, plain},
};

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
    pub async fn run(self, context: &Context) -> Result<Output> {
        let config = self.config()?;
        let mut columns = Columns::default();
        (columns.label, columns.site) = (self.label, Some(self.site));
        (columns.renamed, columns.held_out) = (self.map, self.hold_out);
        let shape = Shape::new(config.features.clone(), config.hidden)?;
        let data = read_table(context, &self.table, &shape, &columns)?;
        let sites: Vec<Vec<Example>> = data.sites.into_values().collect();
        let (site_count, people) = (sites.len(), sites.iter().map(Vec::len).sum::<usize>());
        let takes_sizes = config.people.is_none() || config.largest_site.is_none();
        let config = sized_for(&config, &sites)?;
        warn_if_unsellable(context, &config);
        if takes_sizes && config.epsilon != Privacy::Off {
            context.shell.say("The table's size and its largest site's are published, rounded up and outside ε. Set `people` and `largest_site` in --config to keep them private.");
        }

        let funder = match context.location()? {
            Location::Folder(folder) => {
                if folder.market()?.is_none() {
                    context.shell.say(Init::default().run(context).await?.text);
                }
                Faucet::open(context, &folder).await?.account
            }
            Location::Network(_) => {
                context.shell.confirm("On a network, your account funds a throwaway one for each party, and what they do not spend is lost.")?;
                context.wallet()?.account
            }
        };
        let board = context.board().await?;
        let scratch = tempfile::Builder::new().prefix("twinmarket-simulation-").tempdir()?;
        let bar = context.shell.count_bar("Training", config.training.rounds);
        let progress = |step: &Step| bar.inc(matches!(step, Step::Completed { .. }).into());
        let vault = Vault::ephemeral(scratch.path());
        let id = simulate(&board, &funder, &vault, &config, sites, progress).await?;
        drop(bar);

        let registered = board.records().await?.get(id)?.registered;
        let (model_id, registry) =
            (registered.context("No round gave a model.")?, Registry::on(board).await?);
        let (model, mut json) =
            (registry.model(model_id).await?, registry.describe(model_id).await?);
        let privacy = match json["delta"].as_f64() {
            Some(delta) => {
                format!("Each person spent ε = {}, δ = {delta:e}.", plain(&json["epsilon"]))
            }
            None => "No noise was added, so there is no privacy guarantee.".to_owned(),
        };
        let mut text = format!(
            "Federation {id} trained model {model_id} on {people} people at {site_count} site(s), in {} round(s).\n{privacy}",
            json["rounds"]
        );

        let complete: Vec<Example> =
            data.held_out.iter().filter(|it| it.is_complete()).cloned().collect();
        let (on_complete, on_all) = (auc(&model, &complete), auc(&model, &data.held_out));
        for (value, rows, which) in [
            (on_complete, complete.len(), "that have every feature"),
            (on_all, data.held_out.len(), "in all"),
        ] {
            text.extend(value.map(|value| {
                format!("\nAUC {value:.3} on the {rows} held-out people {which}; 0.5 is chance.")
            }));
        }
        if on_all.is_none() && !data.held_out.is_empty() {
            context.shell.warn("the held-out people all have one label, so there is no AUC.");
        }
        (json["sites"], json["people"]) = (json!(site_count), json!(people));
        (json["auc"], json["auc_all_rows"]) = (json!(on_complete), json!(on_all));
        Ok(Output::new(
            json,
            text + "\nA model like this shows an association. It is no clinical tool.",
        ))
    }

    fn config(&self) -> Result<Config> {
        let mut config = self.config.as_deref().map(read_config).transpose()?.unwrap_or_default();
        if !self.features.is_empty() {
            config.features.clone_from(&self.features);
        }
        config.epsilon = self.epsilon.unwrap_or(config.epsilon);
        config.delta = self.delta.unwrap_or(config.delta);
        config.training.rounds = self.rounds.unwrap_or(config.training.rounds);
        Ok(config)
    }
}
