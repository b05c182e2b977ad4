//! Questions, offers and consent in words.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;

use crate::{Coded, Feature, Figure, Name, Offer, Query, QueryKind, Set, Terms};

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Aggregate(aggregate) => Figure::from(*aggregate).fmt(f),
            Self::Figure(figure) => figure.fmt(f),
            Self::Model(query) => write!(f, "risk {} by model {}", query.detail, query.model),
        }
    }
}

/// The question, and the privacy that it costs.
impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.epsilon {
            Some(epsilon) => write!(f, "{}, at ε = {epsilon}", self.query),
            None => write!(f, "{}, with no privacy guarantee", self.query),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "“{}”", self.as_str())
    }
}

fn figure_in_words(kind: QueryKind) -> Option<&'static str> {
    match kind {
        QueryKind::Mean | QueryKind::Sum | QueryKind::Count => Some(kind.name()),
        QueryKind::Threshold => Some("days over or under a threshold"),
        QueryKind::Points => Some("points by tiers"),
        QueryKind::Band | QueryKind::Score | QueryKind::Clamp => None,
        QueryKind::Cohort | QueryKind::Table => None,
    }
}

impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let of_models = |kind: &QueryKind| matches!(kind, QueryKind::Band | QueryKind::Score);
        let statistics: Vec<_> = self.kinds.iter().filter_map(figure_in_words).collect();
        let details: Set<_> = self.kinds.iter().filter(of_models).collect();
        let mut goods = Vec::new();
        if !statistics.is_empty() && !self.metrics.is_empty() {
            let is_clamped = self.kinds.contains(QueryKind::Clamp);
            let clamp = if is_clamped { " (within bounds that the buyer chooses)" } else { "" };
            goods.push(format!("the {} of {}{clamp}", statistics.join(", "), self.metrics));
        }
        if let Some([first, second]) =
            self.aggregators.filter(|_| self.kinds.contains(QueryKind::Cohort))
        {
            let tables = if self.kinds.contains(QueryKind::Table) {
                let facts =
                    self.features.iter().filter(|it| matches!(it, Feature::Age | Feature::Sex));
                let facts: String = facts.map(|fact| format!(" or {fact}")).collect();
                format!(
                    ", with bounds that the buyer chooses and in groups by those metrics{facts}"
                )
            } else {
                String::new()
            };
            goods.push(format!(
                "a part in cohorts on {}{tables} (summed by {first} and {second})",
                self.metrics
            ));
        }
        if !details.is_empty() && !self.models.is_empty() {
            let models: Vec<String> = self.models.iter().map(ToString::to_string).collect();
            let (models, features) = (models.join(", "), self.features);
            goods.push(format!("the risk {details} by model {models} (reading {features})"));
        }
        let goods = if goods.is_empty() { "nothing".into() } else { goods.join(" and ") };

        let buyer = self.buyer.map_or("anyone".into(), |buyer| buyer.to_string());
        write!(f, "{buyer} may buy {goods} for {}", self.purposes)?;
        write!(f, "; up to {} answers of ε ≤ {}", self.max_sales, self.max_epsilon)?;
        if details.contains(QueryKind::Score) {
            f.write_str(", or with no privacy guarantee for a score")?;
        }
        write!(f, "; until {}", self.expires)?;
        if self.conditions.is_empty() { Ok(()) } else { write!(f, "; needs {}", self.conditions) }
    }
}
