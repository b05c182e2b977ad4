//! `audit access`.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use clap::Args;
use serde_json::{Value, json};
use twinmarket_audit::{Access, Contribution, Enrolment, Request};
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Amount, Budget, Grant, GrantId, OrderState, Scalar, cohort::MemberState,
};

use super::index;
use crate::{
    commands::{
        cohort,
        consent::ANYONE,
        offer::{
            self,
            words::{self, Names},
        },
        subscription,
    },
    context::Context,
    shell::Output,
};

/// Answer "who has accessed my data?": every sale, request and training. Needs no password
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket audit access
  twinmarket audit access --owner owner --json")]
pub struct WhoHasAccessed {
    /// Whose data: an address or account name [default: your account]
    #[arg(long, value_name = "WHO")]
    owner: Option<String>,
}

impl WhoHasAccessed {
    pub async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let owner = match self.owner {
            Some(who) => context.address_named(&who)?,
            None if context.home.keystore().list()?.is_empty() => {
                bail!("This home has no account. Say whose data with --owner ADDRESS.")
            }
            None => context.address()?,
        };
        let contract = market.federations().await?;
        let sales = index::read(context, async |it| it.market_log(market).await).await?;
        let training = index::read(context, async |it| it.training_log(&contract).await).await?;
        let access = Access::of(owner, &sales.content, &training.content, sales.now);

        let (sold, unsold): (Vec<_>, Vec<_>) =
            access.requests.iter().partition(|it| it.order.state == OrderState::Settled);
        let (totals, names) = (Totals::of(&sold, &access.cohorts), Names::of(context));
        let paragraphs = [
            section("Answers sold", sold.iter().map(|it| sale_in_words(it, &names))),
            section("Asked for, and not sold", unsold.iter().map(|it| ask_in_words(it, &names))),
            section("Cohorts", access.cohorts.iter().map(|it| cohort_in_words(it, &names))),
            section("Subscriptions", access.subscriptions.iter().map(|(id, it)| {
                let (buyer, remaining) = (names.call(it.buyer), it.remaining);
                format!("{buyer} has prepaid {remaining} more answer(s). `twinmarket subscription end {id}` stops them.")
            })),
            section("Attesters", access.attestations.iter().map(|(it, metrics)| {
                let (attester, range) = (names.call(it.attester), it.snapshot.range);
                format!("{attester} says that they have checked your {metrics} from {range}.")
            })),
            section("Training", access.enrolments.iter().map(|it| training_in_words(it, &names))),
            section("Consent in force", access.grants.iter().map(grant_in_words))
                .or(Some("No consent is in force, so nobody can order an answer.".to_owned())),
        ];
        let text = [totals.in_words()].into_iter().chain(paragraphs.into_iter().flatten());
        let subscriptions =
            access.subscriptions.iter().map(|(id, it)| subscription::show(*id, it).json);
        let attestations = access.attestations.iter().map(|(it, metrics)| {
            json!({ "attester": it.attester, "listing": it.listing, "metrics": metrics })
        });
        let json = json!({
            "owner": owner,
            "buyers": totals.buyers,
            "epsilon_spent": totals.spent,
            "unprotected": totals.unprotected,
            "earned": totals.earned,
            "sales": sold.into_iter().map(describe_request).collect::<Value>(),
            "unsold": unsold.into_iter().map(describe_request).collect::<Value>(),
            "training": access.enrolments.iter().map(describe_enrolment).collect::<Value>(),
            "subscriptions": subscriptions.collect::<Value>(),
            "attestations": attestations.collect::<Value>(),
            "cohorts": access.cohorts.iter().map(describe_contribution).collect::<Value>(),
            "grants": access.grants.iter().map(describe_grant).collect::<Value>(),
        });
        Ok(Output::new(json, text.collect::<Vec<_>>().join("\n\n")))
    }
}

struct Totals {
    answers: usize,
    buyers: usize,
    spent: Budget,
    unprotected: usize,
    earned: Amount,
}

impl Totals {
    /// A report counts from when it is sent, as it does in the twin's ledger.
    fn of(sold: &[&Request], cohorts: &[Contribution]) -> Self {
        let orders = sold.iter().map(|it| (it.order.buyer, it.order.offer.cost(), it.order.price));
        let reports = cohorts.iter().map(|Contribution { cohort, state, .. }| {
            let price = if *state == MemberState::Paid { cohort.offer.price } else { Amount::ZERO };
            (cohort.buyer, cohort.offer.epsilon.into(), price)
        });
        let all: Vec<(_, Budget, _)> = orders.chain(reports).collect();
        let shares = all.iter().map(|(.., price)| price.split_fee_down().0.0);
        Self {
            answers: all.len(),
            buyers: all.iter().map(|(buyer, ..)| buyer).collect::<BTreeSet<_>>().len(),
            spent: all.iter().fold(Budget::ZERO, |spent, (_, cost, _)| spent.plus(*cost)),
            unprotected: sold.iter().filter(|it| it.order.offer.epsilon.is_none()).count(),
            earned: Amount(shares.fold(0, u128::saturating_add)),
        }
    }

