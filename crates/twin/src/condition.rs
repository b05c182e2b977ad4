//! Diagnoses. They stay in the twin and are never for sale.

mod codes;
mod episodes;

use codec::{Decode, Encode};
pub(crate) use codes::{LOINC, severity, status, system_rank, system_uri};
pub(crate) use episodes::current;
use serde::Serialize;
use twinmarket_protocol::Day;

/// Longer than any real code or name.
const LONGEST_TEXT: usize = 1_000;

/// A diagnosis, with whatever its source said of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode, Serialize)]
#[non_exhaustive]
pub struct Condition {
    /// The code system's URI, such as `http://snomed.info/sct`.
    pub system: Option<String>,
    /// The code in that system.
    pub code: Option<String>,
    /// Its name.
    pub display: Option<String>,
    /// When it began: `2011`, `2011-11` or `2011-11-10`, as precisely as the source says.
    pub onset: Option<String>,
    /// FHIR's clinical status, such as `active` or `resolved`.
    pub status: Option<String>,
    /// `mild`, `moderate` or `severe`.
    pub severity: Option<String>,
    /// The clinician's own words, where they are not `display`.
    pub text: Option<String>,
    /// When it began, where the source gives words or an age and no date.
    pub onset_text: Option<String>,
    /// When it ended, written like `onset`.
    pub abatement: Option<String>,
    /// The source's further codes for it, each as `system|code`.
    pub other_codes: Vec<String>,
}

/// One of the codes that a source gives for a condition.
pub(crate) struct Coding<'a> {
    pub system: Option<&'a str>,
    pub code: &'a str,
    pub display: Option<&'a str>,
}

impl Condition {
    /// A condition under the best of its codes, or `None` if it has neither a code nor a name.
    pub(crate) fn named(mut codings: Vec<Coding<'_>>, text: Option<&str>) -> Option<Self> {
        let uri = |coding: &Coding<'_>| coding.system.map(system_uri);
        codings.sort_by_cached_key(|coding| system_rank(uri(coding).as_deref()));
        let best = codings.first();
        let display = best.and_then(|best| best.display).or(text);
        let display = display.or_else(|| codings.iter().find_map(|coding| coding.display));
        let others = codings.iter().skip(1);
        (best.is_some() || text.is_some()).then(|| Self {
            system: best.and_then(uri),
            code: best.map(|best| best.code.to_owned()),
            display: display.map(str::to_owned),
            text: text.map(str::to_owned),
            other_codes: others.map(|one| code_key(uri(one).as_deref(), one.code)).collect(),
            ..Self::default()
        })
    }

    /// The same, with one spelling of its system and no text that could steer a terminal.
    pub(crate) fn tidied(mut self) -> Self {
        let Self { system, code, display, onset, status, severity, text, onset_text, .. } =
            &mut self;
        for field in [system, code, display, onset, status, severity, text, onset_text] {
            *field = field.as_deref().map(tidy).filter(|text| !text.is_empty());
        }
        self.other_codes.iter_mut().for_each(|code| *code = tidy(code));
        self.system = self.system.as_deref().map(system_uri);
        let display = self.display.as_deref().map(str::to_lowercase);
        self.text.take_if(|text| Some(text.to_lowercase()) == display);
        self
    }

    /// What the accounts of one episode share, besides its onset.
    pub(crate) fn key(&self) -> String {
        self.keys().next().unwrap_or_default()
    }

    /// Its codes and then its names, best first.
    fn keys(&self) -> impl Iterator<Item = String> {
        self.codes().map(|(system, code)| code_key(system, code)).chain(self.names())
    }

    fn codes(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        let own = self.code.as_deref().map(|code| (self.system.as_deref(), code));
        let others = self.other_codes.iter().filter_map(|other| other.split_once('|'));
        own.into_iter().chain(others.map(|(uri, code)| ((!uri.is_empty()).then_some(uri), code)))
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.display.iter().chain(&self.text).map(|name| name.to_lowercase().replace('-', " "))
    }

    /// An unknown onset is empty, and so a prefix of any other.
    fn began(&self) -> &str {
        self.onset.as_deref().unwrap_or_default()
    }
}

/// Whether there was a severe incident by `day`, or `None` if the conditions cannot tell.
pub(crate) fn had_incident(conditions: &[Condition], day: Day) -> Option<bool> {
    let day = day.to_string();
    let past = conditions.iter().filter(|condition| condition.began() <= day.as_str());
    let verdicts: Vec<_> = past.map(Condition::is_incident).collect();
    if verdicts.contains(&Some(true)) {
        return Some(true);
    }
    (!conditions.is_empty() && !verdicts.contains(&None)).then_some(false)
}

fn code_key(system: Option<&str>, code: &str) -> String {
    format!("{}|{}", system.unwrap_or_default(), code.to_uppercase())
}

fn tidy(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let mut text = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    text.truncate(text.floor_char_boundary(LONGEST_TEXT));
    text
}
