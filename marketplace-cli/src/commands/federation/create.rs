//! `federation create`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::{federation::read_config, protocol::ModelId};

use super::status;
use crate::{context::Context, shell::Output};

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
        let config = read_config(&self.config)?;
        let aggregators = context.aggregators(&self.aggregators)?;
        let invited = context.addresses(&self.invite)?;
        let created =
            context.app.create_federation(&config, aggregators, &invited, self.from_model);
        status::show(created.await?)
    }
}
