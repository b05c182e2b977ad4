//! The plain twin JSON that prototypes write and the twin exports: for each metric, a map from dates
//! to values. Names, dates and numbers are read as they are in a table.
//!
//! - A metric, under any column name, is a map from dates to a value or a list, or a list of
//!   `{"date", "value"}`. A list of steps or minutes adds up, and any other gives its mean.
//! - `notes` are strings, or objects with `text`, `date` and `translation` (`text`, `program`).
//! - `conditions` are strings, or objects with `display` (or `name`, `text`), `system`, `code`,
//!   `onset` (or `date`), `status` and `severity`.
//! - `birth_date` is a year, month or day, and `sex` is `female`, `male` or `other`.
//! - `updated` is the file's age, as a table's `Updated:` line is.
//!
//! `//` comments and trailing commas are allowed, and `NaN` is a missing value.

mod history;
mod node;
mod sign;
mod syntax;

use node::Node;
use twinmarket_protocol::{Coded, Measure, Metric};

use super::{
    Format, Reader,
    table::{
        names::{Field, Meaning, key, listed, mapped, meaning},
        values::{Dates, Place, Reading, Series, Stamp, Unit, Values},
    },
};
use crate::{
    Cause, ImportOptions, SkipReason,
    import::{Document, Sighting, Sink},
};

pub(super) const FORMAT: Format = Format {
    name: "twin-json",
    description: "the plain twin JSON",
    recognises: |document, options| sign::is_plain_twin(document.head_text(), options),
    is_guess: true,
    reader: |options| Box::new(PlainTwin(options.clone())),
};

/// What one of the outermost keys holds.
#[derive(Clone, Copy)]
enum Section {
    Metric(Measure, Unit),
    Notes,
    Conditions,
    BirthDate,
    Sex,
    Unknown,
}

impl Section {
    fn named(name: &str, mapped: &[(Meaning, Option<&str>)]) -> Self {
        let key_of_name = key(name);
        let chosen =
            mapped.iter().find(|(_, column)| column.is_some_and(|one| key(one) == key_of_name));
        let is_off = |own: &Meaning| {
            mapped.iter().any(|(one, column)| one.field == own.field && column.is_none())
        };
        let meaning =
            chosen.map(|&(one, _)| one).or_else(|| meaning(name).filter(|own| !is_off(own)));
        match (meaning, key_of_name.as_str()) {
            (Some(Meaning { field: Field::Metric(metric), unit, .. }), _) => {
                Self::Metric(metric, unit)
            }
            (_, "notes") => Self::Notes,
            (_, "conditions") => Self::Conditions,
            (_, "birthdate" | "dateofbirth" | "dob") => Self::BirthDate,
            (_, "sex") => Self::Sex,
            _ => Self::Unknown,
        }
    }
}

struct PlainTwin(ImportOptions);

impl Reader for PlainTwin {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let options = &self.0;
        let members = syntax::members(document, options, sink)?;
        let mapped = mapped(options)?;
        let is_key = |column: &&str| members.iter().any(|(name, _)| key(name) == key(column));
        let found = mapped.iter().filter_map(|&(_, column)| column).filter(is_key);
        sink.sightings.extend(found.map(|column| Sighting::Found(column.to_owned())));
        let is_own_export =
            Metric::ALL.iter().all(|one| members.iter().any(|(name, _)| name == one.name()));

        let mut values = Values::new(true);
        let (mut history, mut unread) = (Vec::new(), Vec::new());
        for (name, node) in &members {
            match Section::named(name, &mapped) {
                _ if matches!(node, Node::Null) => {}
                Section::Metric(metric, unit) => {
                    let mut series = Series::new(name, metric, unit.or_own(is_own_export));
                    read_days((name, node), metric, &mut series, &mut values.dates, sink)?;
                    values.series.push(series);
                }
                Section::Unknown => {
                    if !values.note_heading(&format!("{name} {}", node.text().unwrap_or_default()))
                    {
                        unread.push(name.as_str());
                    }
                }
                section => {
                    for (index, item) in history::items(node).into_iter().enumerate() {
                        let date = if matches!(section, Section::BirthDate) {
                            node.text()
                        } else {
                            item.date.clone()
                        };
                        if let Some(stamp) = date.as_deref().and_then(Stamp::parse) {
                            values.dates.observe(stamp, Place::Entry(index), name);
                        }
                        history.push((section, item));
                    }
                }
            }
        }
        if !unread.is_empty() {
            sink.warn(&format!("Keys not read: {}.", listed(unread)));
        }

        let calendar = values.dates.settle(options)?;
        for (section, item) in history {
            let text = || item.node.text().unwrap_or_default();
            match section {
                Section::Notes => history::note(&item, &calendar, sink)?,
                Section::Conditions => history::condition(&item, &calendar, sink)?,
                Section::BirthDate => history::birth_date(&text(), &calendar, sink),
                Section::Sex => history::sex(&text(), sink),
                Section::Metric(..) | Section::Unknown => {}
            }
        }
        values.keep(&calendar, options, sink)
    }
}

/// Reads a map from dates to values, or a list of objects that each have a date and a value.
fn read_days(
    (name, section): (&str, &Node),
    metric: Measure,
    series: &mut Series,
    dates: &mut Dates,
    sink: &mut Sink,
) -> Result<(), Cause> {
    let own_name = key(name);
    let days: Vec<_> = match section {
        Node::Map(days) => days.iter().map(|(date, day)| (Stamp::parse(date), day)).collect(),
        other => other.items().iter().map(|day| (day.stamp(), day)).collect(),
    };
    for (index, (stamp, day)) in days.into_iter().enumerate() {
        let place = Place::Entry(index);
        let items = day.member(&["value", "values", &own_name]).unwrap_or(day).items();
        let Some(stamp) = stamp else {
            items.iter().for_each(|_| sink.skip(SkipReason::UnreadableDate));
            continue;
        };
        dates.observe(stamp, place, name);
        for (position, item) in items.iter().enumerate() {
            let reading = match item {
                Node::Number(number) => Reading::Bare(*number, None),
                Node::Text(text) => Reading::parse(text, metric),
                _ => Reading::Unreadable,
            };
            series.push(place, stamp.later_by(position), reading)?;
        }
    }
    Ok(())
}
