//! One answer about many people, in which no one's own value shows.

mod buying;
mod serving;

use anyhow::Result;
use serde::Serialize;
use twinmarket_protocol::{
    Address, Amount, CohortId, Epsilon, Purpose, Timestamp,
    cohort::{Cohort, State},
};

pub use self::{
    buying::{Bin, CohortAnswer, CohortAsk, CohortPurchase, CohortQuote},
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
    /// When enrolment ends.
    pub closes: Timestamp,
    pub deadline: Timestamp,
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
        let cohorts = self.market().await?.view().await?.cohorts().await?;
        Ok(cohorts.into_iter().map(|(id, cohort)| CohortInfo::of(id, cohort)).collect())
    }
}

impl CohortInfo {
    pub(crate) fn of(id: CohortId, cohort: Cohort) -> Self {
        let offer = cohort.offer;
        Self {
            id,
            state: cohort.state,
            buyer: cohort.buyer,
            query: offer.question.to_string(),
            epsilon: offer.epsilon,
            purpose: offer.purpose,
            price: offer.price,
            min_size: offer.min_size,
            max_size: offer.max_size,
            min_quality: offer.min_quality,
            aggregators: offer.aggregators,
            closes: offer.closes,
            deadline: offer.deadline,
            enrolled: cohort.enrolled,
            size: cohort.size(),
            escrow: cohort.escrow(),
            record: cohort,
        }
    }
}
