//! `audit access`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    audit::{Access, AttesterSeen, CohortPlace, GrantInForce, Prepaid, Request, Training},
    protocol::{Scalar, cohort::State},
    subscription::SubscriptionInfo,
    words::{self, Names},
};

use crate::{context::Context, shell::Output};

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
    pub async fn run(self, context: &Context) -> Result<Output> {
        let access = context.app.access(context.address(self.owner.as_deref())?).await?;
        let names = &Names::of(&context.app);
        let paragraphs = [
            Some(totals(&access)),
            section("Answers sold", &access.sales, |it| sale(it, names)),
            section("Asked for, and not sold", &access.unsold, |it| unsold(it, names)),
            section("Cohorts", &access.cohorts, |it| cohort(it, names)),
            section("Subscriptions", &access.subscriptions, |it| subscription(it, names)),
            section("Attesters", &access.attestations, |it| attester(it, names)),
            section("Training", &access.training, |it| training(it, names)),
            section("Consent in force", &access.grants, grant)
                .or(Some("No consent is in force, so nobody can order an answer.".to_owned())),
        ];
        let asked = access.sales.iter().chain(&access.unsold);
        let asked = asked.filter_map(|it| Some(it.order.record.offer.query.model()?.model));
        let granted = access.grants.iter().flat_map(|it| it.terms.models.clone());
        let models = context.app.predictions(asked.chain(granted)).await;
        let text = paragraphs.into_iter().flatten().collect::<Vec<_>>().join("\n\n");
        Output::new(&access, format!("{text}{models}"))
    }
}

fn totals(access: &Access) -> String {
    let Access { buyers, epsilon_spent, unprotected, earned, .. } = access;
    let answers = access.sales.len() + access.cohorts.len();
    let sales = format!(
        "{buyers} buyer(s) bought {answers} answer(s) about you. You earned {earned:#} and spent \
         ε = {epsilon_spent} of privacy"
    );
    match (answers, unprotected) {
        (0, _) => "Nobody has bought an answer about you on this market.".to_owned(),
        (_, 0) => format!("{sales}."),
        _ => format!("{sales}, besides {unprotected} answer(s) with no privacy guarantee."),
    }
}

fn section<T>(heading: &str, items: &[T], line: impl Fn(&T) -> String) -> Option<String> {
    let body: String = items.iter().flat_map(|item| ["\n  ".to_owned(), line(item)]).collect();
    (!body.is_empty()).then(|| format!("{heading}:{body}"))
}

fn sale(Request { on, order, time, .. }: &Request, names: &Names) -> String {
    let privacy = (order.epsilon)
        .map_or("It had no noise".to_owned(), |epsilon| format!("It cost you ε = {epsilon}"));
    format!(
        "{time}  {} bought {}. {privacy}, and earned {:#}. (Order {}{})",
        names.call(order.buyer),
        words::request(&order.record.offer),
        order.owner_share(),
        order.id,
        on.in_words()
    )
}

fn unsold(Request { on, order, time, .. }: &Request, names: &Names) -> String {
    let outcome = match (order.reason, order.record.confirmation != Scalar::ZERO) {
        (None, false) => "It is still open".to_owned(),
        (None, true) => "They hold a locked answer, and can read it once you are paid".to_owned(),
        (Some(reason), false) => format!("It ended because {}", reason.explanation()),
        // The chain cannot show a key that was sent and never landed.
        (Some(reason), true) => format!(
            "It ended because {}. They hold a locked answer whose key is not on the chain",
            reason.explanation()
        ),
    };
    format!(
        "{time}  {} asked for {}. {outcome}. (Order {}{})",
        names.call(order.buyer),
        words::request(&order.record.offer),
        order.id,
        on.in_words()
    )
}

fn cohort(CohortPlace { on, cohort, member, .. }: &CohortPlace, names: &Names) -> String {
    let cost = match cohort.state {
        State::Refunded => "It was never part of an answer, and cost you no ε".to_owned(),
        _ => format!("It cost you ε = {}", cohort.epsilon),
    };
    format!(
        "You sent a report for the {}, which {} wants for {}. {cost}. The cohort is {}, \
         and you are {member}. (Cohort {}{})",
        cohort.query,
        names.call(cohort.buyer),
        words::purpose(cohort.purpose),
        cohort.state,
        cohort.id,
        on.in_words()
    )
}

fn subscription(Prepaid { on, subscription, .. }: &Prepaid, names: &Names) -> String {
    let SubscriptionInfo { id, buyer, remaining, period, .. } = subscription;
    format!(
        "{} has prepaid {remaining} more answer(s), one every {period}. `twinmarket subscription end {id}{}` stops them.",
        names.call(*buyer),
        on.as_flag()
    )
}

fn attester(AttesterSeen { attester, metrics, days, .. }: &AttesterSeen, names: &Names) -> String {
    format!("{} says that they have checked your {metrics} from {days}.", names.call(*attester))
}

fn training(training: &Training, names: &Names) -> String {
    let Training { federation, coordinator, features, epsilon, joined, ended, .. } = training;
    let privacy = epsilon.map_or("with no privacy guarantee".to_owned(), |epsilon| {
        format!("at a cost of up to ε = {epsilon}")
    });
    let standing =
        ended.map_or("You still take part".to_owned(), |end| format!("Your part ended at {end}"));
    format!(
        "{joined}  You joined federation {federation}, in which {} trains a model on {features}, \
         {privacy}. {standing}.",
        names.call(*coordinator)
    )
}

fn grant(GrantInForce { on, grant, listing, terms, .. }: &GrantInForce) -> String {
    format!(
        "On listing {listing}{}, {terms}. `twinmarket consent revoke {grant}{}` ends it.",
        on.in_words(),
        on.as_flag()
    )
}
