//! The problems and measurements in a document's sections.

use std::collections::BTreeMap;

use super::tree::Node;
use crate::{
    Condition, SkipReason,
    condition::{self, Coding},
    formats::fhir::{Code, When, number},
    records::{Measurement, Standing},
};

/// The list of problems and the history of past illness, by LOINC code.
const PROBLEM_SECTIONS: [&str; 2] = ["11450-4", "11348-0"];
const PROBLEM_TEMPLATES: [&str; 4] = [
    "2.16.840.1.113883.10.20.22.2.5",
    "2.16.840.1.113883.10.20.22.2.5.1",
    "2.16.840.1.113883.10.20.22.2.20",
    "2.16.840.1.113883.10.20.1.11",
];
const PROBLEM_STATUS: &str = "33999-4";

pub(super) enum Found {
    Problem(Result<Condition, SkipReason>),
    Measurement(Result<Measurement, SkipReason>),
    Skipped(SkipReason),
}

pub(super) struct Entry {
    pub found: Found,
    /// Empty if it has none.
    pub id: String,
    pub standing: Standing,
}

type Narrative<'a> = BTreeMap<&'a str, &'a Node>;

pub(super) fn read(document: &Node) -> Vec<Entry> {
    let narrative: Narrative<'_> =
        document.descendants().filter_map(|node| Some((node.get("ID")?, node))).collect();
    let mut entries = Vec::new();
    for section in document.descendants().filter(|node| node.is("section")) {
        let has_problems =
            PROBLEM_SECTIONS.iter().any(|code| section.child("code").has("code", code))
                || section
                    .all("templateId")
                    .any(|id| PROBLEM_TEMPLATES.iter().any(|root| id.has("root", root)));
        let statements = section.all("entry").flat_map(|entry| &entry.children);
        for holder in
            statements.filter(|node| node.get("moodCode").is_some() || !node.children.is_empty())
        {
            let before = entries.len();
            for observation in observations(holder) {
                let is_other_persons = [section, holder, observation]
                    .iter()
                    .any(|node| node.child("subject").exists());
                entries.push(if is_other_persons {
                    skipped(SkipReason::OtherPerson)
                } else if observation.get("moodCode").is_some()
                    && !observation.has("moodCode", "EVN")
                {
                    // A goal or an order, and not something that happened.
                    skipped(SkipReason::OtherKind)
                } else if has_problems {
                    problem(observation, holder, &narrative)
                } else {
                    measurement(observation, holder)
                });
            }
            if entries.len() == before {
                entries.push(skipped(SkipReason::OtherKind));
            }
        }
    }
    entries
}

/// The observation itself, a concern's subjects or an organizer's components.
fn observations(holder: &Node) -> Vec<&Node> {
    if holder.is("observation") {
        return vec![holder];
    }
    let subjects = holder.all("entryRelationship").filter(|link| link.has("typeCode", "SUBJ"));
    subjects.chain(holder.all("component")).flat_map(|link| link.all("observation")).collect()
}

fn skipped(reason: SkipReason) -> Entry {
    Entry { found: Found::Skipped(reason), id: String::new(), standing: Standing::Final }
}

fn problem(observation: &Node, concern: &Node, narrative: &Narrative<'_>) -> Entry {
    let value = observation.child("value");
    let words = |text: &Node| {
        let target = text.child("reference").get("value").map(|id| id.trim_start_matches('#'));
        text.words().or_else(|| narrative.get(target?)?.words())
    };
    let codings: Vec<_> = codings(value).collect();
    // The observation's own text may be a whole row of a table, so it is the last resort.
    let is_unnamed = codings.iter().all(|coding| coding.display.is_none());
    let text = words(value.child("originalText")).or_else(|| {
        let name = value.get("displayName").map(str::to_owned);
        name.or_else(|| words(observation.child("text"))).filter(|_| is_unnamed)
    });

    let related = || observation.all("entryRelationship").flat_map(|link| link.all("observation"));
    let term = |code: &str, name: fn(&str) -> Option<String>| {
        let value = related().find(|one| one.child("code").has("code", code))?.child("value");
        [value.get("code"), value.get("displayName")].into_iter().flatten().find_map(name)
    };
    let (onset, abatement) = dates(observation);
    // An end of unknown date is also written by systems that mean none, so it decides nothing.
    let by_concern = match concern.child("statusCode").get("code").map(str::to_lowercase).as_deref()
    {
        _ if abatement.is_some() => Some("resolved"),
        // An observation is always completed, whatever became of the problem.
        _ if concern.is("observation") => None,
        Some("active") => Some("active"),
        Some("completed") => Some("resolved"),
        Some("suspended" | "aborted") => Some("inactive"),
        _ => None,
    };
    let found = Condition::named(codings, text.as_deref()).map(|named| Condition {
        onset: onset.map(When::date),
        abatement: abatement.map(When::date),
        status: term(PROBLEM_STATUS, condition::status).or(by_concern.map(str::to_owned)),
        severity: term("SEV", condition::severity),
        ..named
    });
    let id = id(observation, &found.as_ref().map(Condition::key).unwrap_or_default());
    let found = Found::Problem(found.ok_or(SkipReason::UnreadableValue));
    Entry { found, id, standing: standing(observation, concern, Standing::Refuted) }
}

fn measurement(observation: &Node, organizer: &Node) -> Entry {
    let codes: Vec<_> =
        codings(observation.child("code")).map(|one| (one.system, one.code)).collect();
    let Some(code) = Code::among(&codes) else { return skipped(SkipReason::OtherKind) };
    let dates = match dates(observation) {
        (None, None) => dates(organizer),
        own => own,
    };
    let value = observation.child("value");
    let amount = value.get("value").map(str::to_owned).or_else(|| value.words());
    let found = code.measurement(
        amount.as_deref().and_then(number),
        value.get("unit").unwrap_or_default(),
        dates,
    );
    let time = dates.0.or(dates.1).map(When::second).unwrap_or_default();
    Entry {
        found: Found::Measurement(found),
        id: id(observation, &format!("{} {time}", codes[0].1)),
        standing: standing(observation, organizer, Standing::Withdrawn),
    }
}

/// A coded value's own code and its translations.
fn codings(value: &Node) -> impl Iterator<Item = Coding<'_>> {
    [value].into_iter().chain(value.all("translation")).filter_map(|node| {
        let (system, display) = (node.get("codeSystem"), node.get("displayName"));
        Some(Coding { system, code: node.get("code")?, display })
    })
}

fn dates(node: &Node) -> (Option<When>, Option<When>) {
    let time = node.child("effectiveTime");
    let when = |node: &Node| When::parse(node.get("value")?);
    (
        when(time.child("low")).or(when(time)).or(when(time.child("center"))),
        when(time.child("high")),
    )
}

/// Many systems give one id to different entries, so it is only trusted along with `subject`.
fn id(observation: &Node, subject: &str) -> String {
    let id = observation.child("id");
    let extension = id.get("extension").unwrap_or_default();
    id.get("root").map(|root| format!("{root}^{extension} {subject}")).unwrap_or_default()
}

fn standing(observation: &Node, holder: &Node, if_negated: Standing) -> Standing {
    let status_is = |node: &Node, code| node.child("statusCode").has("code", code);
    let both = [observation, holder];
    if both.iter().any(|node| status_is(node, "nullified") || status_is(node, "cancelled")) {
        Standing::Withdrawn
    } else if both
        .iter()
        .any(|node| node.has("negationInd", "true") || node.has("negationInd", "1"))
    {
        if_negated
    } else {
        Standing::Final
    }
}
