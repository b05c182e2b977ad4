//! The seller's steps in cohorts. As in a sale, no decision here rests on health data.

use twinmarket_federation::CohortDesk;
use twinmarket_ledger::Charge;
use twinmarket_node_client::View;
use twinmarket_protocol::{
    Amount, Attestation, CohortId, Generation, GrantId, Listing, Set, Timestamp, cohort::Action,
};
use twinmarket_sale::owner::watch::Invitation;

use crate::{Error, Relayer, pass::check_finality};

/// No seat is taken and no report sent with fewer seconds than this left for it.
const ENROLMENT_MARGIN: u64 = 30;
/// How many places that have paid nothing may be taken in a week, before strangers get no more.
/// It bounds the fees that they can cost.
const UNPAID_PLACES: usize = 16;
const WEEK: u64 = 7 * Timestamp::DAY;
/// How many reports may be in cohorts that may not pay, before strangers get no more.
/// It bounds the ε that they can tie up without paying.
const REPORTS_IN_DOUBT: usize = 2;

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
    /// Took a seat, which costs no ε. The report follows once enough others have one.
    Seated,
}

/// What strangers may still have in this pass. A stranger is a buyer whom neither the grant nor
/// the operator's register names.
struct Allowance {
    places: usize,
    reports_in_doubt: usize,
}

/// A grant that allows a cohort now.
struct Suitable {
    grant: GrantId,
    listing: Listing,
    is_for_stranger: bool,
}

impl Relayer {
    /// Claims or frees the places taken earlier, and takes the next step wherever a grant allows it.
    pub(crate) async fn serve_cohorts(
        &self,
        now: Timestamp,
    ) -> Vec<(CohortId, Result<Membership, Error>)> {
        let watch = &self.watch.cohorts;
        let mut steps = Vec::new();
        for (&id, &grant) in &watch.enrolled {
            steps.extend(self.claim(id, grant).await.transpose().map(|step| (id, step)));
        }
        let unpaid = watch.unpaid_since(Timestamp(now.0.saturating_sub(WEEK)));
        let mut allowance = Allowance {
            places: UNPAID_PLACES.saturating_sub(unpaid),
            reports_in_doubt: REPORTS_IN_DOUBT.saturating_sub(watch.reports_in_doubt()),
        };
        for invitation in watch.invitations(now.plus(ENROLMENT_MARGIN)) {
            let step = self.join(&invitation, &mut allowance).await;
            steps.extend(step.transpose().map(|step| (invitation.id, step)));
        }
        steps
    }

    /// Gives the ledger back what it was charged for reports that can never be summed.
    pub(crate) fn give_back_void_reports(&self) -> Result<(), Error> {
        match &self.watch.cohorts.void[..] {
            [] => Ok(()),
            void => Ok(self.holdings.ledger().give_back(void)?),
        }
    }

    async fn join(
        &self,
        invitation: &Invitation,
        allowance: &mut Allowance,
    ) -> Result<Option<Membership>, Error> {
        let &Invitation { id, ref grants, is_seated, may_not_pay } = invitation;
        let view = self.market.view().await?;
        if !is_next_step_open(&view, id, is_seated).await? {
            return Ok(None);
        }
        let Some(suitable) = self.best_that_suits(&view, id, grants).await? else {
            return Ok(None);
        };
        let desk = CohortDesk::open(&self.market, &self.mailbox, id).await?;
        let (offer, listing) = (desk.cohort().offer, &suitable.listing);
        let charge = CohortDesk::charge(self.market.id(), id, &offer, self.owner());
        let charge = CohortDesk::narrowed(charge, &offer, desk.roll(), listing.snapshot.range);
        let has_place = is_seated || !suitable.is_for_stranger || allowance.places > 0;
        let has_snapshot = self.holdings.opening(listing.snapshot.commitment)?.is_some();
        if !(has_place && has_snapshot && self.holdings.ledger().has_room_for(&charge)?) {
            return Ok(None);
        }

        let has_seats = self.market.generation() != Generation::First;
        let takes_seat = has_seats && !is_seated;
        if suitable.is_for_stranger && !is_seated {
            allowance.places -= 1;
        }
        if takes_seat {
            let key = self.holdings.relayer_key(listing.relayer)?;
            self.market.take_seat(&key, id, suitable.grant).await?;
        }
        let is_in_doubt = suitable.is_for_stranger && may_not_pay;
        let may_report = !is_in_doubt || allowance.reports_in_doubt > 0;
        if may_report && self.report(id, &desk, &suitable, &charge, has_seats).await? {
            allowance.reports_in_doubt -= usize::from(is_in_doubt);
            return Ok(Some(Membership::Enrolled));
        }
        Ok(takes_seat.then_some(Membership::Seated))
    }

