//! One cell's value, with every way in which it can be read.

use jiff::SignedDuration;
use twinmarket_protocol::Measure;

use crate::{
    DecimalMark,
    metrics::{Facts, facts},
    mood_of_word,
    quantity::Quantity,
};

const SUFFIXES: [&str; 6] = ["steps", "bpm", "beats/min", "/min", "/27", "/21"];

#[derive(Clone, Copy)]
pub(in crate::formats) enum Reading {
    /// In the twin's own unit, because the cell spelled out what it means.
    Exact(f64),
    /// In the column's unit, with the decimal mark that the cell shows, if it shows one.
    Bare(f64, Option<DecimalMark>),
    /// Such as 1.234: what it is if a point is the decimal mark, and what if a comma is.
    Either {
        point: f64,
        comma: f64,
    },
    Unreadable,
}

impl Reading {
    pub fn parse(cell: &str, metric: Measure) -> Self {
        let text = narrow(cell).to_lowercase();
        let text = text.trim().trim_start_matches('\'');
        let text = match (metric, text.split_once('/')) {
            (Measure::SYSTOLIC, Some((upper, _))) => upper.trim(),
            (Measure::DIASTOLIC, Some((_, lower))) => lower.trim(),
            _ => text,
        };
        let bare = SUFFIXES.iter().find_map(|suffix| text.strip_suffix(suffix)).unwrap_or(text);
        let spelled_out = || match facts(metric) {
            Facts { metric: Measure::MOOD, .. } => mood_of_word(text).map(f64::from),
            Facts { quantity: Quantity::Minutes, .. } => minutes(text),
            facts => stones_and_pounds(text, facts).or_else(|| with_unit(text, facts)),
        };
        number(bare.trim_end())
            .or_else(|| spelled_out().map(Self::Exact))
            .unwrap_or(Self::Unreadable)
    }
}

pub(in crate::formats) fn is_number(cell: &str) -> bool {
    number(&narrow(cell)).is_some()
}

/// `text` with ASCII in place of full-width characters and typographers' spaces and signs.
pub(in crate::formats) fn narrow(text: &str) -> String {
    let ascii = |c: char| match c {
        '！'..='～' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        '−' | '–' => '-',
        '’' => '\'',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    text.chars().map(ascii).collect()
}

fn number(text: &str) -> Option<Reading> {
    // Accounting formats write a negative number as (20) or 20-.
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = in_brackets.or(text.strip_suffix('-')).map(|size| format!("-{size}"));
    let text = negated.as_deref().unwrap_or(text);
    let shows = |mark| text.contains(['.', ',']).then_some(mark);
    Some(match (with_mark(text, '.', ','), with_mark(text, ',', '.')) {
        (Some(point), Some(comma)) if point != comma => Reading::Either { point, comma },
        (Some(value), Some(_)) => Reading::Bare(value, None),
        (Some(value), None) => Reading::Bare(value, shows(DecimalMark::Point)),
        (None, Some(value)) => Reading::Bare(value, shows(DecimalMark::Comma)),
        (None, None) => return None,
    })
}

/// The number, if `text` is one with this decimal mark and any thousands in their right places.
fn with_mark(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let separators = [thousands, ' ', '\''];
    if let Some((first, rest)) = whole.trim_start_matches(['-', '+']).split_once(separators) {
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && rest.split(separators).all(|group| group.len() == 3);
        is_grouped.then_some(())?;
    }
    let whole = whole.replace(separators, "");
    let plain = if fraction.is_empty() { whole } else { format!("{whole}.{fraction}") };
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// An amount such as `72,5 kg` or `97%`. Of two ways to read its number, one is plausible at most.
fn with_unit(text: &str, facts: &Facts) -> Option<f64> {
    let (amount, unit) = text.split_at(text.find(|c: char| c.is_alphabetic() || c == '%')?);
    let factor = facts.quantity.factor(unit)?;
    let converted = |amount| facts.quantity.convert(amount, factor);
    match number(amount.trim())? {
        Reading::Bare(amount, _) => Some(converted(amount)),
        Reading::Either { point, comma } => {
            [point, comma].map(converted).into_iter().find(|&value| facts.is_plausible(value))
        }
        Reading::Exact(_) | Reading::Unreadable => None,
    }
}

/// `11 st 4 lb`, or `11st 4`.
fn stones_and_pounds(text: &str, facts: &Facts) -> Option<f64> {
    let (stones, pounds) = text.split_once("stone").or_else(|| text.split_once("st"))?;
    let pounds = pounds.trim_end_matches(['l', 'b', 's']);
    Some(with_unit(&format!("{stones} st"), facts)? + with_unit(&format!("{pounds} lb"), facts)?)
}

/// A duration such as `7:30`, `7h30`, `7 h 30 min`, `7.5 hours` or `PT7H30M`.
fn minutes(text: &str) -> Option<f64> {
    let unit_from = text.find(char::is_alphabetic).unwrap_or(text.len());
    let (amount, unit) = text.split_at(unit_from);
    let is_one_word = unit.chars().all(|c| c.is_alphabetic() || c == '.');
    if let Some(factor) = Quantity::Minutes.factor(unit).filter(|_| is_one_word) {
        match number(amount.trim()) {
            Some(Reading::Bare(amount, _)) => return Some(amount * factor),
            // A thousand hours is no night's sleep, and a second's thousandths are never written.
            Some(Reading::Either { point, comma }) if factor > 1.0 => {
                return Some(point.min(comma) * factor);
            }
            Some(Reading::Either { point, comma }) => return Some(point.max(comma) * factor),
            _ => {}
        }
    }
    let complete = match amount.trim().split(':').collect::<Vec<_>>()[..] {
        _ if text.contains(':') && !matches!(unit, "" | "h") => return None,
        [hours, minutes] => format!("{hours}h {minutes}m"),
        [hours, minutes, seconds] => format!("{hours}h {minutes}m {seconds}s"),
        _ if text.ends_with(|c: char| c.is_ascii_digit()) && text.contains('h') => {
            format!("{text}m")
        }
        _ => text.to_owned(),
    };
    let duration: SignedDuration = complete.replace(' ', "").parse().ok()?;
    Some(duration.as_secs_f64() / 60.0)
}
