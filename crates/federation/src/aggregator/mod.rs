//! An aggregator checks its share of each report with the other, then commits to a noised sum.
//!
//! Each stage is stored before anything that follows from it is sent. So however often it is killed,
//! it tells the other aggregator one thing, and draws a round's noise once.

mod collect;
mod tally;

use codec::{Decode, Encode};
use twinmarket_mailbox::SecretKey;
use twinmarket_node_client::Account;
use twinmarket_protocol::{
    FederationId, Refusal,
    federation::{Action, Federation, RoundState},
};
use twinmarket_vault::Vault;
use zeroize::Zeroizing;

use self::{collect::Collected, tally::Tallied};
use crate::{
    Board, Error, Role, Step,
    round::{Folder, RoundOnChain},
};

const FORMAT_VERSION: u16 = 1;

/// How far an aggregator has come in one round.
#[derive(Encode, Decode)]
enum Stage {
    Collected(Collected),
    Tallied(Tallied),
}

/// One of a federation's two aggregators.
pub struct Aggregator {
    board: Board,
    account: Account,
    vault: Vault,
    id: FederationId,
    has_republished: bool,
}

/// An aggregator at work on one round.
struct Desk<'a> {
    board: &'a Board,
    account: &'a Account,
    round: &'a RoundOnChain,
    settings: crate::Settings,
    index: usize,
    key: SecretKey,
}

impl Aggregator {
    /// An aggregator that keeps its key and its work in `vault`.
    pub fn new(board: Board, account: Account, vault: Vault, id: FederationId) -> Self {
        Self { board, account, vault, id, has_republished: false }
    }

    async fn post_key(&self, federation: &Federation) -> Result<Step, Error> {
        self.board.settings(self.id, &federation.plan).await?;
        let key = self.stored_key(federation)?.unwrap_or_else(SecretKey::generate);
        self.vault.write(&self.file("keys", federation), FORMAT_VERSION, key.seed())?;
        Step::PostedKey.unless_overtaken(self.act(Action::PostKey { key: key.public() }).await)
    }

    async fn work(
        &self,
        round: &RoundOnChain,
        index: usize,
        key: SecretKey,
    ) -> Result<Step, Error> {
        let settings = self.board.settings_in(round).await?;
        let desk = Desk { board: &self.board, account: &self.account, round, settings, index, key };
        let number = round.number;
        let tallied = match self.stage(round)? {
            None => {
                let Some(collected) = desk.collect().await? else {
                    return Step::waiting(format!("the reports of round {number}"));
                };
                let (reports, message) = (collected.count(), collected.message.clone());
                self.store(round, &Stage::Collected(collected))?;
                self.board.mailbox.put(&round.place(Folder::Checks), message).await?;
                return Ok(Step::Checked { round: number, reports });
            }
            Some(Stage::Collected(collected)) => {
                self.board.mailbox.ensure(&round.place(Folder::Checks), &collected.message).await?;
                let Some(tallied) = desk.tally(&collected).await? else {
                    return Step::waiting(format!(
                        "the other aggregator's checks of round {number}"
                    ));
                };
                self.store(round, &Stage::Tallied(tallied.clone()))?;
                tallied
            }
            Some(Stage::Tallied(tallied)) => tallied,
        };
        self.board.mailbox.put(&round.place(Folder::Transcript), tallied.roster.to_blob()).await?;
        let tally = tallied.commitments();
        let sent = self.act(Action::PostTally { round: number, tally }).await;
        let rejected = tallied.roster.rejected;
        Step::Tallied { round: number, accepted: tally.count, rejected }.unless_overtaken(sent)
    }

    /// Publishes what a released round's tally commits to, if the mailbox lacks it, and says whether
    /// it did. So no share leaves until both have committed to the same reports, and enough of them.
    async fn reveal(&self, round: &RoundOnChain, index: usize) -> Result<bool, Error> {
        let Some(Stage::Tallied(tallied)) = self.stage(round)? else { return Ok(false) };
        let is_released = round.round.state.has_spent_privacy()
            && round.round.tallies[index] == Some(tallied.commitments());
        let Some(share) = tallied.share.filter(|_| is_released) else { return Ok(false) };
        self.count_reveal(round)?;
        let (mailbox, place) = (&self.board.mailbox, round.place(Folder::Transcript));
        Ok(mailbox.ensure(&place, &tallied.roster.to_blob()).await?
            | mailbox.ensure(&place, &share).await?)
    }

