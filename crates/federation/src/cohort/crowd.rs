//! Made-up members, for the demo and for measuring.

use rand::{Rng, rngs::OsRng};
use twinmarket_node_client::{Account, Market};
use twinmarket_protocol::{
    Amount, GrantId, Quality, QueryKind, Scalar, Set, Snapshot, Terms, cohort::Table,
};

use super::CohortDesk;
use crate::Error;

impl CohortDesk {
    /// A new owner, funded by `funder`, who is their own relayer, with a listing and a grant that
    /// suit this cohort and nothing else. They have no twin, so the caller makes their value up.
    #[doc(hidden)]
    pub async fn make_up_owner(&self, funder: &Account) -> Result<(Account, GrantId), Error> {
        let (market, offer) = (&self.market, self.cohort.offer);
        let owner = funder.kin_from_seed(&OsRng.r#gen());
        market.chain().transfer(funder, owner.id(), Amount(Market::CALL_ALLOWANCE.0 * 4)).await?;
        let (range, quality) = (offer.question.window.recent(), Quality::rounded_down(100));
        let snapshot = Snapshot { commitment: Scalar::ZERO, range, quality };
        let listing = market.create_listing(
            &owner,
            owner.address(),
            snapshot,
            Amount(1),
            offer.epsilon.into(),
        );
        let table = self.roll.table.as_ref();
        let metric = || [offer.question.metric].into_iter().collect();
        let terms = Terms {
            buyer: Some(self.cohort.buyer),
            metrics: table.map_or_else(metric, |table| table.measures().into()),
            features: table.map_or(Set::EMPTY, Table::features),
            kinds: [QueryKind::Cohort].into_iter().chain(table.map(Table::kind)).collect(),
            models: Vec::new(),
            aggregators: Some(offer.aggregators),
            purposes: [offer.purpose].into_iter().collect(),
            max_epsilon: offer.epsilon,
            max_sales: 1,
            expires: offer.deadline,
            conditions: Set::EMPTY,
        };
        let grant = market.grant(&owner, listing.await?, terms).await?;
        Ok((owner, grant))
    }
}
