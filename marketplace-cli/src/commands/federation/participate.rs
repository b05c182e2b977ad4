//! `federation join`, `federation train` and `federation leave`.

use anyhow::{Result, anyhow};
use clap::Args;
use serde_json::json;
use twinmarket_federation::{OptIn, OptIns, Participant, Privacy, Source, delta_exponent};
use twinmarket_node_client::Wallet;
use twinmarket_protocol::{FederationId, federation::Action};

use super::{create, data::DataArgs, work::Work};
use crate::{
    context::{Context, TWIN},
    shell::Output,
};

const NO_NOISE_CAUTION: &str = "With no noise, anyone can read the exact sum of all sites' updates \
    in every round, which can give away what is in your table.";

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

impl Join {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (id, board) = (self.federation, context.board().await?);
        let delta_exponent = delta_exponent(self.delta)?;
        let aggregators = create::pair(context, &self.aggregators)?;
        let plan = board.contract().view().await?.federation(id).await?.plan;
        let settings = board.settings(id, &plan).await?;
        let Wallet { account, vault } = context.wallet()?;
        let vault = vault.child(TWIN)?;
        let (source, people) = self.data.read(context, &vault, &settings)?;

        if (plan.guarantee, self.epsilon, source) == (None, Privacy::Off, Source::Site) {
            context.shell.confirm(NO_NOISE_CAUTION)?;
        }
        if let (Source::Twin, Some(outcome)) = (source, settings.outcome()) {
            context.shell.confirm_if_attended(&format!(
                "The model learns to tell {outcome} from your {}. That your account takes part is public.",
                plan.features
            ))?;
        }
        context.count_what_is_spent(&vault, account.address()).await?;
        let opt_in = OptIn { aggregators, budget: self.epsilon, delta_exponent, source };
        Participant::new(board, account, vault, id).join(opt_in).await?;

        let cost = match (plan.guarantee, self.epsilon) {
            (Some(promise), Privacy::Epsilon(budget)) if budget < promise.epsilon => {
                format!(
                    "All rounds would cost ε = {}, so you will stop early, at {budget}.",
                    promise.epsilon
                )
            }
            (Some(promise), _) => {
                format!(
                    "All rounds cost each person ε = {}, δ = {:e}.",
                    promise.epsilon,
                    promise.delta()
                )
            }
            (None, _) => "It has no privacy guarantee.".to_owned(),
        };
        Ok(Output::new(
            json!({ "federation": id, "people": people.len(), "epsilon": plan.guarantee.map(|it| it.epsilon), "delta": plan.guarantee.map(|it| it.delta()) }),
            format!(
                "Joined federation {id}. {cost}\n`twinmarket federation train {id}` sends the reports."
            ),
        ))
    }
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

impl Train {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (id, board) = (self.work.federation, context.board().await?);
        let plan = board.contract().view().await?.federation(id).await?.plan;
        let Wallet { account, vault } = context.wallet()?;
        let vault = vault.child(TWIN)?;
        let (source, people) =
            self.data.read(context, &vault, &board.settings(id, &plan).await?)?;
        context.count_what_is_spent(&vault, account.address()).await?;
        let participant = Participant::new(board, account, vault, id).training_on(source, people);
        self.work.run(context, participant).await
    }
}

pub async fn leave(context: &Context, id: FederationId) -> Result<Output> {
    let Wallet { account, vault } = context.wallet()?;
    OptIns::lock(&vault.child(TWIN)?)?.withdraw(id)?;
    let left =
        "No further report will be sent. One that is already sent still counts in its round.";
    let leave = Action::Remove { account: account.address() };
    let on_chain =
        async { anyhow::Ok(context.board().await?.contract().act(&account, id, leave).await?) };
    on_chain.await.map_err(|cause| anyhow!("{left} The chain was not told: {cause}"))?;
    Ok(Output::new(
        json!({ "federation": id, "left": true }),
        format!("Left federation {id}. {left}"),
    ))
}
