//! The privacy that the chain shows an account to have spent on training.

use std::sync::Arc;

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_ledger::{Charge, Hides, Ledger};
use twinmarket_protocol::{
    Address, FederationId,
    federation::{Books, Plan},
};

use crate::{Board, Error, Records, epsilon_after};

impl Board {
    /// The context of each released round that holds a report of `account`. One whose list cannot
    /// be had is taken to.
    pub(crate) async fn rounds_spent(
        &self,
        records: &Arc<Records>,
        id: FederationId,
        account: Address,
    ) -> Result<Vec<[u8; 32]>, Error> {
        let (member, mut spent) = (records.member(id, account), Vec::new());
        for (number, round) in records.rounds_of(id) {
            if member.counts_in(number) && round.state.has_spent_privacy() {
                let round = self.round(records, id, number)?;
                match self.roster_of(&round).await {
                    Ok(roster) if !roster.includes(account) => {}
                    Err(error) if error.may_pass() => return Err(error),
                    _ => spent.push(round.context),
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
                let rounds = self.rounds_spent(&records, id, account).await?.len() as u32;
                let charge = self.charge(id, &records.get(id)?.plan, account, rounds);
                shown.extend((rounds > 0).then_some(charge));
            }
        }
        Ok(if shown.is_empty() { Ok(()) } else { ledger.raise(&shown) }?)
    }

    /// What this many rounds of a federation cost each person in them. A twin can move to another
    /// account and train again, so each account's rounds are a charge of their own.
    pub(crate) fn charge(
        &self,
        id: FederationId,
        plan: &Plan,
        account: Address,
        rounds: u32,
    ) -> Charge {
        let name = keccak256((self.scope(id, plan), account).encode()).0;
        plan.guarantee.map_or(Charge::unprotected(name), |promise| {
            Charge::new(name, Hides::Person, epsilon_after(&promise, rounds), promise.delta())
        })
    }
}
