//! The little that the twin knows about codes. It ships no terminology.
//!
//! These codes are incidents. They are matched as listed, without SNOMED's hierarchy.
//!
//! - SNOMED CT: 82313006 (suicide attempt), 161474000 (history of one), 287182007 (by suffocation),
//!   287185009 (by cutting), 86849004 (by poisoning), 59274003 (intentional overdose) and 248062006
//!   (self-injury).
//! - ICD-10 and ICD-10-CM: T14.91, Z91.5, X60 to X84, and their subcodes.
//! - ICD-9-CM: E950 to E959.
//!
//! A code and its text are seen to disagree in two cases only: the code's name and the text share
//! no word, or just one of the code and the words says "incident".

use super::Condition;

pub(crate) const SNOMED: &str = "http://snomed.info/sct";
pub(crate) const LOINC: &str = "http://loinc.org";
const ICD_10_CM: &str = "http://hl7.org/fhir/sid/icd-10-cm";
const ICD_10: &str = "http://hl7.org/fhir/sid/icd-10";
const ICD_9_CM: &str = "http://hl7.org/fhir/sid/icd-9-cm";

/// Each system with its OID and its name, in the order in which a condition's codes are preferred.
const SYSTEMS: [(&str, &str, &str); 5] = [
    (SNOMED, "2.16.840.1.113883.6.96", "snomed"),
    (ICD_10_CM, "2.16.840.1.113883.6.90", "icd-10-cm"),
    (ICD_10, "2.16.840.1.113883.6.3", "icd-10"),
    (ICD_9_CM, "2.16.840.1.113883.6.103", "icd-9-cm"),
    (LOINC, "2.16.840.1.113883.6.1", "loinc"),
];

/// Suicide attempts and deliberate self-harm.
const SNOMED_INCIDENTS: [&str; 7] =
    ["82313006", "161474000", "287182007", "287185009", "86849004", "59274003", "248062006"];
/// Any true name of an incident has one of these in it, in English and in its near relatives.
const INCIDENT_STEMS: [&str; 8] =
    ["suicid", "suizid", "self", "overdose", "intentional", "deliberate", "automutil", "autoles"];
/// A name with one of these in it claims an incident.
const INCIDENT_PHRASES: [&str; 5] =
    ["suicide attempt", "attempted suicide", "self harm", "self injur", "tentative de suicide"];
/// Codes that say that the list of problems is empty.
const SNOMED_NO_PROBLEM: [&str; 2] = ["160245001", "160243008"];

/// A system's URI, however the source spelled it.
pub(crate) fn system_uri(given: &str) -> String {
    let lower = given.trim().trim_end_matches('/').to_lowercase().replacen("https:", "http:", 1);
    let bare = lower.strip_prefix("urn:oid:").unwrap_or(&lower);
    match SYSTEMS.iter().find(|(uri, oid, name)| [*uri, *oid, *name].contains(&bare)) {
        Some((uri, ..)) => (*uri).to_owned(),
        None if bare.starts_with(SNOMED) => SNOMED.to_owned(),
        None if bare.starts_with(|c: char| c.is_ascii_digit()) => format!("urn:oid:{bare}"),
        None => given.trim().to_owned(),
    }
}

/// Lower is preferred.
pub(crate) fn system_rank(uri: Option<&str>) -> usize {
    SYSTEMS.iter().position(|system| Some(system.0) == uri).unwrap_or(SYSTEMS.len())
}

/// `mild`, `moderate` or `severe`, from a SNOMED code or from the word.
pub(crate) fn severity(code_or_word: &str) -> Option<String> {
    let name = match code_or_word.to_lowercase().as_str() {
        "255604002" | "371923003" | "mild" => "mild",
        "6736007" | "1255665007" | "371924009" | "moderate" => "moderate",
        "24484000" | "442452003" | "399166001" | "severe" => "severe",
        _ => return None,
    };
    Some(name.to_owned())
}

/// FHIR's clinical status, from a SNOMED code or from the word.
pub(crate) fn status(code_or_word: &str) -> Option<String> {
    let name = match code_or_word.to_lowercase().as_str() {
        "55561003" | "90734009" | "active" => "active",
        "246455001" | "255227004" | "recurrence" => "recurrence",
        "263855007" | "relapse" => "relapse",
        "73425007" | "inactive" => "inactive",
        "277022003" | "remission" => "remission",
        "413322009" | "resolved" => "resolved",
        _ => return None,
    };
    Some(name.to_owned())
}

fn is_incident(system: Option<&str>, code: &str) -> bool {
    let code = code.replace('.', "").to_uppercase();
    let starts_within = |first: &str, last: &str| {
        code.get(..first.len()).is_some_and(|start| (first..=last).contains(&start))
    };
    match system {
        Some(SNOMED) | None => SNOMED_INCIDENTS.contains(&code.as_str()),
        Some(ICD_10 | ICD_10_CM) => {
            code.starts_with("T1491") || code.starts_with("Z915") || starts_within("X60", "X84")
        }
        Some(ICD_9_CM) => starts_within("E950", "E959"),
        Some(_) => false,
    }
}

/// The first letters of each word that could tell one diagnosis from another.
fn stems(name: &str) -> Vec<String> {
    const FILLERS: [&str; 8] =
        ["and", "the", "with", "disorder", "disease", "finding", "history", "unspecified"];
    let words = name.split(|c: char| !c.is_alphanumeric());
    let telling = words.filter(|word| word.chars().count() >= 3 && !FILLERS.contains(word));
    telling.map(|word| word.chars().take(4).collect()).collect()
}

impl Condition {
    /// Whether it is a severe incident, or `None` if its code and its words leave that in doubt.
    pub(crate) fn is_incident(&self) -> Option<bool> {
        let mut names = self.names();
        if self.codes().any(|(system, code)| is_incident(system, code)) {
            names.all(|name| INCIDENT_STEMS.iter().any(|stem| name.contains(stem))).then_some(true)
        } else {
            let claims = |name: String| INCIDENT_PHRASES.iter().any(|words| name.contains(words));
            (!names.any(claims)).then_some(false)
        }
    }

    /// Whether its code and its words seem to name different things.
    pub(crate) fn is_at_odds(&self) -> bool {
        let names: Vec<_> = self.names().map(|name| stems(&name)).collect();
        let share_no_word = matches!(&names[..], [display, text]
            if !display.is_empty() && !text.is_empty() && !display.iter().any(|stem| text.contains(stem)));
        self.code.is_some() && (share_no_word || self.is_incident().is_none())
    }

    /// Whether it only says that there is no condition.
    pub(crate) fn says_none(&self) -> bool {
        self.codes().any(|(system, code)| {
            (system == Some(SNOMED) && SNOMED_NO_PROBLEM.contains(&code))
                || code == "no-known-problems"
        })
    }
}
