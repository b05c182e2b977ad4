//! Which days each of a subscription's orders asks about.

use std::iter::successors;

use twinmarket_node_client::View;
use twinmarket_protocol::{
    Aggregate, Day, Figure, Listing, Month, Order, Period, Query, Refusal, Timestamp, Window,
};

use crate::Error;

/// What comes after an order.
pub(super) enum Next {
    Ask(Query),
    /// The snapshot does not cover these months yet.
    Wait(Window),
}

impl Next {
    pub(super) async fn after(
        view: &View,
        before: &Order,
        listing: &Listing,
        period: Period,
    ) -> Result<Self, Error> {
        let query = before.offer.query;
        let Some(asked) = query.days().map(Figure::window) else { return Ok(Self::Ask(query)) };
        let range = listing.snapshot.range;
        let Period::Months(count) = period else {
            let window = ending_on(range.last(), asked.day_count());
            // Fewer days at the same price would be a loss, and the next order would copy it.
            let window = window.filter(|&it| range.covers(it));
            return Ok(Self::Ask(about(query, window.ok_or(Refusal::WindowOutsideSnapshot)?)?));
        };

        // Months that the snapshot has left behind, or that are sold out, would be waited for in vain.
        let budget = view.monthly_budget(before.listing, listing, range).await?;
        let has_room =
            |months| budget.as_ref().is_none_or(|it| it.left_for(months) >= before.offer.cost());
        let can_come = |months: &Window| months.first() >= range.first() && has_room(*months);
        let now = view.clock().await?;
        let is_past_the_snapshot = |months: &Window| months.first() > range.last();
        match months_after(asked, count).find(|it| can_come(it) || is_past_the_snapshot(it)) {
            Some(months) if is_ready(months, range, now) => Ok(Self::Ask(about(query, months)?)),
            Some(months) => Ok(Self::Wait(months)),
            None => Err(Refusal::WindowOutsideSnapshot.into()),
        }
    }
}

/// The first window of a subscription by `count` calendar months: those that `from` begins or `to`
/// ends, or else the latest whole ones in a snapshot's `range`.
#[doc(hidden)]
pub fn first_months(
    count: u8,
    [from, to]: [Option<Day>; 2],
    range: Window,
    now: Timestamp,
) -> Option<Window> {
    let ending_with = |last: Month| run_of(last.checked_add(1 - i32::from(count))?, count);
    match (from, to) {
        (Some(from), Some(to)) => Window::new(from, to),
        (Some(from), None) => Window::new(from, run_of(Month::of(from), count)?.last()),
        (None, Some(to)) => Window::new(ending_with(Month::of(to))?.first(), to),
        (None, None) => {
            range.months().filter_map(ending_with).filter(|&it| is_ready(it, range, now)).last()
        }
    }
}

/// Each later run of `count` whole months, in turn.
pub(super) fn months_after(window: Window, count: u8) -> impl Iterator<Item = Window> {
    let next = move |before: &Window| run_of(Month::of(before.last()).checked_add(1)?, count);
    successors(next(&window), next)
}

pub(super) fn ending_on(last: Day, days: u32) -> Option<Window> {
    Window::new(last.checked_add(1 - days.cast_signed())?, last)
}

fn run_of(first: Month, count: u8) -> Option<Window> {
    Window::new(first.days().first(), first.checked_add(i32::from(count) - 1)?.days().last())
}

/// A snapshot can reach into the future, where it has no data.
fn is_ready(months: Window, range: Window, now: Timestamp) -> bool {
    range.covers(months) && Month::of(months.last()) < Month::at(now)
}

/// The contract takes a renewal only in the form of the first order.
fn about(query: Query, window: Window) -> Result<Query, Refusal> {
    match query {
        Query::Aggregate(it) => Ok(Query::Aggregate(Aggregate { window, ..it })),
        Query::Figure(it) => Figure::new(it.measure(), it.rule(), window).map(Query::Figure),
        _ => Err(Refusal::InvalidQuery),
    }
}
