//! Every change to a cohort, and what it does to consent, budgets and money.

use super::{Cohort, Member, MemberState, Offer, Path, Roll, State, Tally, leaf};
use crate::{
    Address, Amount, Asker, CohortId, Grant, GrantId, Listing, ListingId, Refusal, Timestamp,
    refusal::require,
};

/// The market's records, as the contract or an auditor keeps them.
#[expect(missing_docs, reason = "each reads or writes the record that it names")]
pub trait Books {
    fn cohort(&self, id: CohortId) -> Option<Cohort>;
    fn put_cohort(&mut self, id: CohortId, cohort: Cohort);
    fn member(&self, id: CohortId, owner: Address) -> Option<Member>;
    fn put_member(&mut self, id: CohortId, owner: Address, member: Member);
    fn consent(&self, id: GrantId) -> Result<(Grant, Listing), Refusal>;
    fn put_consent(&mut self, id: GrantId, grant: Grant, listing: (ListingId, Listing));
    fn buyer(&self, address: Address, grant: &Grant) -> Asker;
    fn operator(&self) -> Address;
    /// Takes money that has just arrived into escrow.
    fn take_in(&mut self, amount: Amount) -> Result<(), Refusal>;
    /// Moves money from escrow to an account's credit.
    fn give_out(&mut self, account: Address, amount: Amount) -> Result<(), Refusal>;
    fn keccak(bytes: &[u8]) -> [u8; 32];
}

/// What someone does in a cohort.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields are those of `Cohort` and `Member`")]
pub enum Action {
    /// A buyer funds it for its largest size. What is `paid` above that is credited back.
    Offer { offer: Offer, paid: Amount },
    /// An aggregator gives the key that reports are sealed to.
    PostKey { key: [u8; 32] },
    /// A seller names the report that they have sent.
    Enrol { grant: GrantId, report: [u8; 32] },
    /// An aggregator names the reports that it accepted. The second tally decides the cohort.
    PostTally { tally: Tally },
    /// Anyone has a member paid and charged, by showing that their report was accepted.
    Claim { owner: Address, path: Path },
    /// Anyone frees what a member reserved, once nothing more can be claimed.
    Release { owner: Address },
    /// Anyone returns to the buyer what can no longer be earned.
    End,
}

impl Action {
    /// The money that is sent with it.
    pub fn payment(&self) -> Amount {
        if let Self::Offer { paid, .. } = *self { paid } else { Amount::ZERO }
    }

    /// Makes the change in cohort `id`, or refuses and changes nothing.
    pub fn apply(
        &self,
        books: &mut impl Books,
        id: CohortId,
        by: Address,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        if let Self::Enrol { grant, .. } = *self {
            let cohort = books.cohort(id).ok_or(Refusal::UnknownCohort)?;
            let (grant, listing) = sellers_consent(books, id, grant, by)?;
            cohort.check_takes_members(now)?;
            cohort.offer.check_suits(books.buyer(cohort.buyer, &grant), &grant, &listing, now)?;
        }
        self.apply_admitted(books, id, &Roll::default(), by, now)
    }

    /// The caller has checked that whoever enrols may.
    pub(crate) fn apply_admitted(
        &self,
        books: &mut impl Books,
        id: CohortId,
        roll: &Roll,
        by: Address,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let cohort = match (self, books.cohort(id)) {
            (Self::Offer { offer, paid }, None) => open(books, *offer, *paid, by, now)?,
            (Self::Offer { .. }, Some(_)) => return Err(Refusal::InvalidCohort),
            (_, None) => return Err(Refusal::UnknownCohort),
            (Self::PostKey { key }, Some(cohort)) => post_key(cohort, by, *key)?,
            (Self::Enrol { grant, report }, Some(cohort)) => {
                let member =
                    Member { grant: *grant, report: *report, state: MemberState::Enrolled };
                enrol(books, (id, cohort), member)?
            }
            (Self::PostTally { tally }, Some(cohort)) => {
                post_tally(books, (cohort, roll), *tally, by, now)?
            }
            (Self::Claim { owner, path }, Some(cohort)) => {
                claim(books, (id, cohort), *owner, path)?
            }
            (Self::Release { owner }, Some(cohort)) => {
                return release(books, (id, &cohort), *owner);
            }
            (Self::End, Some(cohort)) => {
                let state = roll.ending(&cohort, by, now)?;
                advance(books, cohort, state)?
            }
        };
        books.put_cohort(id, cohort);
        Ok(())
    }
}

fn open(
    books: &mut impl Books,
    offer: Offer,
    paid: Amount,
    buyer: Address,
    now: Timestamp,
) -> Result<Cohort, Refusal> {
    offer.validate(now)?;
    let (keys, tallies) = Default::default();
    let cohort =
        Cohort { offer, buyer, state: State::Open, keys, tallies, enrolled: 0, claimed: 0 };
    let change = paid.checked_sub(cohort.escrow()).ok_or(Refusal::Underpaid)?;
    books.take_in(paid)?;
    books.give_out(buyer, change)?;
    Ok(cohort)
}

