//! The coordinator opens rounds and publishes their models. It sees nothing private and stores
//! nothing: each step follows from the chain.

use twinmarket_model::Model;
use twinmarket_node_client::Account;
use twinmarket_protocol::{
    Address, FederationId, Refusal, Scalar,
    federation::{Action, Federation, RoundState},
};

use crate::{
    Board, Config, Error, Fault, Records, Role, Settings, Step, registry, round::RoundOnChain,
};

/// After this many rounds in a row that release nothing, a person should look at why.
const MOST_FAILURES: usize = 3;

/// The coordinator of one federation.
pub struct Coordinator {
    board: Board,
    account: Account,
    id: FederationId,
    quorum: Option<u32>,
    opened: usize,
}

impl Coordinator {
    /// Publishes the settings and a first model, random unless `start` gives one, and puts the plan
    /// on chain.
    pub async fn create(
        board: Board,
        account: Account,
        config: &Config,
        aggregators: [Address; 2],
        start: Option<Model>,
    ) -> Result<Self, Error> {
        let (settings, plan) = Settings::plan(config, aggregators)?;
        let model = start.unwrap_or_else(|| settings.first_model());
        if !settings.fits(&model) {
            let message = "The model to start from is of another shape: its features, their order, \
                           its hidden units and its bands must be the configuration's.";
            return Err(Error::Config(message.into()));
        }
        board.publish_settings(&settings).await?;
        let id = board.contract.create(&account, plan, board.publish_model(&model).await?).await?;
        Ok(Self::new(board, account, id))
    }

    /// The coordinator of a federation that exists.
    pub fn new(board: Board, account: Account, id: FederationId) -> Self {
        Self { board, account, id, quorum: None, opened: 0 }
    }

    /// Opens the first round once this many have joined, and not only when all who are invited have.
    pub fn starting_with(self, members: u32) -> Self {
        Self { quorum: Some(members), ..self }
    }

    /// The federation's number.
    pub fn id(&self) -> FederationId {
        self.id
    }

    /// Lets an account join. Inviting it again changes nothing.
    pub async fn invite(&self, account: Address) -> Result<(), Error> {
        match self.act(Action::Invite { account }).await {
            Err(error) if error.refusal() == Some(Refusal::AlreadyInvited) => Ok(()),
            other => Ok(other?),
        }
    }

    /// Ends the federation, unless a round still has time, and registers its latest model.
    pub async fn finish(&self) -> Result<Step, Error> {
        let records = self.board.records().await?;
        let federation = records.get(self.id)?;
        let latest = records.rounds_of(self.id).next_back();
        if let Some((round, _)) = latest.filter(|(_, it)| it.state.is_open()) {
            match self.act(Action::AbandonRound { round }).await {
                Err(error) if error.refusal() == Some(Refusal::RoundNotOverdue) => {
                    return Err(Refusal::RoundStillOpen.into());
                }
                other => other?,
            }
        }
        let mut commitment = Scalar::ZERO;
        if federation.plan.aggregators.is_some() && federation.completed > 0 {
            let model = registry::read_model(&self.board.mailbox, federation.model).await?;
            commitment =
                registry::terms_of(&model.ok_or(Fault::ModelMissing.of(self.id))?).commitment;
        }
        self.act(Action::Finish { commitment }).await?;
        Ok(Step::Finished { model: self.board.records().await?.get(self.id)?.registered })
    }

    async fn open(&mut self, records: &Records, federation: &Federation) -> Result<Step, Error> {
        let invited =
            records.members_of(self.id).filter(|(_, member)| member.absent_from.is_none());
        let quorum = match federation.round {
            0 => self.quorum.unwrap_or(invited.count() as u32),
            _ => 0,
        };
        let missing = quorum.max(federation.plan.min_reports).saturating_sub(federation.members);
        if missing > 0 {
            return Step::waiting(format!("{missing} more participant(s) to join"));
        }
        if federation.check_ready() == Err(Refusal::AggregatorsNotReady) {
            return Step::waiting("the aggregators to post their keys");
        }
        let ours = records.rounds_of(self.id).rev().take(self.opened);
        if ours.take_while(|(_, round)| round.state == RoundState::Failed).count() >= MOST_FAILURES
        {
            return Err(Error::KeepsFailing(self.id));
        }
        let round = federation.round.saturating_add(1);
        self.opened += 1;
        Step::Opened { round }.unless_overtaken(self.act(Action::OpenRound { round }).await)
    }

    async fn close(&self, open: &RoundOnChain) -> Result<Step, Error> {
        let (round, plan) = (open.number, &open.federation.plan);
        let mut awaited = format!("the reports and tallies of round {round}");
        if open.round.state == RoundState::Released {
            match self.board.recompute(open, &self.board.settings(self.id, plan).await?).await {
                Ok(model) => {
                    let model = self.board.publish_model(&model).await?;
                    let sent = self.act(Action::CompleteRound { round, model }).await;
                    return Step::Completed { round }.unless_overtaken(sent);
                }
                Err(Error::Unsound { fault: Fault::ShareMissing(aggregator), .. }) => {
                    awaited =
                        format!("aggregator {aggregator} to reveal its share of round {round}");
                }
                Err(Error::Unsound { fault, .. }) => {
                    awaited = format!("round {round} to run out of time, since {fault}");
                }
                Err(other) => return Err(other),
            }
        }
        if open.round.is_overdue(plan, self.board.now().await?) {
            let sent = self.act(Action::AbandonRound { round }).await;
            return Step::Abandoned { round }.unless_overtaken(sent);
        }
        Step::waiting(awaited)
    }

    async fn act(&self, action: Action) -> Result<(), twinmarket_node_client::Error> {
        self.board.contract.act(&self.account, self.id, action).await
    }
}

impl Role for Coordinator {
    async fn step(&mut self) -> Result<Step, Error> {
        let records = self.board.records().await?;
        let federation = records.get(self.id)?;
        if federation.coordinator != self.account.address() {
            return Err(Refusal::NotCoordinator.into());
        }
        if federation.finished {
            return Ok(Step::Finished { model: federation.registered });
        }
        federation.plan.aggregators.ok_or(Refusal::RecordedOnly)?;
        match self.board.round(&records, self.id, federation.round) {
            Ok(latest) if latest.round.state.is_open() => self.close(&latest).await,
            _ if federation.released == federation.plan.rounds => self.finish().await,
            _ => self.open(&records, &federation).await,
        }
    }
}
