//! How many of a subscription's answers the listing can sell, as things stand.

use std::{fmt, iter::once};

use twinmarket_node_client::View;
use twinmarket_protocol::{
    Amount, Budget, Month, MonthlyBudget, Offer, Period, Subscription, Timestamp, Window,
};

use super::{
    price_after,
    windows::{ending_on, months_after},
};
use crate::Error;

/// A limit that allows fewer answers than are prepaid.
#[derive(Clone, Copy, Debug)]
pub struct Shortfall {
    limit: Limit,
    allowed: usize,
    wanted: usize,
}

#[derive(Clone, Copy, Debug)]
enum Limit {
    Sales,
    Expiry(Timestamp),
    Budget(Budget),
    MonthlyBudget(Budget),
    Price(Amount),
}

impl Shortfall {
    /// Every one, for a subscription that starts now with `first` and sets `each` aside. It supposes
    /// that nobody else buys, and that the snapshots keep up with the calendar.
    pub async fn all_of(
        view: &View,
        first: &Offer,
        answers: u32,
        period: Period,
        each: Option<Amount>,
    ) -> Result<Vec<Self>, Error> {
        let grant = view.grant(first.grant).await?;
        let listing = view.listing(grant.listing).await?;
        let now = view.clock().await?;
        let turns = || 0..answers.min(*Subscription::ANSWERS.end());
        let sales_left =
            grant.terms.max_sales.saturating_sub(grant.sales).saturating_sub(grant.reserved);
        let expires = grant.terms.expires;
        let in_time = turns().filter(|&turn| start_of(turn, period, now) <= expires);

        let mut limits =
            vec![(Limit::Sales, sales_left as usize), (Limit::Expiry(expires), in_time.count())];
        let (left, cost) = (listing.budget_left(), first.cost());
        limits.extend(left.0.checked_div(cost.0).map(|fit| (Limit::Budget(left), fit as usize)));
        let range = listing.snapshot.range;
        if let Some(budget) = view.monthly_budget(grant.listing, &listing, range).await? {
            let windows = windows(first, range, period).take(turns().len());
            limits.push((Limit::MonthlyBudget(budget.per_month()), fit_in(budget, windows, cost)));
        }
        if let Some(each) = each {
            let affordable = turns().filter(|&turn| price_after(&listing, turn) <= each);
            limits.push((Limit::Price(each), affordable.count()));
        }

        let wanted = turns().len();
        let short = limits.into_iter().filter(|(_, allowed)| *allowed < wanted);
        Ok(short.map(|(limit, allowed)| Self { limit, allowed, wanted }).collect())
    }
}

fn start_of(turn: u32, period: Period, now: Timestamp) -> Timestamp {
    match period {
        Period::Seconds(seconds) => now.plus(u64::from(turn) * u64::from(seconds)),
        Period::Months(count) => Month::at(now)
            .checked_add((turn * u32::from(count)).cast_signed())
            .map_or(Timestamp(u64::MAX), Month::start),
    }
}

/// The days that each order would read.
fn windows(first: &Offer, range: Window, period: Period) -> Box<dyn Iterator<Item = Window>> {
    let asked = first.query.window_in(range);
    let days_between = match period {
        Period::Months(count) if first.query.days().is_some() => {
            return Box::new(once(asked).chain(months_after(asked, count)));
        }
        Period::Months(count) => f64::from(count) * 365.25 / 12.0,
        Period::Seconds(seconds) => f64::from(seconds) / Timestamp::DAY as f64,
    };
    let later = (1..).map_while(move |turn| {
        let last = range.last().checked_add((f64::from(turn) * days_between) as i32)?;
        ending_on(last, asked.day_count())
    });
    Box::new(once(asked).chain(later))
}

fn fit_in(mut budget: MonthlyBudget, windows: impl Iterator<Item = Window>, cost: Budget) -> usize {
    let take = |window: &Window| {
        let has_room = budget.check_room(*window, cost).is_ok();
        for month in window.months().filter(|_| has_room) {
            let used = &mut budget.year_mut(month.year())[month.index()];
            *used = used.plus(cost);
        }
        has_room
    };
    windows.filter(take).count()
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.limit {
            Limit::Sales => write!(f, "The grant's limit on sales"),
            Limit::Expiry(end) => write!(f, "The grant, which expires at {end},"),
            Limit::Budget(left) => write!(f, "The listing's budget, of which ε = {left} is left,"),
            Limit::MonthlyBudget(each) => write!(f, "The listing's budget of ε = {each} a month"),
            Limit::Price(each) => write!(f, "A price of at most {each:#}, as sales raise it,"),
        }?;
        write!(f, " covers only {} of the {} answers.", self.allowed, self.wanted)
    }
}
