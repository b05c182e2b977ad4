//! The twin's privacy ledger: what it has left, and its caps.

use anyhow::Result;
use jiff::Timestamp as Clock;
use serde::Serialize;
use twinmarket_ledger::{self as ledger, Ledger, Limit, Spending, Totals};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Budget, Feature, Month, Order, OrderId, Timestamp, Window};
use twinmarket_sale::owner::charge_of;

use crate::App;

/// The privacy that the twin has spent, over all its listings, cohorts and training.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PrivacyBudget {
    /// The most ε that it will ever release: in all, or under a daily cap about any day or fact.
    pub cap: Budget,
    /// Under a daily cap, by the day or fact that has lost the most.
    pub epsilon_spent: Budget,
    /// What a question can cost, whatever it is about.
    pub epsilon_left: Budget,
    /// The part spent on releases that protect the person as a whole, and not one day.
    pub epsilon_spent_on_person: Budget,
    /// How much more the training and cohorts of release 0.1.0 can have cost than they were charged.
    pub epsilon_uncounted: Budget,
    pub delta: f64,
    pub delta_cap: f64,
    /// How many answers and federations there are.
    pub answers: usize,
    /// How many of them had no privacy guarantee.
    pub unprotected: usize,
    /// `None` under a lifetime cap.
    pub daily: Option<DailyBudget>,
}

/// What each month and fact has left under a daily cap.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct DailyBudget {
    /// What is left for the days before the first of `months`.
    pub epsilon_left_earlier: Budget,
    /// In order and with no gap: this month, and all in which a charge begins or ends. Later
    /// months have the whole cap.
    pub months: Vec<MonthBudget>,
    pub facts: Vec<FactBudget>,
}

/// What a question about a whole month can cost: what its most spent day has left.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct MonthBudget {
    pub month: Month,
    pub epsilon_left: Budget,
}

/// What a fact without a day has left.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct FactBudget {
    pub fact: Feature,
    pub epsilon_left: Budget,
}

/// Changes to the ledger's caps. What is `None` stays.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Caps {
    pub epsilon: Option<Budget>,
    /// Whether the cap on ε is for each day, and not for a lifetime.
    pub daily: Option<bool>,
    pub delta: Option<f64>,
}

impl App {
    /// What the twin's ledger shows, once its cap is set to `new_cap` if there is one.
    pub fn privacy_budget(&self, new_cap: Option<Budget>) -> Result<PrivacyBudget> {
        self.set_caps(Caps { epsilon: new_cap, ..Caps::default() })
    }

    /// Turns a lifetime cap into a daily one of the same size, if the owner agrees. Otherwise it is
    /// an error, and nothing has changed. A cap that is daily already is left alone, unasked.
    pub fn make_cap_daily(&self) -> Result<PrivacyBudget> {
        self.set_caps(Caps { daily: Some(true), ..Caps::default() })
    }

    /// Changes the caps, and gives what the ledger then shows. It asks before a cap turns daily.
    pub fn set_caps(&self, caps: Caps) -> Result<PrivacyBudget> {
        let ledger = Ledger::new(self.twin_vault()?);
        caps.delta.map(Ledger::check_delta_cap).transpose()?;
        if caps.daily == Some(true) {
            self.agree_to_daily_cap(&ledger, caps.epsilon)?;
        }
        // First, as it alone starts a lost ledger again.
        caps.epsilon.map(|cap| ledger.set_cap(cap)).transpose()?;
        caps.delta.map(|cap| ledger.set_delta_cap(cap)).transpose()?;
        caps.daily.map(|is_daily| ledger.set_daily(is_daily)).transpose()?;
        PrivacyBudget::read(&ledger)
    }

    pub(crate) fn warn_if_over_cap(
        &self,
        market: &Market,
        id: OrderId,
        order: &Order,
    ) -> Result<()> {
        let ledger = Ledger::new(self.twin_vault()?);
        let charge = charge_of(market.id(), id, &order.offer, order.snapshot.range);
        let spending = ledger.spending()?;
        let (left, flag) = match ledger.limit_on(&charge)? {
            None => return Ok(()),
            Some(Limit::Delta) => ("too little δ".to_owned(), "--delta-cap"),
            Some(_) if spending.is_daily => ("too little ε for what it reads".to_owned(), "--cap"),
            Some(_) => (format!("only ε = {}", spending.cap.minus(spending.spent)), "--cap"),
        };
        self.warn(format_args!(
            "the twin's own cap leaves {left}, so the relayer will decline this order. \
             `twinmarket twin budget {flag}` changes it."
        ));
        Ok(())
    }

    fn agree_to_daily_cap(&self, ledger: &Ledger, new_cap: Option<Budget>) -> Result<()> {
        let caution = match (ledger.spending(), new_cap) {
            (Ok(Spending { is_daily: true, .. }), _) => return Ok(()),
            (Ok(now), _) => daily_caution(new_cap.unwrap_or(now.cap), now.uncounted),
            (Err(ledger::Error::Lost), Some(cap)) => daily_caution(cap, Budget::ZERO),
            (Err(other), _) => return Err(other.into()),
        };
        self.dialog.confirm(&caution)
    }
}

fn daily_caution(cap: Budget, uncounted: Budget) -> String {
    let mut caution = format!(
        "The twin's cap becomes a daily one, for all its listings: ε = {cap} about each day, and \
         no longer in all. Sales can then go on for as long as you add days. Together they show \
         your usual level, and how it changes, ever more exactly, and no cap hides that."
    );
    if uncounted > Budget::ZERO {
        caution += &format!(
            " Earlier training and cohorts will count at their full price, which is ε = {uncounted} more."
        );
    }
    caution
}

impl PrivacyBudget {
    fn read(ledger: &Ledger) -> Result<Self> {
        let spending = ledger.spending()?;
        let totals = spending.is_daily.then(|| ledger.totals()).transpose()?;
        Ok(Self {
            cap: spending.cap,
            epsilon_spent: spending.spent,
            epsilon_left: spending.cap.minus(spending.spent),
            epsilon_spent_on_person: spending.spent_on_person,
            epsilon_uncounted: spending.uncounted,
            delta: spending.delta,
            delta_cap: spending.delta_cap,
            answers: spending.answers,
            unprotected: spending.unprotected,
            daily: totals.map(|totals| DailyBudget::of(&totals, spending.cap)),
        })
    }
}

impl DailyBudget {
    fn of(totals: &Totals, cap: Budget) -> Self {
        let today = Month::at(Timestamp(Clock::now().as_second().try_into().unwrap_or(0))).days();
        let dated = totals.dated().unwrap_or(today);
        let shown = Window::new(dated.first().min(today.first()), dated.last().max(today.last()));
        let shown = shown.unwrap_or(today);

        let left_in = |month: Month| cap.minus(totals.on_days(month.days()));
        let month = |month| MonthBudget { month, epsilon_left: left_in(month) };
        let fact = |fact| FactBudget { fact, epsilon_left: cap.minus(totals.on_fact(fact)) };
        Self {
            epsilon_left_earlier: Month::of(shown.first()).checked_add(-1).map_or(cap, left_in),
            months: shown.months().map(month).collect(),
            facts: Totals::facts().map(fact).collect(),
        }
    }
}
