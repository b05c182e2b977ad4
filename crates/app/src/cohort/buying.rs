//! The buyer's steps in a cohort.

use std::{ops::RangeInclusive, time::Duration};

use anyhow::{Result, bail};
use serde::Serialize;
use twinmarket_node_client::Market;
use twinmarket_privacy::CohortMechanism;
use twinmarket_protocol::{
    Address, Amount, CohortId, Epsilon, Purpose, Timestamp,
    cohort::{Action, Offer, Question, Summary},
};

use super::CohortInfo;
use crate::{App, buying::Estimate};

/// What a buyer wants to know of a cohort, and on what terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CohortAsk {
    pub question: Question,
    pub purpose: Purpose,
    /// For each person. Only listings that cost no more can enrol.
    pub price: Amount,
    /// With fewer valid reports nothing is released. The price of the most goes into escrow.
    pub size: RangeInclusive<u32>,
    /// The two who sum the reports. Only owners whose grants name both can enrol.
    pub aggregators: [Address; 2],
    pub epsilon: Epsilon,
    pub min_quality: u8,
    /// How long the aggregators have to agree.
    pub lifetime: Duration,
    /// How long people can enrol; half of the lifetime if `None`.
    pub open_for: Option<Duration>,
}

/// What a cohort would cost, and how much it could tell.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortQuote {
    /// What is not used of it comes back.
    pub escrow: Amount,
    /// An upper estimate of the chain's fees.
    pub fees: Amount,
    /// At 95%, if the fewest people have data.
    pub expected_error: f64,
    /// The same if the most do.
    pub expected_error_if_full: f64,
}

/// Where a cohort stands for its buyer.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortPurchase {
    #[serde(flatten)]
    pub cohort: CohortInfo,
    /// There is one once both aggregators have handed their shares over.
    pub answer: Option<CohortAnswer>,
}

/// What a cohort's buyer has bought.
#[derive(Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum CohortAnswer {
    /// A mean or a count.
    Number(Estimate),
    Histogram {
        bins: Vec<Bin>,
    },
}

/// How many people's means are in one range.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Bin {
    #[serde(flatten)]
    pub count: Estimate,
    pub range: [f64; 2],
}

impl App {
    /// Prices a cohort. It needs no password, and no money moves.
    pub async fn quote_cohort(&self, ask: &CohortAsk) -> Result<CohortQuote> {
        let market = self.market().await?;
        let offer = ask.offer(&market).await?;
        let escrow = offer.price_of(offer.max_size);
        let action = Action::Offer { offer, paid: escrow };
        let fees = market.cost_in(self.account()?.1, CohortId(0), &action).await?;
        let mechanism = CohortMechanism::new(offer.question, offer.epsilon);
        Ok(CohortQuote {
            escrow,
            fees,
            expected_error: mechanism.expected_error(offer.min_size),
            expected_error_if_full: mechanism.expected_error(offer.max_size),
        })
    }

    /// Funds a cohort. Relayers whose grants allow it enrol by themselves.
    pub async fn offer_cohort(&self, ask: &CohortAsk) -> Result<CohortInfo> {
        let market = self.market().await?;
        let buyer = self.buyer(&market)?;
        let id = buyer.offer_cohort(ask.offer(&market).await?).await?;
        Ok(CohortInfo::of(id, market.view().await?.cohort(id).await?))
    }

    /// Reads a cohort's answer, and takes back the escrow that was not used.
    pub async fn collect_cohort(&self, id: CohortId) -> Result<CohortPurchase> {
        self.collect_cohort_on(&self.market().await?, id).await
    }

    /// Takes back a cohort that nobody has joined.
    pub async fn cancel_cohort(&self, id: CohortId) -> Result<CohortPurchase> {
        let market = self.market().await?;
        let buyer = self.wallet()?.account;
        let view = market.view().await?;
        let cohort = view.cohort(id).await?;
        if let Err(refusal) = cohort.ending(buyer.address(), view.clock().await?) {
            bail!(
                "Cohort {id} is {}, with {} enrolled. Only its buyer can cancel it, while it is open \
                 and nobody has joined. [{}]",
                cohort.state,
                cohort.enrolled,
                refusal.name()
            );
        }
        market.act_in(&buyer, id, Action::End).await?;
        self.collect_cohort_on(&market, id).await
    }

    async fn collect_cohort_on(&self, market: &Market, id: CohortId) -> Result<CohortPurchase> {
        let purchase = self.buyer(market)?.collect_cohort(id).await?;
        self.warn_if_still_owed(purchase.withdrawal_error);
        let offer = purchase.cohort.offer;
        let answer = purchase.answer.map(|estimates| match estimates[..] {
            [only] if offer.question.summary != Summary::Histogram => {
                CohortAnswer::Number(Estimate::of(only))
            }
            _ => {
                let edges = CohortMechanism::new(offer.question, offer.epsilon).edges();
                let bins = estimates.into_iter().zip(edges.array_windows());
                let bins = bins.map(|(count, &range)| Bin { count: Estimate::of(count), range });
                CohortAnswer::Histogram { bins: bins.collect() }
            }
        });
        Ok(CohortPurchase { cohort: CohortInfo::of(id, purchase.cohort), answer })
    }
}

impl CohortAsk {
    pub const DEFAULT_EPSILON: Epsilon = Epsilon::ONE;
    pub const DEFAULT_LIFETIME: Duration = Duration::from_secs(2 * Timestamp::DAY);

    /// An ask of listings of any quality, with the default ε and lifetime.
    pub fn new(
        question: Question,
        purpose: Purpose,
        price: Amount,
        size: RangeInclusive<u32>,
        aggregators: [Address; 2],
    ) -> Self {
        Self {
            question,
            purpose,
            price,
            size,
            aggregators,
            epsilon: Self::DEFAULT_EPSILON,
            min_quality: 0,
            lifetime: Self::DEFAULT_LIFETIME,
            open_for: None,
        }
    }

    /// With no buyer's key yet.
    async fn offer(&self, market: &Market) -> Result<Offer> {
        let now = market.view().await?.clock().await?;
        Ok(Offer {
            question: self.question,
            epsilon: self.epsilon,
            purpose: self.purpose,
            price: self.price,
            min_size: *self.size.start(),
            max_size: *self.size.end(),
            min_quality: self.min_quality,
            aggregators: self.aggregators,
            buyer_key: [0; 32],
            closes: now.plus(self.open_for.unwrap_or(self.lifetime / 2).as_secs()),
            deadline: now.plus(self.lifetime.as_secs()),
        })
    }
}