    /// Says whether it sent one.
    async fn report(
        &self,
        id: CohortId,
        desk: &CohortDesk,
        &Suitable { grant, ref listing, .. }: &Suitable,
        charge: &Charge,
        is_seated: bool,
    ) -> Result<bool, Error> {
        let view = self.market.view().await?;
        let opening = self.holdings.opening(listing.snapshot.commitment)?;
        let (Some(opening), true) = (opening, is_next_step_open(&view, id, is_seated).await?)
        else {
            return Ok(false);
        };

        // All that can fail comes before the charge.
        check_finality(view.clock().await?)?;
        self.count_training().await?;
        let key = self.holdings.relayer_key(listing.relayer)?;
        self.market.cost_in(key.id(), id, &Action::Enrol { grant, report: [0; 32] }).await?;
        let report = desk.report_of(listing.owner, &desk.person_in(&opening))?;
        // What is not yet final cannot allow a report, but it can stop one.
        let newest = self.market.unfinalized_view().await?;
        let still = self.best_that_suits(&newest, id, &[grant]).await?;
        let still_suits = still.is_some_and(|it| it.listing.snapshot == listing.snapshot)
            && is_next_step_open(&newest, id, is_seated).await?;
        if !still_suits || !self.holdings.ledger().try_charge(charge)? {
            return Ok(false);
        }
        desk.enrol(&key, grant, report).await?;
        Ok(true)
    }

    /// The relayer's own check of consent, which does not trust the contract's. A grant that names
    /// the buyer comes first, as what strangers have used does not count against it.
    async fn best_that_suits(
        &self,
        view: &View,
        id: CohortId,
        grants: &[GrantId],
    ) -> Result<Option<Suitable>, Error> {
        let (cohort, roll) = (view.cohort(id).await?, view.roll(id).await?);
        let offer = &cohort.offer;
        // A metric of a later release has no value here, and the owner would be paid for nothing.
        if roll.table.as_ref().is_some_and(|it| !it.measures().iter().all(|it| it.is_known())) {
            return Ok(None);
        }
        let now = view.clock().await?;
        let buyer = view.asker(cohort.buyer).await?;
        let mut for_stranger = None;
        for &id in grants {
            let grant = view.grant(id).await?;
            let listing = view.listing(grant.listing).await?;
            let snapshot = listing.snapshot;
            let attested = match roll.attester() {
                Some(attester) => {
                    view.attested(Attestation { listing: grant.listing, snapshot, attester })
                        .await?
                }
                None => Set::EMPTY,
            };
            let offering = self.watch.listings.get(&grant.listing);
            let suits = offering.is_some_and(|it| it.endorsed == snapshot)
                && roll.check_suits(offer, buyer, (&grant, &listing), attested, now).is_ok();
            let (true, Ok(days)) = (suits, offer.days_of(&listing)) else { continue };
            let months = view.monthly_budget(grant.listing, &listing, days).await?;
            if months.is_none_or(|it| it.check_room(days, offer.epsilon.into()).is_ok()) {
                let is_for_stranger = grant.terms.buyer.is_none() && !buyer.is_registered;
                let suitable = Suitable { grant: id, listing, is_for_stranger };
                if !is_for_stranger {
                    return Ok(Some(suitable));
                }
                for_stranger.get_or_insert(suitable);
            }
        }
        Ok(for_stranger)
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

/// Whether a cohort takes a report from someone with a seat, or else takes someone new.
async fn is_next_step_open(view: &View, id: CohortId, is_seated: bool) -> Result<bool, Error> {
    let (cohort, roll) = (view.cohort(id).await?, view.roll(id).await?);
    let time = view.clock().await?.plus(ENROLMENT_MARGIN);
    Ok(match is_seated {
        true => roll.check_takes_reports(&cohort, time).is_ok(),
        false => roll.check_has_seat_free(&cohort, time).is_ok(),
    })
}
