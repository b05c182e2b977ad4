//! The notes, conditions, date of birth and sex in the plain twin JSON.

use twinmarket_protocol::Day;

use super::node::Node;
use crate::{
    Cause, Condition, Note, SkipReason, Translation,
    formats::table::{
        names::key,
        values::{Calendar, Stamp},
    },
    import::Sink,
    profile::{BirthDate, Sex},
};

const UNREADABLE_DATE: &str = "A note or condition has an unreadable date, and is kept without it.";

/// A note or a condition, with its date as it is written.
pub(super) struct Item<'a> {
    pub node: &'a Node,
    pub date: Option<String>,
}

/// The items of a list, or of a map from dates to items.
pub(super) fn items(section: &Node) -> Vec<Item<'_>> {
    let own_date = |node: &Node| {
        node.text_of(&["onset", "onsetdate", "onsetdatetime", "since", "diagnosed", "date"])
    };
    match section {
        Node::Null => Vec::new(),
        Node::Map(days) if days.iter().all(|(date, _)| Stamp::parse(date).is_some()) => days
            .iter()
            .flat_map(|(date, day)| {
                day.items().iter().map(|node| Item { node, date: Some(date.clone()) })
            })
            .collect(),
        _ => section.items().iter().map(|node| Item { node, date: own_date(node) }).collect(),
    }
}

pub(super) fn note(item: &Item<'_>, calendar: &Calendar, sink: &mut Sink) -> Result<(), Cause> {
    let Item { node, date } = item;
    let Some(text) =
        node.text().or_else(|| node.text_of(&["text", "note", "content", "body", "name"]))
    else {
        sink.skip(SkipReason::UnreadableValue);
        return Ok(());
    };
    let translation = node.member(&["translation"]).and_then(|translation| {
        let text = translation.text().or_else(|| translation.text_of(&["text"]))?;
        Some(Translation {
            text,
            program: translation.text_of(&["program"]).unwrap_or("unknown".into()),
        })
    });
    let day = date.as_deref().and_then(|date| Day::from_date(calendar.date(Stamp::parse(date)?)?));
    if date.is_some() && day.is_none() {
        sink.warn(UNREADABLE_DATE);
    }
    let read_by_ocr = matches!(node.member(&["readbyocr"]), Some(Node::Flag(true)));
    sink.note(Note { date: day, text, read_by_ocr, translation, ..Default::default() })
}

pub(super) fn condition(
    item: &Item<'_>,
    calendar: &Calendar,
    sink: &mut Sink,
) -> Result<(), Cause> {
    let Item { node, date } = item;
    let field = |names: &[&str]| node.text_of(names).map(|text| text.trim().to_owned());
    let names = ["display", "name", "text", "condition", "diagnosis", "description"];
    // Only the twin's own exports have this key, and in them `text` is not the name.
    let is_own = node.member(&["othercodes"]).is_some();
    let other_codes = node.member(&["othercodes"]).map_or(&[][..], Node::items);
    let names = if is_own { &names[..1] } else { &names };
    let condition = Condition {
        system: field(&["system"]),
        code: field(&["code"]),
        display: node.text().map(|name| name.trim().to_owned()).or_else(|| field(names)),
        onset: date
            .as_deref()
            .and_then(|date| partial_date(date, calendar))
            .map(|date| date.to_string()),
        status: field(&["status", "clinicalstatus"]).map(|status| status.to_lowercase()),
        severity: field(&["severity"]).map(|severity| severity.to_lowercase()),
        text: field(&["text"]).filter(|_| is_own),
        onset_text: field(&["onsettext"]),
        abatement: field(&["abatement"]),
        other_codes: other_codes.iter().filter_map(Node::text).collect(),
        ..Default::default()
    };
    let is_named =
        [&condition.code, &condition.display, &condition.text].iter().any(|one| one.is_some());
    let reason = match key(condition.status.as_deref().unwrap_or_default()).as_str() {
        _ if !is_named => SkipReason::UnreadableValue,
        "enteredinerror" | "refuted" | "cancelled" | "ruledout" => SkipReason::Voided,
        "differential" | "suspected" => SkipReason::Unconfirmed,
        _ => {
            if date.is_some() && condition.onset.is_none() {
                sink.warn(UNREADABLE_DATE);
            }
            return sink.condition(condition);
        }
    };
    sink.skip(reason);
    Ok(())
}

pub(super) fn birth_date(text: &str, calendar: &Calendar, sink: &mut Sink) {
    match partial_date(text, calendar) {
        Some(date) => sink.birth_date(date),
        None => sink.warn("The date of birth is unreadable, and is not kept."),
    }
}

pub(super) fn sex(text: &str, sink: &mut Sink) {
    match Sex::parse(&key(text)) {
        Some(sex) => sink.sex(sex),
        None => sink.warn("The sex is not female, male or other, and is not kept."),
    }
}

/// A year, a month or a day.
fn partial_date(text: &str, calendar: &Calendar) -> Option<BirthDate> {
    let text = text.trim();
    BirthDate::parse(text).or_else(|| calendar.date(Stamp::parse(text)?).map(BirthDate::from))
}
