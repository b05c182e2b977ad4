//! The privacy that the chain shows an account to have spent on training.

use std::sync::Arc;

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_ledger::{Charge, Hides, Ledger};
use twinmarket_protocol::{
    Address, FederationId, Timestamp,
    federation::{Books, Plan},
};

use crate::{Board, Error, Outcome, Records, epsilon_after, round::RoundOnChain};

/// One account's part in a federation. A twin can move to another account and train again, so each
/// is a charge of its own.
pub(crate) struct Part<'a> {
    pub id: FederationId,
    pub plan: &'a Plan,
    pub outcome: Option<Outcome>,
    pub account: Address,
}

impl Board {
    /// Each released round that holds a report of `account`. One whose list cannot
    /// be had is taken to.
    pub(crate) async fn rounds_spent(
        &self,
        records: &Arc<Records>,
        id: FederationId,
        account: Address,
    ) -> Result<Vec<RoundOnChain>, Error> {
        let (member, mut spent) = (records.member(id, account), Vec::new());
        for (number, round) in records.rounds_of(id) {
            if member.counts_in(number) && round.state.has_spent_privacy() {
                let round = self.round(records, id, number)?;
                match self.roster_of(&round).await {
                    Ok(roster) if !roster.includes(account) => {}
                    Err(error) if error.may_pass() => return Err(error),
                    _ => spent.push(round),
                }
            }
        }
        Ok(spent)
    }

    /// Raises an account's ledger to what the chain shows of every federation, so that an old
    /// backup cannot rewind it.
    pub async fn raise_ledger(&self, ledger: &Ledger, account: Address) -> Result<(), Error> {
        let (view, mut shown) = (self.contract.view().await?, Vec::new());
        for id in (1..=view.totals().await?.federations).map(FederationId) {
            // Most accounts have never joined one, and need not read the log.
            if view.member(id, account).await?.first_round.is_some() {
                let records = self.records().await?;
                let rounds = self.rounds_spent(&records, id, account).await?;
                let Some(latest) = rounds.last() else { continue };
                let outcome = match self.settings_in(latest).await {
                    Ok(settings) => settings.outcome(),
                    Err(error) if error.may_pass() => return Err(error),
                    Err(_) => Some(Outcome::Incident),
                };
                let part = Part { id, plan: &latest.federation.plan, outcome, account };
                let charge = self.charge(&part, rounds.len() as u32, latest.round.deadline);
                // Where this is news, nothing tells whether a twin halved those reports.
                shown.push(charge.against_none());
            }
        }
        Ok(if shown.is_empty() { Ok(()) } else { ledger.raise(&shown) }?)
    }

    /// What this many rounds cost each person, if the last report is made by `until`. Which days a
    /// twin trains on is private, so it counts on all that the twin can hold by then.
    pub(crate) fn charge(&self, part: &Part, rounds: u32, until: Timestamp) -> Charge {
        let Part { id, plan, outcome, account } = *part;
        let name = keccak256((self.scope(id, plan), account).encode()).0;
        let charge = plan.guarantee.map_or(Charge::unprotected(name), |promise| {
            Charge::new(name, Hides::Person, epsilon_after(&promise, rounds), promise.delta())
        });
        let read = plan.features.iter().chain(outcome.map(Outcome::feature));
        charge.on_days_until(until).on_facts(read.collect())
    }
}