fn post_key(mut cohort: Cohort, by: Address, key: [u8; 32]) -> Result<Cohort, Refusal> {
    let side = cohort.side_of(by)?;
    require(cohort.state == State::Open, Refusal::CohortOver)?;
    require(cohort.keys[side] == [0; 32], Refusal::AlreadyPosted)?;
    // That covers zero, and a copy of the other's key, which would give both shares to one reader.
    require(!cohort.keys.contains(&key), Refusal::InvalidCohortKey)?;
    cohort.keys[side] = key;
    Ok(cohort)
}

/// A grant of `by`'s, whose owner has not enrolled. A member is an owner and not a listing, as the
/// noise is made for one report from each person.
pub(crate) fn sellers_consent(
    books: &impl Books,
    id: CohortId,
    grant: GrantId,
    by: Address,
) -> Result<(Grant, Listing), Refusal> {
    let (grant, listing) = books.consent(grant)?;
    require(listing.is_seller(by), Refusal::NotRelayer)?;
    require(books.member(id, listing.owner).is_none(), Refusal::AlreadyEnrolled)?;
    Ok((grant, listing))
}

fn enrol(
    books: &mut impl Books,
    (id, mut cohort): (CohortId, Cohort),
    member: Member,
) -> Result<Cohort, Refusal> {
    let (mut grant, mut listing) = books.consent(member.grant)?;

    cohort.enrolled += 1;
    grant.reserve(&mut listing, cohort.offer.epsilon.into());
    books.put_member(id, listing.owner, member);
    let listing = (grant.listing, listing);
    books.put_consent(member.grant, grant, listing);
    Ok(cohort)
}

fn post_tally(
    books: &mut impl Books,
    (mut cohort, roll): (Cohort, &Roll),
    tally: Tally,
    by: Address,
    now: Timestamp,
) -> Result<Cohort, Refusal> {
    let side = cohort.side_of(by)?;
    require(cohort.state == State::Open, Refusal::CohortOver)?;
    require(roll.has_all_reports(&cohort, now), Refusal::CohortStillRuns)?;
    require(now <= cohort.offer.deadline, Refusal::DeadlinePassed)?;
    require(cohort.tallies[side].is_none(), Refusal::AlreadyPosted)?;
    require(tally.count <= cohort.enrolled, Refusal::TallyTooLarge)?;

    cohort.tallies[side] = Some(tally);
    let Some(other) = cohort.tallies[1 - side] else { return Ok(cohort) };
    let is_sale = cohort.offer.is_sale(tally, other);
    advance(books, cohort, if is_sale { State::Agreed } else { State::Refunded })
}

/// Returns to the buyer whatever the new state no longer needs.
fn advance(books: &mut impl Books, mut cohort: Cohort, state: State) -> Result<Cohort, Refusal> {
    let before = cohort.escrow();
    cohort.state = state;
    let unused = before.checked_sub(cohort.escrow()).ok_or(Refusal::AmountTooLarge)?;
    books.give_out(cohort.buyer, unused)?;
    Ok(cohort)
}

/// It checks no consent: the report has been summed, whatever has happened since.
fn claim<B: Books>(
    books: &mut B,
    (id, mut cohort): (CohortId, Cohort),
    owner: Address,
    path: &Path,
) -> Result<Cohort, Refusal> {
    let member = enrolled(books, id, owner)?;
    require(cohort.state != State::Open, Refusal::CohortStillRuns)?;
    let tally = cohort.tallies[0].filter(|_| cohort.state == State::Agreed);
    let Tally { root, count, .. } = tally.ok_or(Refusal::CohortOver)?;
    let is_accepted = path.root(leaf(owner, member.report), count, B::keccak) == Some(root);
    require(is_accepted && cohort.claimed < count, Refusal::NotAccepted)?;

    cohort.claimed += 1;
    finish(books, (id, &cohort), owner, Member { state: MemberState::Paid, ..member })?;
    let (owner_share, fee) = cohort.offer.price.split_fee_down();
    books.give_out(owner, owner_share)?;
    books.give_out(books.operator(), fee)?;
    Ok(cohort)
}

fn release(
    books: &mut impl Books,
    (id, cohort): (CohortId, &Cohort),
    owner: Address,
) -> Result<(), Refusal> {
    let member = enrolled(books, id, owner)?;
    require(cohort.escrow() == Amount::ZERO, Refusal::CohortStillRuns)?;
    finish(books, (id, cohort), owner, Member { state: MemberState::Released, ..member })
}

fn enrolled(books: &impl Books, id: CohortId, owner: Address) -> Result<Member, Refusal> {
    let member = books.member(id, owner).filter(|member| member.state == MemberState::Enrolled);
    member.ok_or(Refusal::NotEnrolled)
}

/// Ends a member's reservation. One who was not paid is still charged if their report may have been
/// summed.
fn finish(
    books: &mut impl Books,
    (id, cohort): (CohortId, &Cohort),
    owner: Address,
    member: Member,
) -> Result<(), Refusal> {
    let (mut grant, mut listing) = books.consent(member.grant)?;
    let cost = cohort.offer.epsilon.into();
    let is_paid = member.state == MemberState::Paid;
    grant.unreserve(&mut listing, cost);
    if is_paid || cohort.may_have_summed_unpaid() {
        grant.spend(&mut listing, cost);
        listing.sales = listing.sales.saturating_add(is_paid.into());
    }
    books.put_member(id, owner, member);
    let listing = (grant.listing, listing);
    books.put_consent(member.grant, grant, listing);
    Ok(())
}