    /// Its own count holds the plan's ε even if the chain is rolled back and forgets a round.
    fn count_reveal(&self, round: &RoundOnChain) -> Result<(), Error> {
        let name = self.file("reveals", &round.federation);
        let stored =
            self.vault.read(&name, FORMAT_VERSION)?.map(|file| file.bytes).unwrap_or_default();
        let revealed = stored.as_chunks().0;
        if revealed.contains(&round.context) {
            return Ok(());
        }
        if revealed.len() >= round.federation.plan.rounds as usize {
            return Err(Error::RevealsSpent);
        }
        Ok(self.vault.write(&name, FORMAT_VERSION, &[&stored[..], &round.context].concat())?)
    }

    /// Reports stay in the mailbox, and are safe from a later theft only once the key is gone.
    fn forget(&self, federation: &Federation, rounds: &[RoundOnChain]) -> Result<(), Error> {
        let own = ["keys", "reveals"].map(|folder| self.file(folder, federation));
        let mut names = own.into_iter().chain(rounds.iter().map(round_file));
        Ok(names.try_for_each(|name| self.vault.remove(&name))?)
    }

    fn stage(&self, round: &RoundOnChain) -> Result<Option<Stage>, Error> {
        Ok(self.vault.decoded(&round_file(round), FORMAT_VERSION)?)
    }

    fn store(&self, round: &RoundOnChain, stage: &Stage) -> Result<(), Error> {
        Ok(self.vault.write(&round_file(round), FORMAT_VERSION, &Zeroizing::new(stage.encode()))?)
    }

    fn stored_key(&self, federation: &Federation) -> Result<Option<SecretKey>, Error> {
        let stored = self.vault.read(&self.file("keys", federation), FORMAT_VERSION)?;
        Ok(stored.and_then(|file| SecretKey::from_seed(&file.bytes)))
    }

    fn file(&self, folder: &str, federation: &Federation) -> String {
        format!("{folder}/{}", hex::encode(self.board.scope(self.id, &federation.plan)))
    }

    async fn act(&self, action: Action) -> Result<(), twinmarket_node_client::Error> {
        self.board.contract.act(&self.account, self.id, action).await
    }
}

fn round_file(round: &RoundOnChain) -> String {
    format!("rounds/{}", hex::encode(round.context))
}

impl Role for Aggregator {
    async fn step(&mut self) -> Result<Step, Error> {
        let _one_at_a_time = self.vault.lock("aggregator")?;
        let records = self.board.records().await?;
        let federation = records.get(self.id)?;
        let index = federation.plan.aggregator_index(self.account.address());
        let index = index.ok_or(Refusal::NotAggregator)?;
        // The mailbox may have lost part of a transcript, which only the aggregators can put back.
        if !self.has_republished || federation.finished {
            let round = |number| self.board.round(&records, self.id, number);
            let rounds: Vec<_> = (1..=federation.round).map(round).collect::<Result<_, _>>()?;
            for round in rounds.iter().filter(|it| it.round.state == RoundState::Completed) {
                self.reveal(round, index).await?;
            }
            self.has_republished = true;
            if federation.finished {
                self.forget(&federation, &rounds)?;
                return Ok(Step::Finished { model: federation.registered });
            }
        }
        let Some(posted) = federation.keys[index] else { return self.post_key(&federation).await };
        let key = self.stored_key(&federation)?.filter(|key| key.public() == posted);
        let key = key.ok_or(Error::KeyMissing)?;

        let Ok(latest) = self.board.round(&records, self.id, federation.round) else {
            return Step::waiting("the first round");
        };
        match (latest.round.state, latest.round.tallies[index]) {
            (RoundState::Collecting, None) => self.work(&latest, index, key).await,
            (RoundState::Collecting, Some(_)) => {
                Step::waiting(format!("the other aggregator's tally of round {}", latest.number))
            }
            (RoundState::Released, _) if self.reveal(&latest, index).await? => {
                Ok(Step::Revealed { round: latest.number })
            }
            _ => Step::waiting("the next round"),
        }
    }
}
