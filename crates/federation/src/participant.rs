//! A participant checks everything against its opt-in and the chain, then sends one report a round.

use std::{collections::BTreeSet, sync::Arc, time::UNIX_EPOCH};

use twinmarket_ledger::{Charge, Ledger, Limit};
use twinmarket_model::Example;
use twinmarket_node_client::Account;
use twinmarket_protocol::{
    Budget, FederationId, Refusal, Timestamp,
    federation::{Action, Books, Federation, Plan, RoundState},
};
use twinmarket_vault::Vault;
use zeroize::Zeroizing;

use crate::{
    Board, Error, OptIn, Privacy, Records, Role, Settings, Source, Step, epsilon_after,
    opt_in::{Agreement, OptIns},
    report,
    round::{Folder, RoundOnChain},
    spending::Part,
};

/// A site or a person in one federation.
pub struct Participant {
    board: Board,
    account: Account,
    vault: Vault,
    id: FederationId,
    data: Option<(Source, Vec<Example>)>,
    ledger_is_raised: bool,
}

impl Participant {
    /// A participant whose opt-ins and ledger are in `twin_vault`.
    pub fn new(board: Board, account: Account, twin_vault: Vault, id: FederationId) -> Self {
        Self { board, account, vault: twin_vault, id, data: None, ledger_is_raised: false }
    }

    /// The people to train on. With none it reports zeros, which nobody can tell from an update.
    pub fn training_on(self, source: Source, people: Vec<Example>) -> Self {
        Self { data: Some((source, people)), ..self }
    }

    /// Opts in and enrols, if the federation meets the conditions and one round fits the budget.
    /// Joining again changes the conditions. It spends nothing.
    pub async fn join(&self, opt_in: OptIn) -> Result<(), Error> {
        let records = self.board.records().await?;
        let federation = records.get(self.id)?;
        opt_in.check(&federation)?;
        let settings = self.board.settings(self.id, &federation.plan).await?;
        within_budget(&federation, &opt_in, 1)?;
        let ledger = Ledger::new(self.vault.clone());
        let one_round = self.charge(&federation.plan, &settings, 1, Timestamp::default())?;
        if let Some(limit) = ledger.limit_on(&one_round)? {
            return Err(over(limit));
        }
        if !records.member(self.id, self.account.address()).is_enrolled() {
            self.board.contract.act(&self.account, self.id, Action::Join).await?;
        }

        // From here on a missing ledger is a lost one.
        ledger.store()?;
        let mut opt_ins = OptIns::lock(&self.vault)?;
        let scope = self.board.scope(self.id, &federation.plan);
        let agreement = opt_ins.all.entry(scope).or_insert_with(|| Agreement {
            federation: self.id,
            coordinator: federation.coordinator,
            opt_in: None,
            sent: BTreeSet::new(),
            released: BTreeSet::new(),
            report: None,
        });
        (agreement.opt_in, agreement.coordinator) = (Some(opt_in), federation.coordinator);
        opt_ins.save()
    }

    /// How many released rounds will hold this participant's data once `current` does. The chain may
    /// have been rolled back, so a round that it no longer shows is taken to be released.
    fn rounds_with(
        &self,
        records: &Arc<Records>,
        current: &RoundOnChain,
        agreement: &Agreement,
    ) -> Result<u32, Error> {
        let mut counted = agreement.sent.clone();
        for number in 1..current.number {
            counted.remove(&self.board.round(records, self.id, number)?.context);
        }
        counted.extend(agreement.released.iter().chain([&current.context]));
        Ok(counted.len().try_into().unwrap_or(u32::MAX))
    }

    /// Charges the ledger for `rounds`, and gives the report. Both come before the mailbox, and the
    /// caller stores the report, so a crash can neither hide a loss nor make a second report.
    async fn make_report(
        &self,
        round: &RoundOnChain,
        opt_in: &OptIn,
        people: &[Example],
        rounds: u32,
    ) -> Result<Vec<u8>, Error> {
        let settings = self.board.settings_in(round).await?;
        let model = self.board.model_in(round, &settings).await?;
        let charge =
            self.charge(&round.federation.plan, &settings, rounds, round.round.deadline)?;
        // Rounds that were not halved can have used up a twin's budget early. It then sends zeros,
        // which reveal nothing and let the federation finish. They are charged all the same, as
        // the chain cannot show what a report held.
        let is_spent = opt_in.source == Source::Twin
            && matches!(opt_in.budget, Privacy::Epsilon(budget) if charge.full_price() > budget);
        let people = if is_spent { &[] } else { people };
        let update = Zeroizing::new(settings.update(&model, opt_in.source, people));
        let blob = report::make(round, settings.scheme(), &self.account, &update)?;
        let ledger = Ledger::new(self.vault.clone());
        if ledger.try_charge(&charge)? {
            return Ok(blob);
        }
        Err(ledger.limit_on(&charge)?.map_or(Error::OverCap, over))
    }

