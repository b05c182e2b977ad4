//! The demo's third story: a model trained across sites, and its answer bought.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use twinmarket_app::{
    buying::{Answer, Ask, Purchase, Question},
    federation::{Config, Privacy, Simulated, Table},
    protocol::{Detail, Epsilon, ListingId, ModelId, Purpose},
};

use super::{Stage, sample};
use crate::shell::plain;

#[derive(Args)]
pub struct Survey {
    /// A table of people to train on, as for `federation simulate` [default: a made-up survey]
    #[arg(long, value_name = "CSV")]
    survey: Option<PathBuf>,
    /// The survey's column that says which site a person is at
    #[arg(long, value_name = "COLUMN", default_value = "stratum", requires = "survey")]
    site: String,
    /// The survey's column with each person's outcome
    #[arg(long, value_name = "COLUMN", default_value = "phq9_ge10", requires = "survey")]
    label: String,
}

impl Survey {
    pub async fn train(self, stage: &Stage, epsilon: Epsilon) -> Result<Simulated> {
        let source = if self.survey.is_some() { "the survey" } else { "a made-up survey" };
        let path =
            self.survey.map_or_else(|| stage.write("survey.csv", sample::write_survey), Ok)?;
        let mut table = Table::new(path, self.label);
        table.columns.site = Some(self.site);
        let mut config = Config::default();
        config.epsilon = Privacy::Epsilon(epsilon.into());
        config.training.rounds = 8;

        let trained = stage.anyone.simulate(&table, &config).await?;
        let Simulated { people, sites, model, .. } = &trained;
        stage.tell(
            "sites",
            format!(
                "train a risk model on {source}: {people} people at {sites} sites, in {} rounds.\n\
                 Two aggregators see only shares and add noise. Each person spends ε = {}.",
                model.rounds,
                plain(model.epsilon)
            ),
        )?;
        Ok(trained)
    }
}

pub async fn sell_band(
    stage: &Stage,
    listing: ListingId,
    model: ModelId,
    epsilon: Epsilon,
) -> Result<Purchase> {
    let mut consent = stage.consent(listing)?;
    consent.models = vec![model];
    consent.max_epsilon = epsilon;
    stage.owner.grant(consent).await?;
    stage
        .tell("owner", "lets the insurer ask that model for a band: low, medium or high.".into())?;

    let ask = Ask::new(listing, Question::Model(model, Detail::Band), epsilon, Purpose::Actuarial);
    let order = stage.insurer.offer(&ask).await?.order.id;
    stage.relay().await?;
    stage.insurer.collect(order).await?;
    stage.relay().await?;
    let sale = stage.insurer.collect(order).await?;
    let Some(Answer::Band { band, accuracy }) = sale.answer else {
        bail!("The order is {}, with no answer.", sale.order.state);
    };
    stage.tell(
        "insurer",
        format!(
            "buys it the same way, with a proof of the inference: {band}.\n\
             The true band is reported {:.0} times in 100, and it is no diagnosis.",
            accuracy * 100.0
        ),
    )?;
    Ok(sale)
}
