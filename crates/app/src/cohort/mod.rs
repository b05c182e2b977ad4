//! One answer about many people, in which no one's own value shows.

mod answer;
mod asking;
mod buying;
mod serving;

use anyhow::Result;
use serde::Serialize;
use twinmarket_protocol::{
    Address, Amount, CohortId, Epsilon, Purpose, Timestamp,
    cohort::{Cohort, Roll, State},
};

#[doc(hidden)]
pub use twinmarket_privacy::Person;

pub use self::{
    answer::{Bin, CohortAnswer, GroupFigure, Part},
    asking::{CohortAsk, CohortQuote},
    buying::CohortPurchase,
    serving::{Aggregated, Claimed},
};
use crate::App;

/// A cohort, as the chain shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortInfo {
    #[serde(rename = "cohort")]
    pub id: CohortId,
    pub state: State,
    pub buyer: Address,
    /// The question, in words.
    pub query: String,
    pub epsilon: Epsilon,
    pub purpose: Purpose,
    /// For each person.
    pub price: Amount,
    pub min_size: u32,
    pub max_size: u32,
    pub min_quality: u8,
    pub aggregators: [Address; 2],
    /// Who must vouch for each member's snapshot.
    pub attester: Option<Address>,
    /// Until when people can join.
    pub closes: Timestamp,
    pub deadline: Timestamp,
    /// How many have a seat, or have reported.
    pub seats: u32,
    /// How many have reported.
    pub enrolled: u32,
    /// How many reports both aggregators accepted.
    pub size: Option<u32>,
    pub escrow: Amount,
    /// The contract's whole record.
    #[serde(skip)]
    pub record: Cohort,
}

impl App {
    /// Every cohort. It needs no account.
    pub async fn cohorts(&self) -> Result<Vec<CohortInfo>> {
        let view = self.market().await?.view().await?;
        let mut cohorts = Vec::new();
        for (id, cohort) in view.cohorts().await? {
            cohorts.push(CohortInfo::of(id, cohort, &view.roll(id).await?));
        }
        Ok(cohorts)
    }
}

impl CohortInfo {
    pub(crate) fn of(id: CohortId, cohort: Cohort, roll: &Roll) -> Self {
        let offer = cohort.offer;
        Self {
            id,
            state: cohort.state,
            buyer: cohort.buyer,
            query: roll.in_words(offer.question),
            epsilon: offer.epsilon,
            purpose: offer.purpose,
            price: offer.price,
            min_size: offer.min_size,
            max_size: offer.max_size,
            min_quality: offer.min_quality,
            aggregators: offer.aggregators,
            attester: roll.attester(),
            closes: offer.closes,
            deadline: offer.deadline,
            seats: roll.seats(&cohort),
            enrolled: cohort.enrolled,
            size: cohort.size(),
            escrow: cohort.escrow(),
            record: cohort,
        }
    }
}
