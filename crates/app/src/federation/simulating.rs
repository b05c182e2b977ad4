//! A whole federation in one process.

use anyhow::{Context as _, Result};
use serde::Serialize;
use twinmarket_federation::{Config, Privacy, Step, simulate, sized_for};
use twinmarket_model::{Example, Shape, auc};
use twinmarket_node_client::Account;
use twinmarket_vault::Vault;

use super::Table;
use crate::{App, Progress, faucet::Faucet, home::Location, model::ModelInfo};

const SIZES_NOTICE: &str = "The table's size and its largest site's are published, rounded up and \
    outside ε. Set `people` and `largest_site` in --config to keep them private.";
const FUNDING_CAUTION: &str = "On a network, your account funds a throwaway one for each party, and \
    what they do not spend is lost.";

/// A model that was trained, and how well it does on the rows that were held out.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Simulated {
    #[serde(flatten)]
    pub model: ModelInfo,
    pub sites: usize,
    pub people: usize,
    /// On the held-out people who have every feature. 0.5 is chance.
    pub auc: Option<f64>,
    /// On all held-out people.
    pub auc_all_rows: Option<f64>,
    #[serde(skip)]
    pub held_out: usize,
    #[serde(skip)]
    pub held_out_complete: usize,
}

impl App {
    /// Trains across the sites in one table, with every party in this process, and registers the
    /// model. On an embedded chain it needs no account.
    pub async fn simulate(&self, table: &Table, config: &Config) -> Result<Simulated> {
        let shape = Shape::new(config.features.clone(), config.hidden)?;
        let data = self.read_table(table, &shape, &config.prediction())?;
        let sites: Vec<Vec<Example>> = data.sites.into_values().collect();
        let site_count = sites.len();
        let people = sites.iter().map(Vec::len).sum();
        let takes_sizes = config.people.is_none() || config.largest_site.is_none();
        let config = sized_for(config, &sites)?;
        self.warn_if_unsellable(&config);
        if takes_sizes && config.epsilon != Privacy::Off {
            self.say(SIZES_NOTICE);
        }

        let funder = self.funder().await?;
        let board = self.board().await?;
        let scratch = tempfile::Builder::new().prefix("twinmarket-simulation-").tempdir()?;
        let total = config.training.rounds.into();
        let training = |done| Progress::Steps { task: "Training", done, total };
        let task = self.begin(training(0));
        let mut completed = 0;
        let progress = |step: &Step| {
            completed += u64::from(matches!(step, Step::Completed { .. }));
            task.update(training(completed));
        };
        let vault = Vault::ephemeral(scratch.path());
        let id = simulate(&board, &funder, &vault, &config, sites, progress).await?;
        drop(task);

        let view = board.contract().view().await?;
        let id = view.federation(id).await?.registered.context("No round gave a model.")?;
        let (_, model) = board.audited_model(id).await?;
        let complete: Vec<Example> =
            data.held_out.iter().filter(|it| it.is_complete()).cloned().collect();
        let auc_all_rows = auc(&model, &data.held_out);
        if auc_all_rows.is_none() && !data.held_out.is_empty() {
            self.warn("the held-out people all have one label, so there is no AUC.");
        }
        Ok(Simulated {
            model: ModelInfo::read(&board, &view, id).await?,
            sites: site_count,
            people,
            auc: auc(&model, &complete),
            auc_all_rows,
            held_out: data.held_out.len(),
            held_out_complete: complete.len(),
        })
    }

    /// Who pays the parties' fees. An embedded chain gets its market first, if it has none.
    async fn funder(&self) -> Result<Account> {
        let Location::Folder(folder) = self.location()? else {
            self.dialog.confirm(FUNDING_CAUTION)?;
            return Ok(self.wallet()?.account);
        };
        if folder.market()?.is_none() {
            self.say(self.init(None).await?);
        }
        Ok(Faucet::open(&self.home, &folder).await?.account)
    }
}
