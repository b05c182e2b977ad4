//! Budgets that are one for each calendar month. For any other listing these do nothing.

use super::books::{Books, own_listing};
use crate::{Budget, Event, Listing, ListingId, MonthlyBudget, Refusal, Window, refusal::require};

/// Gives a budget for each month to the listing that this same call has made.
pub fn make_monthly(
    books: &mut impl Books,
    id: ListingId,
    per_month: Budget,
) -> Result<(), Refusal> {
    let listing = own_listing(books, id)?;
    books.obey(require(listing.may_be_monthly(), Refusal::InvalidBudget))?;
    books.obey(Listing::check_budget(per_month))?;

    books.put_monthly_budget(id, &MonthlyBudget::new(per_month));

    books.log(Event::BudgetMadeMonthly { listing: id, per_month });
    Ok(())
}

/// Some ε in each month that holds one of these days, which are at most a snapshot's.
#[derive(Clone, Copy)]
pub(crate) struct Share<'a> {
    pub id: ListingId,
    pub listing: &'a Listing,
    pub window: Window,
    pub cost: Budget,
}

impl Share<'_> {
    pub(crate) fn check_room(self, books: &mut impl Books) -> Result<(), Refusal> {
        let Some(budget) = self.budget(books) else { return Ok(()) };
        books.obey(budget.check_room(self.window, self.cost))
    }

    /// It stays taken when the answer is sold, so a settlement touches no month.
    pub(crate) fn take(self, books: &mut impl Books) -> Result<(), Refusal> {
        let Some(mut budget) = self.budget(books) else { return Ok(()) };
        books.obey(budget.check_room(self.window, self.cost))?;
        budget.change(self.window, |used| used.plus(self.cost));
        books.put_monthly_budget(self.id, &budget);
        Ok(())
    }

    pub(crate) fn give_back(self, books: &mut impl Books) {
        if let Some(mut budget) = self.budget(books) {
            budget.change(self.window, |used| used.minus(self.cost));
            books.put_monthly_budget(self.id, &budget);
        }
    }

    pub(crate) fn is_monthly(self, books: &impl Books) -> bool {
        self.budget(books).is_some()
    }

    fn budget(self, books: &impl Books) -> Option<MonthlyBudget> {
        self.listing.may_be_monthly().then(|| books.monthly_budget(self.id, self.window))?
    }
}
