//! The buyer's steps in a cohort.

use std::path::Path;

use anyhow::{Context as _, Result, bail};
use serde::Serialize;
use twinmarket_node_client::Market;
use twinmarket_protocol::{CohortId, cohort::Action};

use super::{
    CohortAnswer, CohortAsk, CohortInfo,
    asking::{how_little, prospect},
};
use crate::App;

/// Where a cohort stands for its buyer.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortPurchase {
    #[serde(flatten)]
    pub cohort: CohortInfo,
    /// There is one once both aggregators have handed their shares over.
    pub answer: Option<CohortAnswer>,
    /// Why the answer is of little use, if it is.
    pub caution: Option<String>,
    /// Where the answer was written as CSV.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

impl App {
    /// Funds a cohort, after a review if it may be of little use. Relayers whose grants allow it
    /// take part by themselves.
    pub async fn offer_cohort(&self, ask: &CohortAsk) -> Result<CohortInfo> {
        let market = self.market().await?;
        let quote = self.quote_cohort_on(&market, ask).await?;
        if let Some(caution) = &quote.caution {
            self.dialog.review(&format!("{caution} {}", quote.payment))?;
        }
        let buyer = self.buyer(&market)?;
        let (offer, roll) = ask.offer(&market).await?;
        let id = match &roll.table {
            Some(table) => buyer.offer_table(offer, table).await?,
            None => buyer.offer_cohort(offer).await?,
        };
        Ok(CohortInfo::of(id, market.view().await?.cohort(id).await?, &roll))
    }

    /// Reads a cohort's answer, and takes back the escrow that was not used.
    pub async fn collect_cohort(&self, id: CohortId) -> Result<CohortPurchase> {
        self.collect_cohort_on(&self.market().await?, id).await
    }

    /// The same, and writes the answer to `out` as CSV.
    pub async fn save_cohort(&self, id: CohortId, out: &Path) -> Result<CohortPurchase> {
        let mut purchase = self.collect_cohort(id).await?;
        let state = purchase.cohort.state;
        let no_answer =
            || format!("Cohort {id} is {state} and has no answer, so nothing was written.");
        let csv = purchase.answer.as_ref().with_context(no_answer)?.to_csv();
        purchase.file = Some(self.write_file(out, csv.as_bytes())?.file);
        Ok(purchase)
    }

    /// Takes back a cohort to which nobody has sent a report.
    pub async fn cancel_cohort(&self, id: CohortId) -> Result<CohortPurchase> {
        let market = self.market().await?;
        let buyer = self.wallet()?.account;
        let view = market.view().await?;
        let cohort = view.cohort(id).await?;
        if let Err(refusal) =
            view.roll(id).await?.ending(&cohort, buyer.address(), view.clock().await?)
        {
            bail!(
                "Cohort {id} is {}, with {} enrolled. Only its buyer can cancel it, while it is open \
                 and nobody has sent a report. [{}]",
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
        let (cohort, roll) = (purchase.cohort, purchase.roll);
        let answer = purchase.rows.map(|rows| CohortAnswer::of(roll.table.as_ref(), &rows));
        let caution = cohort.size().filter(|_| answer.is_some()).and_then(|size| {
            let little = how_little(prospect(&cohort.offer, &roll, size).1)?;
            Some(format!("With only {size} people, the answer tells {little}."))
        });
        Ok(CohortPurchase {
            cohort: CohortInfo::of(id, cohort, &roll),
            answer,
            caution,
            file: None,
        })
    }
}
