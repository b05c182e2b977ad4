//! `federation create`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::Args;
use twinmarket_federation::{Config, Coordinator};
use twinmarket_protocol::{Address, ModelId};

use super::status;
use crate::{commands::model::Registry, context::Context, secrets, shell::Output};

/// Plan a federation that you coordinate. It spends no privacy
#[derive(Args)]
#[command(after_help = "\
Example:
  twinmarket federation create study.toml --aggregators university,regulator --invite hospital,insurer,clinic

A configuration; all but `people` can be left out:
    features = [\"steps\", \"heart_rate\", \"sleep_minutes\", \"age\", \"sex\"]
    people = 4000
    epsilon = 2
    min_reports = 3
    round_seconds = 600")]
pub struct Create {
    /// The features, privacy and training settings, as TOML
    #[arg(value_name = "CONFIG")]
    config: PathBuf,
    /// The two aggregators, as addresses or account names. Privacy holds while one is honest
    #[arg(long, required = true, value_delimiter = ',', value_name = "WHO,WHO")]
    aggregators: Vec<String>,
    /// Who may join, as addresses or account names
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    invite: Vec<String>,
    /// Go on from a registered model of the same shape [default: a random one]
    #[arg(long, value_name = "ID")]
    from_model: Option<ModelId>,
}

impl Create {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (config, aggregators) = (read_config(&self.config)?, pair(context, &self.aggregators)?);
        warn_if_unsellable(context, &config);
        let invited = addresses(context, &self.invite)?;
        let start = match self.from_model {
            Some(id) => Some(Registry::open(context).await?.model(id).await?),
            None => None,
        };
        let (board, account) = (context.board().await?, context.wallet()?.account);
        let coordinator =
            Coordinator::create(board.clone(), account, &config, aggregators, start).await?;
        for account in invited {
            coordinator.invite(account).await?;
        }
        status::summary(board.contract(), coordinator.id()).await
    }
}

pub fn read_config(path: &Path) -> Result<Config> {
    Config::from_toml(&secrets::read(path)?).map_err(|cause| anyhow!("{}: {cause}", path.display()))
}

pub fn warn_if_unsellable(context: &Context, config: &Config) {
    if !config.is_provable() {
        context.shell.warn("the model is wider than the circuit, so its answers cannot be sold.");
    }
}

pub fn addresses(context: &Context, names: &[String]) -> Result<Vec<Address>> {
    names.iter().map(|name| context.address_named(name)).collect()
}

pub fn pair(context: &Context, names: &[String]) -> Result<[Address; 2]> {
    let two: Option<[Address; 2]> = addresses(context, names)?.try_into().ok();
    two.filter(|[first, second]| first != second)
        .ok_or_else(|| anyhow!("--aggregators takes two different accounts, with a comma between."))
}