    /// What `rounds` cost, if the last of them is due at `deadline`.
    fn charge(
        &self,
        plan: &Plan,
        settings: &Settings,
        rounds: u32,
        deadline: Timestamp,
    ) -> Result<Charge, Error> {
        let now = Timestamp(UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
        let part = Part {
            id: self.id,
            plan,
            outcome: settings.outcome(),
            account: self.account.address(),
        };
        let charge = self.board.charge(&part, rounds, deadline.max(now));
        // It covers the earlier rounds too, whose reports may not have been halved.
        let began_unhalved = Ledger::new(self.vault.clone()).holds_against_none(&charge)?;
        Ok(if began_unhalved { charge.against_none() } else { charge })
    }

    /// The round that is due a report, if one is, with the ε that it brings this participant to.
    /// The report is then in the agreement.
    async fn prepare(
        &self,
        records: &Arc<Records>,
        agreement: &mut Agreement,
    ) -> Result<Option<(RoundOnChain, Option<Budget>)>, Error> {
        let (me, federation) = (self.account.address(), records.get(self.id)?);
        let agreed = agreement.opt_in.zip(self.data.as_ref()).filter(|(opt_in, (source, _))| {
            opt_in.source == *source && agreement.coordinator == federation.coordinator
        });
        let (opt_in, (_, people)) = agreed.ok_or(Error::NotOptedIn(self.id))?;
        opt_in.check(&federation)?;
        self.board.verify_rounds(records, self.id).await?;
        if !federation.finished && !records.member(self.id, me).is_enrolled() {
            return Err(Refusal::NotMember.into());
        }

        let latest = self.board.round(records, self.id, federation.round).ok();
        let is_due =
            |it: &RoundOnChain| it.round.state == RoundState::Collecting && it.has_member(me);
        let Some(round) = latest.filter(is_due) else { return Ok(None) };
        let rounds = self.rounds_with(records, &round, agreement)?;
        let epsilon = within_budget(&federation, &opt_in, rounds)?;
        if !agreement.sent.contains(&round.context) {
            agreement.report =
                Some((round.context, self.make_report(&round, &opt_in, people, rounds).await?));
            agreement.sent.insert(round.context);
        }
        Ok(Some((round, epsilon)))
    }
}

fn over(limit: Limit) -> Error {
    if limit == Limit::Delta { Error::OverDeltaCap } else { Error::OverCap }
}

/// The ε after this many rounds, if there is a guarantee; an error if it is past the budget.
fn within_budget(
    federation: &Federation,
    opt_in: &OptIn,
    rounds: u32,
) -> Result<Option<Budget>, Error> {
    let needed = federation.plan.guarantee.map(|promise| epsilon_after(&promise, rounds));
    match (needed, opt_in.budget) {
        (Some(needed), Privacy::Epsilon(budget)) if needed > budget => {
            Err(Error::OverBudget { needed, budget })
        }
        _ => Ok(needed),
    }
}

impl Role for Participant {
    async fn step(&mut self) -> Result<Step, Error> {
        let me = self.account.address();
        // Whatever the caller has done, no report rests on a ledger from an old backup.
        if !self.ledger_is_raised {
            self.board.raise_ledger(&Ledger::new(self.vault.clone()), me).await?;
            self.ledger_is_raised = true;
        }
        let mut opt_ins = OptIns::lock(&self.vault)?;
        let records = self.board.records().await?;
        let federation = records.get(self.id)?;
        let agreement = opt_ins.all.get_mut(&self.board.scope(self.id, &federation.plan));
        let agreement = agreement.ok_or(Error::NotOptedIn(self.id))?;

        let known = agreement.sent.len() + agreement.released.len();
        let spent = self.board.rounds_spent(&records, self.id, me).await?;
        agreement.released.extend(spent.iter().map(|round| round.context));
        let due = self.prepare(&records, agreement).await;
        let report = agreement.report.clone();
        if agreement.sent.len() + agreement.released.len() > known {
            opt_ins.save()?;
        }

        if let Some(((round, epsilon), (context, blob))) = due?.zip(report)
            && context == round.context
            && self.board.mailbox.ensure(&round.place(Folder::Reports), &blob).await?
        {
            return Ok(Step::Reported { round: round.number, epsilon });
        }
        if federation.finished {
            return Ok(Step::Finished { model: federation.registered });
        }
        Step::waiting("the next round")
    }
}
