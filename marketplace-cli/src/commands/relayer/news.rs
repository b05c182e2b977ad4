//! Telling an owner what their relayer did. All of it is public on chain; none is health data.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Amount, ListingId, Order, OrderId};
use twinmarket_relayer::{Error, Membership, Report, Step};

use crate::shell::Output;

/// Passes, sorted into what happened and what failed.
#[derive(Default)]
pub struct News {
    orders: Vec<Value>,
    cohorts: Vec<Value>,
    lines: Vec<String>,
    paid: Amount,
    refreshed: Vec<ListingId>,
    pub failures: BTreeSet<String>,
    pub warnings: BTreeSet<String>,
}

impl News {
    /// Adds one twin's pass, under its account's name if there are several.
    pub async fn add(&mut self, market: &Market, name: Option<&str>, pass: Result<Report, Error>) {
        let whose = name.map(|name| format!("{name}: ")).unwrap_or_default();
        let mut fail =
            |what: &str, error: Error| self.failures.extend([format!("{whose}{what}{error}")]);
        let report = match pass {
            Ok(report) => report,
            Err(error) => return fail("", error),
        };
        self.warnings.extend(report.warnings.iter().map(|warning| format!("{whose}{warning}")));
        for (id, outcome) in report.orders {
            let Ok(step) = outcome.map_err(|error| fail(&format!("order {id}: "), error)) else {
                continue;
            };
            let order = async { market.view().await?.order(id).await }.await.ok();
            let (mut json, line) = describe(id, step, order.as_ref());
            json["account"] = json!(name);
            self.orders.push(json);
            self.lines.push(format!("{whose}{line}"));
        }
        for (id, outcome) in report.cohorts {
            let Ok(step) = outcome.map_err(|error| fail(&format!("cohort {id}: "), error)) else {
                continue;
            };
            let (word, earned, words) = match step {
                Membership::Enrolled => ("enrolled", None, "sent a report".to_owned()),
                Membership::Paid(earned) => ("paid", Some(earned), format!("earned {earned:#}")),
                Membership::Released => ("released", None, "ended with no pay".to_owned()),
                _ => ("served", None, "took a step".to_owned()),
            };
            let cohort = async { market.view().await?.cohort(id).await }.await.ok();
            let asked = cohort.map(|it| {
                format!(
                    " {} asked for the {}, for {}.",
                    it.buyer, it.offer.question, it.offer.purpose
                )
            });
            self.cohorts
                .push(json!({ "cohort": id, "step": word, "earned": earned, "account": name }));
            self.lines.push(format!("{whose}Cohort {id}: {words}.{}", asked.unwrap_or_default()));
        }
        let paid =
            report.payout.map_err(|error| fail("paying the owner: ", error)).unwrap_or_default();
        if paid > Amount::ZERO {
            self.paid.0 = self.paid.0.saturating_add(paid.0);
            self.lines.push(format!("{whose}Paid {paid:#} to the owner."));
        }
        for listing in report
            .refreshed
            .map_err(|error| fail("a scheduled snapshot: ", error))
            .unwrap_or_default()
        {
            self.refreshed.push(listing);
            self.lines.push(format!("{whose}Listing {listing}: posted its scheduled snapshot."));
        }
        report.finality.unwrap_or_else(|error| fail("", error));
    }

    pub fn is_idle(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn output(&self) -> Output {
        let nothing = self.is_idle() && self.failures.is_empty();
        Output::new(
            json!({ "orders": self.orders, "cohorts": self.cohorts, "paid": self.paid, "refreshed": self.refreshed, "errors": self.failures }),
            if nothing { "Nothing to do.".to_owned() } else { self.lines.join("\n") },
        )
    }
}

fn describe(id: OrderId, step: Step, order: Option<&Order>) -> (Value, String) {
    let (mut json, mut line) = match step {
        Step::Settled(earned) => (
            json!({ "order": id, "step": "settled", "earned": earned }),
            format!("Order {id}: proved and settled, earning {earned:#}."),
        ),
        Step::Refunded(reason) => (
            json!({ "order": id, "step": "refunded", "reason": reason }),
            format!("Order {id}: refunded, because {}.", reason.explanation()),
        ),
        Step::Answered => (
            json!({ "order": id, "step": "answered" }),
            format!("Order {id}: sent the locked answer, for the buyer to confirm."),
        ),
        _ => (json!({ "order": id, "step": "served" }), format!("Order {id}: took a step.")),
    };
    if let Some(Order { buyer, offer, .. }) = order {
        (json["buyer"], json["query"]) = (json!(buyer), json!(offer.query.to_string()));
        (json["epsilon"], json["purpose"]) = (json!(offer.epsilon), json!(offer.purpose));
        if matches!(step, Step::Settled(_)) {
            line += &format!(" {buyer} bought the {offer}, for {}.", offer.purpose);
        }
    }
    (json, line)
}
