//! The buyer's steps in a cohort purchase.

use twinmarket_federation::CohortDesk;
use twinmarket_mailbox::SecretKey;
use twinmarket_privacy::{Estimate, Row};
use twinmarket_protocol::{
    CohortId, Refusal,
    cohort::{Action, Cohort, Offer, Roll, Table},
};

use crate::{Buyer, Error};

/// Where a cohort stands for its buyer.
#[derive(Debug)]
#[non_exhaustive]
pub struct CohortPurchase {
    /// The cohort.
    pub cohort: Cohort,
    /// Its table, and how many in it have yet to report.
    pub roll: Roll,
    /// The mean, the count or each bin's count, once both aggregators have handed their shares over.
    pub answer: Option<Vec<Estimate>>,
    /// The same, with whom each figure is about.
    pub rows: Option<Vec<Row>>,
    /// Why money that the buyer is owed could not be withdrawn. It stays credited.
    pub withdrawal_error: Option<Error>,
}

impl Buyer {
    /// Funds a cohort for its largest size. A fresh key takes the place of the offer's `buyer_key`.
    pub async fn offer_cohort(&self, offer: Offer) -> Result<CohortId, Error> {
        let key = SecretKey::generate();
        let paid = offer.price_of(offer.max_size);
        let action = Action::Offer { offer: Offer { buyer_key: key.public(), ..offer }, paid };
        // The key is stored before the offer is sent, and kept after any error, as the offer may
        // have landed. So only a dry run of its own keeps a refused offer from leaving a key behind.
        self.market.cost_in(self.account.id(), CohortId(0), &action).await?;
        self.keep_key(&key)?;
        Ok(self.market.act_in(&self.account, CohortId(0), action).await?)
    }

    /// The same for a table. The offer's question is [`Table::question`].
    pub async fn offer_table(&self, offer: Offer, table: &Table) -> Result<CohortId, Error> {
        let key = SecretKey::generate();
        let offer = Offer { buyer_key: key.public(), ..offer };
        self.market.cost_of_table(self.account.id(), offer, table).await?;
        self.keep_key(&key)?;
        Ok(self.market.offer_table(&self.account, offer, table).await?)
    }

    /// Ends the cohort if its time has run out, withdraws what has come back, and reads its answer.
    pub async fn collect_cohort(&self, id: CohortId) -> Result<CohortPurchase, Error> {
        let mut desk = CohortDesk::open(&self.market, &self.mailbox, id).await?;
        if desk.cohort().buyer != self.account.address() {
            return Err(Refusal::NotBuyer.into());
        }
        desk.end_if_overdue(&self.account).await?;
        let cohort = desk.cohort().clone();
        let withdrawal_error = self.withdraw().await.err();
        let rows = match cohort.size() {
            Some(_) => {
                desk.rows(
                    &self.kept_key(cohort.offer.buyer_key)?.ok_or(Error::CohortKeyMissing(id))?,
                )
                .await?
            }
            None => None,
        };
        let answer = rows.as_ref().map(|rows| rows.iter().map(|row| row.estimate).collect());
        Ok(CohortPurchase { cohort, roll: desk.roll().clone(), answer, rows, withdrawal_error })
    }
}
