//! Cohorts, with what the second generation adds to their rules: tables, seats and months.

use super::{books::Books, months::Share};
use crate::{
    Amount, Attestation, Budget, CohortId, Event, Grant, GrantId, Listing, ListingId, Refusal, Set,
    Window,
    cohort::{Action, Cohort, Offer, Roll, Summary, Table, sellers_consent},
    refusal::require,
};

/// Funds cohort `id`, which asks for `table` if there is one.
pub fn offer_cohort(
    books: &mut impl Books,
    id: CohortId,
    offer: Offer,
    table: Option<Table>,
    paid: Amount,
) -> Result<(), Refusal> {
    require((offer.question.summary == Summary::Table) == table.is_some(), Refusal::InvalidQuery)?;

    act_in(books, id, Action::Offer { offer, paid })?;
    table.map_or(Ok(()), |table| ask_table(books, id, table))
}

/// Gives its table to the cohort that this same call has funded.
pub fn ask_table(books: &mut impl Books, id: CohortId, table: Table) -> Result<(), Refusal> {
    let question = cohort_of(books, id)?.offer.question;
    books.obey(require(question == Table::question(question.window), Refusal::InvalidQuery))?;
    books.obey(table.validate())?;

    books.put_roll(id, &Roll::of(Some(table.clone())));

    books.log(Event::TableAsked { cohort: id, table });
    Ok(())
}

/// Holds a place for a grant's owner, who reports once enough others have one.
pub fn take_seat(books: &mut impl Books, id: CohortId, grant: GrantId) -> Result<(), Refusal> {
    let by = books.caller();
    let cohort = cohort_of(books, id)?;
    let mut roll = books.roll(id);
    let (given, listing) = sellers_consent(books, id, grant, by)?;
    books.obey(require(books.seat(id, listing.owner).is_none(), Refusal::AlreadyEnrolled))?;
    books.obey(roll.check_has_seat_free(&cohort, books.now()))?;
    let days = admit(books, (&cohort, &roll), &given, &listing)?;
    share_of(&cohort, (given.listing, &listing), days).check_room(books)?;

    roll.waiting = roll.waiting.saturating_add(1);
    books.put_roll(id, &roll);
    books.put_seat(id, listing.owner, Some(days));

    books.log(Event::SeatTaken { cohort: id, by, grant });
    Ok(())
}

/// Takes one of the actions that both generations have.
pub fn act_in(books: &mut impl Books, id: CohortId, action: Action) -> Result<(), Refusal> {
    let by = books.caller();
    let roll = books.roll(id);
    if let Action::Enrol { grant, .. } = action {
        admit_report(books, id, roll.clone(), grant)?;
    }
    action.apply_admitted(books, id, &roll, by, books.now())?;
    if let Action::Release { owner } = action
        && let Some((days, member)) = books.seat(id, owner).zip(books.member(id, owner))
    {
        let cohort = cohort_of(books, id)?;
        let (grant, listing) = books.consent(member.grant)?;
        if !cohort.may_have_summed_unpaid() {
            share_of(&cohort, (grant.listing, &listing), days).give_back(books);
        }
    }

    books.log(Event::Cohort { cohort: id, by, action });
    Ok(())
}

/// Turns a seat into a report, and takes its ε from the months that it reads.
fn admit_report(
    books: &mut impl Books,
    id: CohortId,
    mut roll: Roll,
    grant: GrantId,
) -> Result<(), Refusal> {
    let cohort = cohort_of(books, id)?;
    let (grant, listing) = sellers_consent(books, id, grant, books.caller())?;
    if books.seat(id, listing.owner).is_some() {
        books.obey(roll.check_takes_reports(&cohort, books.now()))?;
        roll.waiting = roll.waiting.saturating_sub(1);
        books.put_roll(id, &roll);
    } else {
        // A seller who knows only `IMarket` reports at once, as its kinds of cohort have it.
        books.obey(require(roll.table.is_none(), Refusal::NotSeated))?;
        books.obey(roll.check_has_seat_free(&cohort, books.now()))?;
    }
    let days = admit(books, (&cohort, &roll), &grant, &listing)?;

    let share = share_of(&cohort, (grant.listing, &listing), days);
    share.take(books)?;
    // The snapshot can change before the months are given back, so the days are kept for that.
    books.put_seat(id, listing.owner, share.is_monthly(books).then_some(days));
    Ok(())
}

/// Checks that consent allows the cohort now, and gives the days that it would read.
fn admit(
    books: &mut impl Books,
    (cohort, roll): (&Cohort, &Roll),
    grant: &Grant,
    listing: &Listing,
) -> Result<Window, Refusal> {
    let attested = roll.attester().map_or(Set::EMPTY, |attester| {
        books.attested(&Attestation {
            listing: grant.listing,
            snapshot: listing.snapshot,
            attester,
        })
    });
    let buyer = books.buyer(cohort.buyer, grant);
    books.obey(roll.check_suits(&cohort.offer, buyer, (grant, listing), attested, books.now()))?;
    cohort.offer.days_of(listing)
}

fn share_of<'a>(
    cohort: &Cohort,
    (id, listing): (ListingId, &'a Listing),
    days: Window,
) -> Share<'a> {
    Share { id, listing, window: days, cost: Budget::from(cohort.offer.epsilon) }
}

fn cohort_of(books: &impl Books, id: CohortId) -> Result<Cohort, Refusal> {
    books.cohort(id).ok_or(Refusal::UnknownCohort)
}
