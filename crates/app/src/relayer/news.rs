//! Telling an owner what their relayer did. All of it is public on chain; none is health data.

use std::{collections::BTreeSet, fmt};

use serde::Serialize;
use twinmarket_node_client::{Market, View};
use twinmarket_protocol::{
    Address, Amount, CohortId, Epsilon, ListingId, Order, OrderId, Purpose, RefundReason,
};
use twinmarket_relayer::{Error, Membership, Report, Step};

use crate::market::OnMarket;

/// What one or more passes did, and what failed. It prints as a line for each thing done.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct News {
    pub orders: Vec<OrderNews>,
    pub cohorts: Vec<CohortNews>,
    /// What was paid out to the owners.
    pub paid: Amount,
    /// The listings that got their scheduled snapshot.
    pub refreshed: Vec<ListingId>,
    pub errors: BTreeSet<String>,
    #[serde(skip)]
    pub(super) warnings: BTreeSet<String>,
    #[serde(skip)]
    lines: Vec<String>,
}

/// An order that moved.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct OrderNews {
    pub market: Address,
    pub order: OrderId,
    #[serde(flatten)]
    pub step: OrderStep,
    /// `None` if the order could not be read again.
    #[serde(flatten)]
    pub asked: Option<Asked>,
    /// Whose twin it is, where several are served.
    pub account: Option<String>,
}

/// What the relayer did about an order.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "step", rename_all = "lowercase")]
#[non_exhaustive]
pub enum OrderStep {
    Answered,
    Settled {
        earned: Amount,
    },
    Refunded {
        reason: RefundReason,
    },
    /// Any other step.
    Served,
}

/// Who asked what, and why.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Asked {
    pub buyer: Address,
    pub query: String,
    pub epsilon: Option<Epsilon>,
    pub purpose: Purpose,
}

/// A cohort in which the relayer did something.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortNews {
    pub market: Address,
    pub cohort: CohortId,
    pub step: MemberStep,
    pub earned: Option<Amount>,
    /// Whose twin it is, where several are served.
    pub account: Option<String>,
}

/// What the relayer did in a cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MemberStep {
    Seated,
    Enrolled,
    Paid,
    /// The place ended with no pay.
    Released,
    /// Any other step.
    Served,
}

impl News {
    /// Whether nothing was done. Something may still have failed.
    pub fn is_idle(&self) -> bool {
        self.lines.is_empty()
    }

    /// Adds one twin's pass, under its account's name if it is given one.
    pub(super) async fn add(
        &mut self,
        market: &Market,
        on: OnMarket,
        account: Option<&String>,
        pass: Result<Report, Error>,
    ) {
        let place = on.number.map(|number| format!("market {number}"));
        let whose: String = account.into_iter().chain(&place).map(|it| it.clone() + ": ").collect();
        let mut fail =
            |what: &str, error: Error| self.errors.extend([format!("{whose}{what}{error}")]);
        let report = match pass {
            Ok(report) => report,
            Err(error) => return fail("", error),
        };
        self.warnings.extend(report.warnings.iter().map(|warning| format!("{whose}{warning}")));
        // The news is still told if what it is about cannot be read.
        let is_quiet = report.orders.is_empty() && report.cohorts.is_empty();
        let view = if is_quiet { None } else { market.view().await.ok() };
        let mut lines = Vec::new();
        for (id, outcome) in report.orders {
            match outcome {
                Ok(step) => {
                    let (news, line) = OrderNews::read(view.as_ref(), on.market, id, step).await;
                    self.orders.push(OrderNews { account: account.cloned(), ..news });
                    lines.push(line);
                }
                Err(error) => fail(&format!("order {id}: "), error),
            }
        }
        for (id, outcome) in report.cohorts {
            match outcome {
                Ok(step) => {
                    let (news, line) = CohortNews::read(view.as_ref(), on.market, id, step).await;
                    self.cohorts.push(CohortNews { account: account.cloned(), ..news });
                    lines.push(line);
                }
                Err(error) => fail(&format!("cohort {id}: "), error),
            }
        }
        match report.payout {
            Ok(Amount::ZERO) => {}
            Ok(paid) => {
                self.paid.0 = self.paid.0.saturating_add(paid.0);
                lines.push(format!("Paid {paid:#} to the owner."));
            }
            Err(error) => fail("paying the owner: ", error),
        }
        let refreshed = report.refreshed.map_err(|error| fail("a scheduled snapshot: ", error));
        for listing in refreshed.unwrap_or_default() {
            self.refreshed.push(listing);
            lines.push(format!("Listing {listing}: posted its scheduled snapshot."));
        }
        report.finality.unwrap_or_else(|error| fail("", error));
        self.lines.extend(lines.iter().map(|line| format!("{whose}{line}")));
    }
}

impl fmt::Display for News {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_idle() && self.errors.is_empty() {
            return f.write_str("Nothing to do.");
        }
        f.write_str(&self.lines.join("\n"))
    }
}

impl OrderNews {
    async fn read(view: Option<&View>, market: Address, id: OrderId, step: Step) -> (Self, String) {
        let order = async { view?.order(id).await.ok() }.await;
        let (step, words) = match step {
            Step::Answered => {
                (OrderStep::Answered, "sent the locked answer, for the buyer to confirm.".into())
            }
            Step::Settled(earned) => {
                let bought = order.as_ref().map(|Order { buyer, offer, .. }| {
                    format!(" {buyer} bought the {offer}, for {}.", offer.purpose)
                });
                let bought = bought.unwrap_or_default();
                let words = format!("proved and settled, earning {earned:#}.{bought}");
                (OrderStep::Settled { earned }, words)
            }
            Step::Refunded(reason) => {
                let words = format!("refunded, because {}.", reason.explanation());
                (OrderStep::Refunded { reason }, words)
            }
            _ => (OrderStep::Served, "took a step.".into()),
        };
        let asked = order.map(|Order { buyer, offer, .. }| Asked {
            buyer,
            query: offer.query.to_string(),
            epsilon: offer.epsilon,
            purpose: offer.purpose,
        });
        (Self { market, order: id, step, asked, account: None }, format!("Order {id}: {words}"))
    }
}

impl CohortNews {
    async fn read(
        view: Option<&View>,
        market: Address,
        id: CohortId,
        step: Membership,
    ) -> (Self, String) {
        let (step, earned, words) = match step {
            Membership::Seated => {
                (MemberStep::Seated, None, "took a seat, which costs no ε".into())
            }
            Membership::Enrolled => (MemberStep::Enrolled, None, "sent a report".into()),
            Membership::Paid(pay) => (MemberStep::Paid, Some(pay), format!("earned {pay:#}")),
            Membership::Released => (MemberStep::Released, None, "ended with no pay".into()),
            _ => (MemberStep::Served, None, "took a step".into()),
        };
        let asked = async {
            let (cohort, roll) = (view?.cohort(id).await.ok()?, view?.roll(id).await.ok()?);
            let question = roll.in_words(cohort.offer.question);
            Some(format!(
                " {} asked for the {question}, for {}.",
                cohort.buyer, cohort.offer.purpose
            ))
        };
        let asked = asked.await;
        let line = format!("Cohort {id}: {words}.{}", asked.unwrap_or_default());
        (Self { market, cohort: id, step, earned, account: None }, line)
    }
}
