//! What a federation's model predicts, by its plan.
//!
//! A twin works out its own label. A site names a column, which nobody else can see, so a plan says
//! what the sites were asked for and cannot show what they gave.

use std::fmt;

use serde::{Serialize, Serializer};
use twinmarket_model::Example;

use crate::{Error, Outcome};

const LONGEST_NAME: usize = 60;
/// Enough of a word to find it in its other forms: diabetes, diabetic.
const STEM_LETTERS: usize = 5;
const NEGATIONS: [&str; 8] = ["no", "not", "non", "never", "without", "free", "below", "under"];

/// What a model's high score stands for. It serializes as its words, or as null if it is unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prediction {
    /// An outcome that a twin can tell.
    Outcome(Outcome),
    /// Anything else, in its coordinator's words.
    Named(String),
    /// The plan names none or cannot be read, or other software trained the model.
    #[default]
    Unknown,
}

impl Prediction {
    pub(crate) fn of(outcome: Option<Outcome>, name: Option<&String>) -> Self {
        outcome.map(Self::Outcome).or(name.cloned().map(Self::Named)).unwrap_or_default()
    }

    /// Why a site's label may be something else, or the wrong way round.
    #[doc(hidden)]
    pub fn doubt_about<'a>(
        &self,
        column: &str,
        people: impl Iterator<Item = &'a Example>,
    ) -> Option<&'static str> {
        let stems: Vec<String> = match self {
            Self::Outcome(Outcome::Phq9) => ["depres", "phq", "mdd"].map(Into::into).into(),
            Self::Outcome(Outcome::Incident) => {
                ["incident", "suicid", "harm"].map(Into::into).into()
            }
            Self::Named(name) => {
                let telling = words(name).filter(|word| word.len() > 2 && word != "the");
                telling.map(|word| word.chars().take(STEM_LETTERS).collect()).collect()
            }
            Self::Unknown => return None,
        };
        let is_negated = |text| words(text).any(|word| NEGATIONS.contains(&word.as_str()));
        let name = column.to_lowercase();
        let labels: Vec<bool> = people.map(Example::label).collect();
        let positives = labels.iter().filter(|&&label| label).count();

        if !stems.is_empty() && !stems.iter().any(|stem| name.contains(stem)) {
            Some("its name does not say so")
        } else if is_negated(column) && !is_negated(&self.to_string()) {
            Some("its name says the opposite")
        } else if matches!(self, Self::Outcome(_)) && positives * 2 > labels.len() {
            Some("most people have a 1, which should mark those who have the outcome")
        } else {
            None
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = String> + '_ {
    text.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase)
}

/// A stranger's words go into consent texts and into source code, so only plain ones pass.
pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    let is_plain = |c: char| c.is_alphanumeric() || " -,'/%<>=+".contains(c);
    // A point may be part of a number, but must not end the sentence that quotes the name.
    let has_only_plain = name.split('.').enumerate().all(|(index, part)| {
        part.chars().all(is_plain) && (index == 0 || part.starts_with(|c: char| c.is_ascii_digit()))
    });
    if has_only_plain && name.contains(char::is_alphabetic) && name.chars().count() <= LONGEST_NAME
    {
        return Ok(());
    }
    Err(Error::Config(format!(
        "`predicts` is a few plain words, such as \"type 2 diabetes\", of at most {LONGEST_NAME} \
         characters and with no brackets or quotation marks."
    )))
}

impl fmt::Display for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outcome(outcome @ Outcome::Phq9) => write!(f, "depression ({outcome})"),
            Self::Outcome(Outcome::Incident) => f.write_str("a past suicide attempt or self-harm"),
            Self::Named(name) => f.write_str(name),
            Self::Unknown => f.write_str("an unknown outcome"),
        }
    }
}

impl Serialize for Prediction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (*self != Self::Unknown).then(|| self.to_string()).serialize(serializer)
    }
}
