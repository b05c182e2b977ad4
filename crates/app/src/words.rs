//! Offers in the words of the person whose data they ask about.

use std::collections::BTreeMap;

use twinmarket_protocol::{
    Address, Clamp, Detail, Feature, Figure, Measure, ModelQuery, Offer, OrderState, Purpose,
    Query, Rule,
};
use twinmarket_relayer::Relayer;

use crate::{App, order::OrderStatus};

/// The names of this home's accounts.
pub struct Names(BTreeMap<Address, String>);

impl Names {
    /// An account whose file is damaged is no reason to hide an order, so it only goes unnamed.
    pub fn of(app: &App) -> Self {
        let accounts = app.home.keystore().list().unwrap_or_default();
        Self(accounts.into_iter().map(|(name, id)| (id.address(), name)).collect())
    }

    /// Always with the address, which is all that the chain vouches for.
    pub fn call(&self, address: Address) -> String {
        self.0.get(&address).map_or(address.to_string(), |name| format!("{name} ({address})"))
    }
}

/// Who wants what, why, for how much, and at what cost in privacy.
pub fn offer(status: &OrderStatus, names: &Names) -> String {
    let order = &status.order;
    let margin = Relayer::DEADLINE_MARGIN / 60;
    let standing = match &status.buyer_name {
        Some(name) => format!("registered by the operator as {name}"),
        None => "not registered by the operator".to_owned(),
    };
    let outcome =
        (order.predicts.as_ref()).map_or(String::new(), |it| format!("\n  Risk of  {it}"));
    let lines = [
        format!("Order {}, on listing {}", order.id, order.listing),
        format!("  Who      {}, {standing}", names.call(order.buyer)),
        format!("  Wants    {}", question(order.record.offer.query)) + &outcome,
        format!("  Why      {}. That is the buyer's own word.", purpose(order.purpose)),
        format!("  Pays     {:#}, of which you get {}", order.price, order.owner_share()),
        format!("  Privacy  {}", privacy_cost(status)),
        format!("  Deadline {}. Decide at least {margin} minutes before it.", order.deadline),
    ];
    lines.join("\n")
}

fn privacy_cost(OrderStatus { order, listing, month_left, .. }: &OrderStatus) -> String {
    let Some(epsilon) = order.epsilon else {
        return "No guarantee. A score has no noise, and no budget limits it.".to_owned();
    };
    // A confirmed order's ε is already reserved.
    let is_reserved = order.state == OrderState::Confirmed;
    let free = month_left.unwrap_or(listing.budget_left());
    let left = if is_reserved { free.plus(epsilon) } else { free };
    let scope = if month_left.is_some() { " for those days" } else { "" };
    // Rounded up, as it is a bound: e^ε / (1 + e^ε).
    let percent = (100.0 / (1.0 + (-f64::from(epsilon.hundredths()) / 100.0).exp())).ceil();
    let (subject, limit) = match order.record.offer.query {
        Query::Model(_) => ("you", ""),
        _ => ("any one day", " Your usual level is not hidden."),
    };
    format!(
        "ε = {epsilon}, of the {left} that the listing has left{scope}.\n           A 50:50 guess about \
         {subject} can become at most {percent}% sure.{limit}"
    )
}

/// What an offer asks, and why.
pub fn request(offer: &Offer) -> String {
    format!("{}, for {}", question(offer.query), purpose(offer.purpose))
}

fn question(query: Query) -> String {
    if let Some(figure) = query.days() {
        return of_days(figure);
    }
    match query {
        Query::Model(ModelQuery { model, detail, terms }) => {
            let answer = match detail {
                Detail::Band => "whether your risk is low, medium or high",
                Detail::Score => "your risk score",
            };
            let inputs: Vec<&str> = terms.features.iter().map(feature).collect();
            format!("{answer} by model {model} (which reads your {})", inputs.join(", "))
        }
        other => format!("the {other}"),
    }
}

fn of_days(figure: Figure) -> String {
    let (subject, days) = (metric(figure.measure()), format!("from {}", figure.window()));
    let held = figure.rule().clamp().map_or(String::new(), |Clamp { low, high }| {
        format!(", with each day held between {low} and {high}")
    });
    match figure.rule() {
        Rule::Mean(_) => format!("your average {subject} {days}{held}"),
        Rule::Sum(_) => format!("the total of your {subject} {days}{held}"),
        Rule::Count => format!("how many days {days} have a record of your {subject}"),
        Rule::AtLeast(least) => format!("on how many days {days} your {subject} reached {least}"),
        Rule::AtMost(most) => {
            format!("on how many days {days} your {subject} stayed at {most} or below")
        }
        Rule::Points(tiers) => {
            format!("the points for your {subject} {days}, where a day earns {tiers}")
        }
        _ => format!("the {figure}"),
    }
}

fn metric(measure: Measure) -> &'static str {
    match measure {
        Measure::STEPS => "daily steps",
        Measure::SLEEP_MINUTES => "minutes of sleep",
        other => other.words(),
    }
}

fn feature(feature: Feature) -> &'static str {
    match (feature.metric(), feature) {
        (Some(source), _) => metric(source.into()),
        (None, Feature::Age) => "age",
        (None, Feature::Sex) => "sex",
        (None, _) => "history of severe incidents",
    }
}

pub fn purpose(purpose: Purpose) -> String {
    match purpose {
        Purpose::PublicHealth => "public health".to_owned(),
        Purpose::Actuarial => "actuarial statistics, with no decision about you".to_owned(),
        Purpose::Underwriting => {
            "underwriting, which can raise your premium or cost you cover".to_owned()
        }
        other => other.to_string(),
    }
}
