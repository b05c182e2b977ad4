//! Offers in the words of the person whose data they ask about.

use std::collections::BTreeMap;

use twinmarket_protocol::{
    Address, Aggregate, Detail, Feature, Metric, ModelQuery, Offer, Purpose, Query, Statistic,
};

use crate::context::Context;

/// The names of this home's accounts.
pub struct Names(BTreeMap<Address, String>);

impl Names {
    /// An account whose file is damaged is no reason to hide an order, so it only goes unnamed.
    pub fn of(context: &Context) -> Self {
        let accounts = context.home.keystore().list().unwrap_or_default();
        Self(accounts.into_iter().map(|(name, id)| (id.address(), name)).collect())
    }

    /// Always with the address, which is all that the chain vouches for.
    pub fn call(&self, address: Address) -> String {
        self.0.get(&address).map_or(address.to_string(), |name| format!("{name} ({address})"))
    }
}

/// What an offer asks, and why.
pub fn request(offer: &Offer) -> String {
    format!("{}, for {}", question(offer.query), purpose(offer.purpose))
}

pub fn question(query: Query) -> String {
    match query {
        Query::Aggregate(Aggregate { statistic, metric: asked, window }) => {
            let (subject, days) = (metric(asked), format!("from {window}"));
            match statistic {
                Statistic::Mean => format!("your average {subject} {days}"),
                Statistic::Sum => format!("the total of your {subject} {days}"),
                Statistic::Count => format!("how many days {days} have a record of your {subject}"),
            }
        }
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

fn metric(metric: Metric) -> &'static str {
    match metric {
        Metric::Steps => "daily steps",
        Metric::HeartRate => "heart rate",
        Metric::RestingHeartRate => "resting heart rate",
        Metric::SleepMinutes => "minutes of sleep",
        Metric::Mood => "mood",
        Metric::Phq9 => "depression score (PHQ-9)",
    }
}

fn feature(feature: Feature) -> &'static str {
    match (feature.metric(), feature) {
        (Some(source), _) => metric(source),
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
