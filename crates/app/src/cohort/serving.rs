//! The aggregators' and the members' steps in a cohort.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use tokio::time::sleep;
use twinmarket_federation::{CohortAggregator, CohortDesk, CohortStep};
use twinmarket_node_client::Wallet;
use twinmarket_privacy::Person;
use twinmarket_protocol::{Amount, CohortId, cohort::State};

use crate::{App, Until, home::AGGREGATOR};

const POLL_INTERVAL: Duration = Duration::from_secs(2);

/// Where an aggregator stopped.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Aggregated {
    pub cohort: CohortId,
    pub state: State,
    /// What it did and waited for, in words.
    pub steps: Vec<String>,
}

/// What a member's claim came to.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Claimed {
    pub cohort: CohortId,
    /// `None` if there is nothing to claim now.
    pub earned: Option<Amount>,
}

impl App {
    /// Works as one of a cohort's two aggregators.
    pub async fn aggregate_cohort(&self, id: CohortId, until: Until) -> Result<Aggregated> {
        let market = self.market().await?;
        let Wallet { account, vault } = self.wallet()?;
        let vault = vault.child(AGGREGATOR)?;
        let aggregator = CohortAggregator::new(market.clone(), self.mailbox()?, account, vault);
        let mut steps = Vec::new();
        loop {
            let step = aggregator.step(id).await?;
            if steps.last() != Some(&step.to_string()) {
                self.say(format_args!("Cohort {id}: {step}."));
                steps.push(step.to_string());
            }
            match step {
                CohortStep::PostedKey => {}
                CohortStep::Tallied(accepted) => {
                    let enrolled = market.view().await?.cohort(id).await?.enrolled;
                    if let skipped @ 1.. = enrolled.saturating_sub(accepted) {
                        let why = "missing, damaged, forged or replayed";
                        self.warn(format_args!("skipped {skipped} report(s) as {why}."));
                    }
                }
                CohortStep::WaitingForMembers | CohortStep::WaitingForPeer
                    if until == Until::Finished =>
                {
                    sleep(POLL_INTERVAL).await;
                }
                _ => break,
            }
        }
        Ok(Aggregated { cohort: id, state: market.view().await?.cohort(id).await?.state, steps })
    }

    /// Takes a member's pay, or frees their budget. A running relayer does this by itself.
    pub async fn claim_in_cohort(&self, id: CohortId) -> Result<Claimed> {
        let market = self.market().await?;
        let owner = self.wallet()?.account;
        let mut desk = CohortDesk::open(&market, &self.mailbox()?, id).await?;
        let earned = desk.settle_member(&owner, owner.address()).await?;
        market.withdraw(&owner, owner.address()).await?;
        Ok(Claimed { cohort: id, earned })
    }

    /// For the demo: seats a new owner with no twin for each person, at this account's expense, and
    /// then has each report.
    #[doc(hidden)]
    pub async fn enrol_made_up_owners(&self, id: CohortId, people: &[Person]) -> Result<()> {
        let market = self.market().await?;
        let desk = CohortDesk::open(&market, &self.mailbox()?, id).await?;
        let funder = self.wallet()?.account;
        let mut seated = Vec::new();
        for person in people {
            let (owner, grant) = desk.make_up_owner(&funder).await?;
            market.take_seat(&owner, id, grant).await?;
            seated.push((owner, grant, person));
        }
        for (owner, grant, person) in seated {
            desk.enrol(&owner, grant, desk.report_of(owner.address(), person)?).await?;
        }
        Ok(())
    }
}
