//! A cohort's question in words.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;

use crate::cohort::{Column, Question, Roll, Summary, Table};

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.summary {
            Summary::Table => write!(f, "cohort table from {}", self.window),
            summary => write!(f, "cohort {summary} of {} from {}", self.metric, self.window),
        }
    }
}

fn cut_at(edges: &[i32]) -> String {
    format!("(cut at {})", edges.iter().map(i32::to_string).collect::<Vec<_>>().join(", "))
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let measure = self.measure;
        match &self.column {
            Column::Mean(None) => write!(f, "mean of {measure}"),
            Column::Mean(Some(clamp)) => write!(f, "mean of {measure} clamped to {clamp}"),
            Column::Count => write!(f, "count of {measure}"),
            Column::AtLeast(least) => write!(f, "share with {measure} of at least {least}"),
            Column::AtMost(most) => write!(f, "share with {measure} of at most {most}"),
            Column::Bins(_) => write!(f, "histogram of {measure}"),
            Column::Edges(edges) => write!(f, "histogram of {measure} {}", cut_at(edges)),
        }?;
        let sex = self.by_sex.then(|| "sex".to_string());
        let age = (!self.by_age.is_empty()).then(|| format!("age {}", cut_at(&self.by_age)));
        let banded = self.by_measure.as_ref().map(|(by, edges)| format!("{by} {}", cut_at(edges)));
        let groups: Vec<_> = [sex, age, banded].into_iter().flatten().collect();
        if !groups.is_empty() {
            write!(f, " by {}", groups.join(" and "))?;
        }
        self.attester.map_or(Ok(()), |attester| write!(f, " as vouched for by {attester}"))
    }
}

impl Roll {
    /// What its cohort asks, given the question in its offer.
    pub fn in_words(&self, question: Question) -> String {
        match &self.table {
            Some(table) => format!("cohort {table} from {}", question.window),
            None => question.to_string(),
        }
    }
}