    fn in_words(&self) -> String {
        let Self { answers, buyers, spent, unprotected, earned } = self;
        let sales = format!(
            "{buyers} buyer(s) bought {answers} answer(s) about you. You earned {earned:#} and \
             spent ε = {spent} of privacy"
        );
        match (answers, unprotected) {
            (0, _) => "Nobody has bought an answer about you on this market.".to_owned(),
            (_, 0) => format!("{sales}."),
            _ => format!("{sales}, besides {unprotected} answer(s) with no privacy guarantee."),
        }
    }
}

fn section(heading: &str, lines: impl Iterator<Item = String>) -> Option<String> {
    let body: String = lines.flat_map(|line| ["\n  ".to_owned(), line]).collect();
    (!body.is_empty()).then(|| format!("{heading}:{body}"))
}

fn sale_in_words(Request { id, order, time, .. }: &Request, names: &Names) -> String {
    let (buyer, request) = (names.call(order.buyer), words::request(&order.offer));
    let privacy = (order.offer.epsilon)
        .map_or("It had no noise".to_owned(), |epsilon| format!("It cost you ε = {epsilon}"));
    let share = order.price.split_fee_down().0;
    format!("{time}  {buyer} bought {request}. {privacy}, and earned {share:#}. (Order {id})")
}

fn ask_in_words(Request { id, order, time, .. }: &Request, names: &Names) -> String {
    let (buyer, request) = (names.call(order.buyer), words::request(&order.offer));
    let outcome = match (order.refund_reason, order.confirmation != Scalar::ZERO) {
        (None, false) => "It is still open".to_owned(),
        (None, true) => "They hold a locked answer, and can read it once you are paid".to_owned(),
        (Some(reason), false) => format!("It ended because {}", reason.explanation()),
        // The chain cannot show a key that was sent and never landed.
        (Some(reason), true) => format!(
            "It ended because {}. They hold a locked answer whose key is not on the chain",
            reason.explanation()
        ),
    };
    format!("{time}  {buyer} asked for {request}. {outcome}. (Order {id})")
}

fn cohort_in_words(Contribution { id, cohort, state, .. }: &Contribution, names: &Names) -> String {
    let (buyer, offer) = (names.call(cohort.buyer), cohort.offer);
    let (question, purpose) = (offer.question, words::purpose(offer.purpose));
    format!(
        "You sent a report for the {question}, which {buyer} wants for {purpose}. It cost you ε = {}. \
         The cohort is {}, and you are {state}. (Cohort {id})",
        offer.epsilon, cohort.state
    )
}

fn describe_contribution(Contribution { id, cohort, state, .. }: &Contribution) -> Value {
    let mut json = cohort::describe(*id, cohort);
    json["member"] = json!(state);
    json
}

fn training_in_words(enrolment: &Enrolment, names: &Names) -> String {
    let Enrolment { federation, coordinator, plan, joined, ended, .. } = enrolment;
    let privacy = plan.guarantee.map_or("with no privacy guarantee".to_owned(), |promise| {
        format!("at a cost of up to ε = {}", promise.epsilon)
    });
    let standing =
        ended.map_or("You still take part".to_owned(), |end| format!("Your part ended at {end}"));
    format!(
        "{joined}  You joined federation {federation}, in which {} trains a model on {}, {privacy}. \
         {standing}.",
        names.call(*coordinator),
        plan.features
    )
}

fn grant_in_words((id, grant): &(GrantId, Grant)) -> String {
    format!(
        "On listing {}, {}. `twinmarket consent revoke {id}` ends it.",
        grant.listing, grant.terms
    )
}

fn describe_request(Request { id, order, time, .. }: &Request) -> Value {
    let mut json = offer::describe(*id, order);
    json["time"] = json!(time);
    json
}

fn describe_enrolment(enrolment: &Enrolment) -> Value {
    json!({
        "federation": enrolment.federation,
        "coordinator": enrolment.coordinator,
        "aggregators": enrolment.plan.aggregators,
        "features": enrolment.plan.features,
        "epsilon": enrolment.plan.guarantee.map(|promise| promise.epsilon),
        "joined": enrolment.joined,
        "ended": enrolment.ended,
    })
}

fn describe_grant((id, grant): &(GrantId, Grant)) -> Value {
    let to = grant.terms.buyer.map_or(ANYONE.to_owned(), |buyer| buyer.to_string());
    json!({ "grant": id, "listing": grant.listing, "to": to, "terms": grant.terms.to_string() })
}
