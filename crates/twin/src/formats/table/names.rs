//! What a column's name, or `--map`, says that the column holds.

use twinmarket_protocol::{Coded, Measure};

use super::values::{Unit, narrow};
use crate::{
    Cause, ImportOptions,
    metrics::{TABLE, facts},
};

/// Longer text is a sentence and not a name.
const LONGEST_NAME: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::formats) enum Field {
    Date,
    Time,
    Person,
    Metric(Measure),
}

/// The names of the fields that are no metric, as [`key`] spells them, the surest first.
const NAMES: [(Field, &str); 3] = [
    (
        Field::Date,
        "fulldate date datum fecha calendardate activitydate dateofsleep sleepday entrydate \
         datetime timestamp startdate day jour tag dia giorno data starttime start дата 日期 日付 날짜",
    ),
    (Field::Time, "time timeofday heure uhrzeit zeit hora ora"),
    (
        Field::Person,
        "personid participantid patientid subjectid userid memberid clientid person participant \
         patient subject user username member client pid uid who fullname name nom nombre id",
    ),
];

/// A field, with the unit that goes with it.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Meaning {
    pub field: Field,
    pub unit: Unit,
    /// Of two columns for one field, the lower is read.
    pub rank: (bool, usize),
}

/// A name without its letter case, accents, spaces and punctuation.
pub(in crate::formats) fn key(name: &str) -> String {
    let unaccented = |c| match c {
        'à'..='å' => 'a',
        'ç' => 'c',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ñ' => 'n',
        'ò'..='ö' => 'o',
        'ù'..='ü' => 'u',
        other => other,
    };
    narrow(name).to_lowercase().chars().filter(|c| c.is_alphanumeric()).map(unaccented).collect()
}

pub(in crate::formats) fn meaning(name: &str) -> Option<Meaning> {
    let (stem, scale) = split_scale((name.len() <= LONGEST_NAME).then_some(name)?);
    let (whole, stem) = (key(name), key(stem));
    let metrics = TABLE.iter().map(|facts| (Field::Metric(facts.metric), facts.columns));
    NAMES.into_iter().chain(metrics).find_map(|(field, names)| {
        let is_mood = field == Field::Metric(Measure::MOOD);
        let key = if is_mood { &stem } else { &whole };
        names.split(' ').enumerate().find_map(|(position, known)| {
            let (before, after) = key.split_once(known)?;
            let mut unit = scale.filter(|_| is_mood).unwrap_or(Unit::Unstated);
            let fits = qualifies(field, before, &mut unit) && qualifies(field, after, &mut unit);
            fits.then_some(Meaning { field, unit, rank: (unit == Unit::Unstated, position) })
        })
    })
}

/// Whether `text` is only words that leave the field's meaning alone, unlike "goal" or "max".
fn qualifies(field: Field, text: &str, unit: &mut Unit) -> bool {
    let (words, units) = match field {
        Field::Date => ("local utc yyyy yy mm dd", &[][..]),
        Field::Time | Field::Person => ("", &[][..]),
        Field::Metric(metric) => (facts(metric).qualifiers, facts(metric).quantity.units()),
    };
    let units = units
        .iter()
        .flat_map(|&(factor, names)| names.split(' ').map(move |name| (name, Some(factor))));
    text.is_empty()
        || words.split_whitespace().map(|word| (word, None)).chain(units).any(|(word, factor)| {
            let fits = text.strip_prefix(word).is_some_and(|rest| qualifies(field, rest, unit));
            if let Some(factor) = factor.filter(|_| fits) {
                *unit = Unit::Times(factor);
            }
            fits
        })
}

/// Parts `Mood (1-5)`, `mood_0_10` or `Mood -3 to +3` into a name and a scale.
fn split_scale(name: &str) -> (&str, Option<Unit>) {
    let Some(start) = name.find(|c: char| c.is_ascii_digit()) else { return (name, None) };
    let (stem, digits) = name.split_at(start);
    let mut ends = digits.split(|c: char| !c.is_ascii_digit()).filter_map(|end| end.parse().ok());
    match (ends.next(), ends.next(), ends.next()) {
        (Some(low), Some(high), None) => {
            // In `mood-1-5` the dash joins words.
            let joins = stem.trim_end_matches('-').ends_with(char::is_alphabetic);
            let is_negative = stem.ends_with(['-', '−']) && !joins;
            (stem, Unit::scale(if is_negative { 0.0 - low } else { low }, high))
        }
        _ => (stem, None),
    }
}

/// What `--map` says: each meaning with its column, or with `None` to read no column for it.
pub(in crate::formats) fn mapped(
    options: &ImportOptions,
) -> Result<Vec<(Meaning, Option<&str>)>, Cause> {
    let pairs = options.map.iter().map(|(field, column)| {
        let (field, unit) = mapped_field(&field.trim().to_lowercase()).ok_or_else(|| {
            let metrics: Vec<_> = Measure::ALL.iter().map(|metric| metric.name()).collect();
            Cause::Unusable(format!(
                "--map knows no field {}. Write --map FIELD=COLUMN, where FIELD is date, time, \
                 person, {}, or a metric with its unit or scale, such as sleep_hours, weight_lb, \
                 glucose_mmol or mood:1..5.",
                quoted(field),
                metrics.join(", ")
            ))
        })?;
        let column = Some(column.trim()).filter(|column| !matches!(*column, "" | "none"));
        Ok((Meaning { field, unit, rank: (false, 0) }, column))
    });
    pairs.collect()
}

fn mapped_field(name: &str) -> Option<(Field, Unit)> {
    if let Some(scale) = name.strip_prefix("mood:") {
        let (worst, best) = scale.split_once("..")?;
        let unit = Unit::scale(worst.parse().ok()?, best.parse().ok()?)?;
        return Some((Field::Metric(Measure::MOOD), unit));
    }
    let field = match name {
        "date" => Field::Date,
        "time" => Field::Time,
        "person" => Field::Person,
        _ => return Measure::ALL.iter().find_map(|&metric| mapped_metric(name, metric)),
    };
    Some((field, Unit::Unstated))
}

/// The metric's name, with or without a unit after it. `sleep_minutes` is `sleep` with one.
fn mapped_metric(name: &str, metric: Measure) -> Option<(Field, Unit)> {
    let stem = if metric == Measure::SLEEP_MINUTES { "sleep" } else { metric.name() };
    let unit = match name.strip_prefix(stem)? {
        "" => Unit::Unstated,
        rest => Unit::Times(facts(metric).quantity.factor(rest.strip_prefix(['_', ':'])?)?),
    };
    Some((Field::Metric(metric), unit))
}

/// A name from a file, made safe and short for a message.
pub(in crate::formats) fn quoted(name: &str) -> String {
    let shown: String = name.chars().take(LONGEST_NAME / 2).collect();
    format!("\"{}\"", shown.replace(char::is_control, " "))
}

/// The first few names, for a message.
pub(in crate::formats) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(12).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
