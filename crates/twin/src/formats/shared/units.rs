//! Numbers in text, and the UCUM units of the twin's metrics with the words that stand in for them.

use crate::quantity::Quantity;

/// A number with a decimal point or comma. `8,421` could be either of two, and is neither.
pub(crate) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    if text.split_once(',').is_some_and(|(_, fraction)| fraction.len() == 3) {
        return None;
    }
    text.replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite())
}

pub(crate) struct Unit {
    /// What turns a value into the twin's unit.
    pub factor: f64,
    /// Whether it makes the value a whole day's.
    pub is_per_day: bool,
}

/// `given` is empty if there is no unit.
pub(crate) fn unit(quantity: Quantity, given: &str) -> Option<Unit> {
    let plain = without_annotations(given).to_lowercase().replace(" per ", "/").replace(' ', "");
    let (counted, per) = plain.split_once('/').unwrap_or((&plain, ""));
    let is_per_day = matches!(per, "d" | "day" | "24h" | "24.h" | "(24.h)" | "night");
    let is_amount = per.is_empty() || is_per_day;
    let factor = match (quantity, counted) {
        (Quantity::Pulse, _) => match (counted, per) {
            ("" | "bpm" | "min-1", "") => 1.0,
            ("hz" | "s-1", "") => 60.0,
            ("" | "1" | "beat" | "beats" | "count" | "counts", _) => 1.0 / minutes_in(per)?,
            _ => return None,
        },
        (Quantity::Steps, "" | "1" | "step" | "steps" | "count" | "counts") if is_amount => 1.0,
        (Quantity::Minutes, _) if is_amount => minutes_in(counted)?,
        (Quantity::Minutes, _) => return None,
        (Quantity::Score, "" | "1" | "score" | "points" | "count") if per.is_empty() => 1.0,
        (_, "" | "1") if per.is_empty() && !quantity.needs_unit() => 1.0,
        _ => quantity.factor(&plain)?,
    };
    Some(Unit { factor, is_per_day })
}

fn minutes_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "ms" => 1.0 / 60_000.0,
        "s" | "sec" | "second" | "seconds" => 1.0 / 60.0,
        "min" | "mins" | "minute" | "minutes" => 1.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 60.0,
        "d" => 1_440.0,
        _ => return None,
    })
}

/// In UCUM, whatever is in braces is a comment: `{beats}/min` is `/min`.
fn without_annotations(unit: &str) -> String {
    unit.split(['{', '}']).step_by(2).collect()
}
