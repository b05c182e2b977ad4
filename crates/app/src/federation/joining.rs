//! Taking part in training, as a site with a table or as a person with a twin.

use anyhow::{Result, anyhow};
use serde::Serialize;
use twinmarket_federation::{
    OptIn, OptIns, Participant, Prediction, Privacy, Source, delta_exponent,
};
use twinmarket_node_client::Wallet;
use twinmarket_protocol::{Address, Budget, FederationId, federation::Action};

use super::{Table, Worked};
use crate::{App, Until, home::TWIN};

const NO_NOISE_CAUTION: &str = "With no noise, anyone can read the exact sum of all sites' updates \
    in every round, which can give away what is in your table.";

/// The terms on which a participant joins.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Participation {
    /// The two of whom they trust at least one. No share goes to anyone else.
    pub aggregators: [Address; 2],
    /// The most that it may cost each person.
    pub epsilon: Privacy,
    /// The largest δ that they accept, a power of ten.
    pub delta: f64,
}

impl Participation {
    /// Terms with a δ of 10⁻⁵.
    pub fn new(aggregators: [Address; 2], epsilon: Privacy) -> Self {
        Self { aggregators, epsilon, delta: 1e-5 }
    }
}

/// A federation that was joined.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Joined {
    pub federation: FederationId,
    pub predicts: Prediction,
    /// How many people's data would be trained on.
    pub people: usize,
    /// What all its rounds cost each of them; `None` if it has no privacy guarantee.
    pub epsilon: Option<Budget>,
    pub delta: Option<f64>,
}

/// A federation that was left. It gets no further report, and one that is already sent still counts.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Left {
    pub federation: FederationId,
    /// Always true: a chain that was not told gives an error.
    pub left: bool,
}

impl Left {
    /// What leaving does even if the chain cannot be told.
    pub const EFFECT: &str =
        "No further report will be sent. One that is already sent still counts in its round.";
}

impl App {
    /// Opts in to training with `table`, or else with the twin. It spends no privacy yet.
    pub async fn join_federation(
        &self,
        id: FederationId,
        terms: Participation,
        table: Option<&Table>,
    ) -> Result<Joined> {
        let market = self.market().await?;
        let board = self.board_of(&market).await?;
        let delta_exponent = delta_exponent(terms.delta)?;
        let plan = board.contract().view().await?.federation(id).await?.plan;
        let settings = board.settings(id, &plan).await?;
        let Wallet { account, vault } = self.wallet()?;
        let vault = vault.child(TWIN)?;
        let (source, people) = self.people(table, &vault, &settings)?;

        if (plan.guarantee, terms.epsilon, source) == (None, Privacy::Off, Source::Site) {
            self.dialog.confirm(NO_NOISE_CAUTION)?;
        }
        let predicts = settings.prediction();
        if source == Source::Twin {
            self.dialog.review(&format!(
                "The model learns to tell {predicts} from your {}. That your account takes part is public.",
                plan.features
            ))?;
        }
        self.count_what_is_spent(&market, &vault, account.address()).await?;
        let opt_in =
            OptIn { aggregators: terms.aggregators, budget: terms.epsilon, delta_exponent, source };
        Participant::new(board, account, vault, id).join(opt_in).await?;
        Ok(Joined {
            federation: id,
            predicts,
            people: people.len(),
            epsilon: plan.guarantee.map(|promise| promise.epsilon),
            delta: plan.guarantee.map(|promise| promise.delta()),
        })
    }

    /// Sends a report in each round of a federation that the account has joined.
    pub async fn train(
        &self,
        id: FederationId,
        table: Option<&Table>,
        until: Until,
    ) -> Result<Worked> {
        let market = self.market().await?;
        let board = self.board_of(&market).await?;
        let plan = board.contract().view().await?.federation(id).await?.plan;
        let Wallet { account, vault } = self.wallet()?;
        let vault = vault.child(TWIN)?;
        let (source, people) = self.people(table, &vault, &board.settings(id, &plan).await?)?;
        self.count_what_is_spent(&market, &vault, account.address()).await?;
        let participant = Participant::new(board, account, vault, id).training_on(source, people);
        self.work(id, participant, until).await
    }

    /// Withdraws the opt-in and leaves, for good.
    pub async fn leave_federation(&self, id: FederationId) -> Result<Left> {
        let Wallet { account, vault } = self.wallet()?;
        OptIns::lock(&vault.child(TWIN)?)?.withdraw(id)?;
        let leave = Action::Remove { account: account.address() };
        let on_chain =
            async { anyhow::Ok(self.board().await?.contract().act(&account, id, leave).await?) };
        let not_told = |cause| anyhow!("{} The chain was not told: {cause}", Left::EFFECT);
        on_chain.await.map_err(not_told)?;
        Ok(Left { federation: id, left: true })
    }
}
