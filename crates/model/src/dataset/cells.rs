//! What a cell's text means.

use std::ops::RangeInclusive;

use twinmarket_protocol::Feature;

use super::error::Fault;

/// The character that sets off decimals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The only mark under which `cell` is a number, if it is one under just one.
    pub fn shown_by(cell: &str) -> Option<Self> {
        match (Self::Point.read(cell), Self::Comma.read(cell)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    fn read(self, cell: &str) -> Option<f64> {
        let (decimal, thousands) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let cell = cell.replace('−', "-");
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
        let is_separator = |c: char| c == thousands || c.is_whitespace() || matches!(c, '\'' | '’');
        let mut plain = whole.to_owned();
        if let Some((first, rest)) = whole.split_once(is_separator) {
            let first = first.trim_start_matches(['-', '+']);
            let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            if !leads || !rest.split(is_separator).all(|group| group.len() == 3 && is_digits(group))
            {
                return None;
            }
            plain.retain(|c| !is_separator(c));
        }
        if !fraction.is_empty() {
            plain = format!("{plain}.{fraction}");
        }
        plain.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

/// Where nearly everybody's value lies. Its floor is above the public range's where that would let
/// hours pass for minutes, or thousands of steps for steps.
pub(super) fn usual_range(feature: Feature) -> RangeInclusive<f64> {
    let low = match feature {
        Feature::Steps => 50,
        Feature::SleepMinutes => 25,
        _ => *feature.range().start(),
    };
    f64::from(low)..=f64::from(*feature.range().end())
}

pub(super) fn is_missing(cell: &str) -> bool {
    is_among(cell, &["", "na", "n/a", "#n/a", "null"])
}

/// Whether the cell reads as something about a person, and so is no column's name.
pub(super) fn is_value(cell: &str) -> bool {
    // Under a separator that is not known, a person's whole row is one cell: so look at each word.
    let mut words = cell.split(|c: char| c.is_whitespace() || ",;|:".contains(c));
    words.any(|word| {
        word.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || is_among(word, &["true", "false", "yes", "no", "female", "male", "f", "m"])
    })
}

pub(super) fn binary(cell: &str) -> Result<Option<bool>, Fault> {
    if is_missing(cell) {
        Ok(None)
    } else if is_among(cell, &["true", "yes", "y"]) {
        Ok(Some(true))
    } else if is_among(cell, &["false", "no", "n"]) {
        Ok(Some(false))
    } else {
        digit(cell).map(Some).ok_or(Fault::NotBinary)
    }
}

fn sex(cell: &str) -> Result<Option<bool>, Fault> {
    if is_missing(cell) || is_among(cell, &["other", "unknown", "o", "u", "x"]) {
        Ok(None)
    } else if is_among(cell, &["female", "f", "woman"]) {
        Ok(Some(true))
    } else if is_among(cell, &["male", "m", "man"]) {
        Ok(Some(false))
    } else {
        digit(cell).map(Some).ok_or(Fault::NotSex)
    }
}

/// The feature's value in its own unit. `mark` is the file's decimal mark, if it shows one.
pub(super) fn value(
    cell: &str,
    feature: Feature,
    factor: f64,
    mark: Option<Mark>,
) -> Result<Option<f64>, Fault> {
    match feature {
        Feature::Sex => return Ok(sex(cell)?.map(f64::from)),
        Feature::Incident => return Ok(binary(cell)?.map(f64::from)),
        _ if is_missing(cell) => return Ok(None),
        _ => {}
    }
    let read = |mark: Mark| mark.read(cell).map(|number| number * factor);
    let is_usual = |value| usual_range(feature).contains(&value);
    let value = match (read(Mark::Point), read(Mark::Comma)) {
        (Some(point), Some(comma)) if point != comma => {
            match (mark, is_usual(point), is_usual(comma)) {
                (Some(Mark::Point), ..) | (None, true, false) => point,
                (Some(Mark::Comma), ..) | (None, false, true) => comma,
                (None, ..) => return Err(Fault::AmbiguousNumber),
            }
        }
        (point, comma) => point.or(comma).ok_or(Fault::NotNumber)?,
    };
    Ok(Some(value))
}

/// 1 or 0, also as the `1.0` that a column with gaps becomes in a data frame.
fn digit(cell: &str) -> Option<bool> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let is_digit = matches!(whole, "0" | "1") && fraction.bytes().all(|byte| byte == b'0');
    is_digit.then_some(whole == "1")
}

fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}
