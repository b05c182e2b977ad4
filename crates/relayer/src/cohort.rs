//! The seller's steps in cohorts. As in a sale, no decision here rests on health data.

use twinmarket_federation::CohortDesk;
use twinmarket_node_client::View;
use twinmarket_protocol::{
    Amount, CohortId, GrantId, Listing, Timestamp,
    cohort::{Action, Cohort},
};

use crate::{Error, Relayer, pass::check_finality};

/// No report is sent with fewer seconds than this left to enrol, as its ε could be spent for nothing.
const ENROLMENT_MARGIN: u64 = 30;

/// What the relayer did in a cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Membership {
    /// Charged the ledger, sent a report and enrolled.
    Enrolled,
    /// Claimed the owner's pay, which is this much.
    Paid(Amount),
    /// Freed the listing's budget from a cohort that pays the owner nothing.
    Released,
}

impl Relayer {
    /// Enrols wherever a grant allows it, and claims or frees the places taken earlier.
    pub(crate) async fn serve_cohorts(
        &self,
        now: Timestamp,
    ) -> Vec<(CohortId, Result<Membership, Error>)> {
        let watch = &self.watch.cohorts;
        let mut steps = Vec::new();
        for (&id, &grant) in &watch.enrolled {
            steps.extend(self.claim(id, grant).await.transpose().map(|step| (id, step)));
        }
        for (id, grants) in watch.invitations(now.plus(ENROLMENT_MARGIN)) {
            steps.extend(self.enrol(id, &grants).await.transpose().map(|step| (id, step)));
        }
        steps
    }

    async fn enrol(&self, id: CohortId, grants: &[GrantId]) -> Result<Option<Membership>, Error> {
        let view = self.market.view().await?;
        let ledger = self.holdings.ledger();
        let desk = CohortDesk::open(&self.market, &self.mailbox, id).await?;
        let offer = desk.cohort().offer;
        let charge = CohortDesk::charge(self.market.id(), id, &offer, self.owner());
        let Some((grant, listing)) = self.first_that_suits(&view, desk.cohort(), grants).await?
        else {
            return Ok(None);
        };
        let opening = self.holdings.opening(listing.snapshot.commitment)?;
        let (Some(opening), true) = (opening, ledger.has_room_for(&charge)?) else {
            return Ok(None);
        };

        // All that can fail comes before the charge, which is for good.
        check_finality(view.clock().await?)?;
        self.count_training().await?;
        let key = self.holdings.relayer_key(listing.relayer)?;
        self.market.cost_in(key.id(), id, &Action::Enrol { grant, report: [0; 32] }).await?;
        let report =
            desk.report(listing.owner, opening.mean(offer.question.metric, offer.question.window))?;
        // What is not yet final cannot allow a report, but it can stop one.
        let newest = self.market.unfinalized_view().await?;
        let still_suits =
            self.first_that_suits(&newest, &newest.cohort(id).await?, &[grant]).await?.is_some();
        if !still_suits || !ledger.try_charge(&charge)? {
            return Ok(None);
        }
        desk.enrol(&key, grant, report).await?;
        Ok(Some(Membership::Enrolled))
    }

    /// The relayer's own check of consent, which does not trust the contract's.
    async fn first_that_suits(
        &self,
        view: &View,
        cohort: &Cohort,
        grants: &[GrantId],
    ) -> Result<Option<(GrantId, Listing)>, Error> {
        let now = view.clock().await?;
        if cohort.check_takes_members(now.plus(ENROLMENT_MARGIN)).is_err() {
            return Ok(None);
        }
        let buyer = view.asker(cohort.buyer).await?;
        for &id in grants {
            let grant = view.grant(id).await?;
            let listing = view.listing(grant.listing).await?;
            let offering = self.watch.listings.get(&grant.listing);
            if offering.is_some_and(|it| it.endorsed == listing.snapshot)
                && cohort.offer.check_suits(buyer, &grant, &listing, now).is_ok()
            {
                return Ok(Some((id, listing)));
            }
        }
        Ok(None)
    }

    async fn claim(&self, id: CohortId, grant: GrantId) -> Result<Option<Membership>, Error> {
        let view = self.market.view().await?;
        let listing = view.listing(view.grant(grant).await?.listing).await?;
        let key = self.holdings.relayer_key(listing.relayer)?;
        let mut desk = CohortDesk::open(&self.market, &self.mailbox, id).await?;
        Ok(desk.settle_member(&key, listing.owner).await?.map(|earned| match earned {
            Amount::ZERO => Membership::Released,
            _ => Membership::Paid(earned),
        }))
    }
}
