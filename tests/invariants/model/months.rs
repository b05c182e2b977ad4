//! Budgets and periods by the calendar, which here is jiff's.

use std::collections::BTreeSet;

use jiff::ToSpan;
use twinmarket_protocol::*;

use super::{DAY, Model, need};

/// A model reads the last 30 days of the snapshot.
pub fn days_read(offer: &Offer, snapshot: &Snapshot) -> Window {
    match offer.query {
        Query::Aggregate(aggregate) => aggregate.window,
        Query::Figure(figure) => figure.window(),
        _ => {
            let days: Vec<Day> = snapshot.range.days().collect();
            Window::new(days[days.len().saturating_sub(30)], snapshot.range.last()).unwrap()
        }
    }
}

/// The first moment after `now` at which a period starts, if one started with the month of `start`.
pub fn next_month(start: u64, months: u32, now: u64) -> u64 {
    let day = Day::from_number((start / DAY) as u32).unwrap();
    let starts = day.date().first_of_month().series(i64::from(months).months());
    let mut seconds = starts.map(|date| u64::from(Day::from_date(date).unwrap().number()) * DAY);
    seconds.find(|start| *start > now).unwrap()
}

impl Model<'_> {
    /// Adds `change` to each month of `window`, if the listing counts by month. It refuses to go
    /// over the budget.
    pub fn use_months(&mut self, id: ListingId, window: Window, change: i32) -> Option<()> {
        let Some(mut budget) = self.state.monthly_budgets.get(&id).cloned() else {
            return Some(());
        };
        let dates = window.days().map(Day::date);
        for (year, month) in dates.map(|it| (it.year(), it.month())).collect::<BTreeSet<_>>() {
            let most = budget.per_month();
            let used = &mut budget.year_mut(year as u32)[month as usize - 1];
            used.0 = used.0.strict_add_signed(change);
            need(*used <= most)?;
        }
        self.state.monthly_budgets.insert(id, budget.trimmed());
        Some(())
    }
}
