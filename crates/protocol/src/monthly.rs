//! A listing's budget when it is one for each calendar month.
//!
//! The unit of privacy is one day, so answers about different days do not add up. An order takes
//! its ε from each month that its window touches.

use alloc::vec::Vec;

use crate::{Budget, Month, Refusal, Window, refusal::require};

/// The ε that is spent or reserved in each month of one year, from January.
pub type YearOfUse = [Budget; 12];

/// What a listing may sell about each month, and how much of that is taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MonthlyBudget {
    per_month: Budget,
    /// In order. A year that is not here counts as unused.
    years: Vec<(u32, YearOfUse)>,
}

impl MonthlyBudget {
    /// A budget of which nothing is taken.
    pub fn new(per_month: Budget) -> Self {
        Self { per_month, years: Vec::new() }
    }

    /// The most ε for any one month.
    pub fn per_month(&self) -> Budget {
        self.per_month
    }

    /// The ε that is neither spent nor reserved in a month.
    pub fn left_in(&self, month: Month) -> Budget {
        let year = self.years.iter().find(|(year, _)| *year == month.year());
        self.per_month.minus(year.map_or(Budget::ZERO, |(_, used)| used[month.index()]))
    }

    /// The most that an answer about these days can cost.
    pub fn left_for(&self, window: Window) -> Budget {
        window.months().map(|month| self.left_in(month)).fold(self.per_month, Budget::min)
    }

    /// Checks that every month of `window` has `cost` left.
    pub fn check_room(&self, window: Window, cost: Budget) -> Result<(), Refusal> {
        require(self.left_for(window) >= cost, Refusal::MonthExhausted)
    }

    /// The years that hold a day of `window`.
    #[doc(hidden)]
    pub fn years_of(window: Window) -> impl Iterator<Item = u32> {
        Month::of(window.first()).year()..=Month::of(window.last()).year()
    }

    #[doc(hidden)]
    pub fn years(&self) -> &[(u32, YearOfUse)] {
        &self.years
    }

    /// One year's record, which is made if it is not there.
    #[doc(hidden)]
    pub fn year_mut(&mut self, year: u32) -> &mut YearOfUse {
        let place = self.years.iter().take_while(|(earlier, _)| *earlier < year).count();
        if self.years.get(place).is_none_or(|(found, _)| *found != year) {
            self.years.insert(place, (year, YearOfUse::default()));
        }
        &mut self.years[place].1
    }

    /// The same without the years in which nothing is taken, so that equal budgets compare equal.
    #[doc(hidden)]
    pub fn trimmed(mut self) -> Self {
        self.years.retain(|(_, used)| *used != YearOfUse::default());
        self
    }

    pub(crate) fn change(&mut self, window: Window, change: impl Fn(Budget) -> Budget) {
        for month in window.months() {
            let used = &mut self.year_mut(month.year())[month.index()];
            *used = change(*used);
        }
    }
}
