//! JSON that has been through other hands: keys in any letter case, and numbers as strings.
//!
//! Values stay slices of the text until they are asked for, so a large file needs no tree.
//!
//! Keys and names match with or without spaces, hyphens and underscores. UTF-16, a byte-order mark
//! and a 12-hour clock all give the clean file's result. A number such as `"8,421"` needs
//! `--decimal`.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use crate::{
    Cause, DecimalMark, SkipReason,
    import::{Document, Sink, json_cause},
};

const AMBIGUOUS_COMMA: &str = "a number in quotes has a comma before three digits. Add --decimal \
    point if the comma groups thousands, or --decimal comma if it is the decimal mark.";

/// Why a row is not kept: for a reason of its own, or one that fails the file.
pub(crate) enum Fault {
    Skip(SkipReason),
    Refuse(Cause),
}

impl From<SkipReason> for Fault {
    fn from(reason: SkipReason) -> Self {
        Self::Skip(reason)
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self::Refuse(cause)
    }
}

/// What a row gave, or `None` once it is counted as skipped.
pub(crate) fn or_skip<T>(row: Result<T, Fault>, sink: &mut Sink) -> Result<Option<T>, Cause> {
    match row {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Skip(reason)) => {
            sink.skip(reason);
            Ok(None)
        }
        Err(Fault::Refuse(cause)) => Err(cause),
    }
}

/// One value of any kind.
#[derive(Clone, Copy, Deserialize)]
#[serde(transparent)]
pub(crate) struct Json<'a>(#[serde(borrow)] &'a RawValue);

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Cause> {
        let text = text.trim_start_matches('\u{feff}');
        serde_json::from_str(text).map_err(|error| json_cause(&error))
    }

    /// Its fields, of which anything but an object has none.
    pub fn fields(self) -> Fields<'a> {
        self.starting_with('{').unwrap_or_default()
    }

    /// The items of an array. Null has none, and anything else is its own only item.
    pub fn items(self) -> Vec<Self> {
        self.starting_with('[').unwrap_or_else(|| if self.is_null() { vec![] } else { vec![self] })
    }

    pub fn text(self) -> Option<Cow<'a, str>> {
        self.starting_with('"').map(|Text(text)| text)
    }

    pub fn number(self, mark: Option<DecimalMark>) -> Result<f64, Fault> {
        let number = match self.text() {
            Some(text) => {
                text.trim().parse().or_else(|_| with_point(&text, mark).map(parse_or_nan))
            }
            None => Ok(parse_or_nan(self.0.get())),
        }?;
        if number.is_finite() { Ok(number) } else { Err(SkipReason::UnreadableValue.into()) }
    }

    fn is_null(self) -> bool {
        self.0.get() == "null"
    }

    /// Looking first spares serde_json the making of an error.
    fn starting_with<T: Deserialize<'a>>(self, first: char) -> Option<T> {
        let text = self.0.get();
        text.starts_with(first).then(|| serde_json::from_str(text).ok())?
    }
}

fn parse_or_nan(text: impl AsRef<str>) -> f64 {
    text.as_ref().parse().unwrap_or(f64::NAN)
}

/// A number in a local spelling, with no grouping and a point as its decimal mark.
fn with_point(text: &str, mark: Option<DecimalMark>) -> Result<String, Cause> {
    let text = text.replace(|c: char| c.is_whitespace() || c == '\'', "");
    let Some((whole, rest)) = text.rsplit_once(',') else { return Ok(text) };
    let digits = whole.trim_start_matches('-');
    let could_be_grouped = rest.len() == 3
        && (1..=3).contains(&digits.len())
        && !digits.starts_with('0')
        && digits.bytes().chain(rest.bytes()).all(|byte| byte.is_ascii_digit());
    let comma_groups = match mark {
        _ if !could_be_grouped => rest.contains('.') || whole.contains(','),
        Some(mark) => mark == DecimalMark::Point,
        None => return Err(Cause::Ambiguous(AMBIGUOUS_COMMA.into())),
    };
    Ok(if comma_groups { text.replace(',', "") } else { text.replace('.', "").replace(',', ".") })
}

/// An object's fields. Each is asked for by its [`folded`] name.
#[derive(Default)]
pub(crate) struct Fields<'a>(Vec<(Text<'a>, Json<'a>)>);

impl<'a> Fields<'a> {
    /// A field that is null counts as absent.
    pub fn get(&self, name: &str) -> Option<Json<'a>> {
        self.iter().find_map(|(key, value)| is_named(key, name).then_some(value))
    }

    /// The first of these fields that is there.
    pub fn any(&self, names: &[&str]) -> Option<Json<'a>> {
        names.iter().find_map(|name| self.get(name))
    }

    pub fn text(&self, name: &str) -> Option<Cow<'a, str>> {
        self.get(name)?.text()
    }

    pub fn number(&self, names: &[&str], mark: Option<DecimalMark>) -> Result<f64, Fault> {
        self.any(names).ok_or(SkipReason::UnreadableValue)?.number(mark)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Json<'a>)> {
        self.0.iter().map(|(key, value)| (&*key.0, *value)).filter(|(_, value)| !value.is_null())
    }
}

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

fn fold(text: &str) -> impl Iterator<Item = char> {
    let is_spacing = |c: char| c.is_whitespace() || c == '_' || c == '-';
    text.chars().filter(move |&c| !is_spacing(c)).map(|c| c.to_ascii_lowercase())
}

/// `step_count`, `stepCount` and `Step Count` are all `stepcount`.
pub(crate) fn folded(text: &str) -> String {
    fold(text).collect()
}

pub(crate) fn is_named(key: &str, name: &str) -> bool {
    fold(key).eq(name.chars())
}

/// The [`folded`] start of a document, if its first character is `opening`.
pub(crate) fn folded_head(document: &Document<'_>, opening: char) -> Option<String> {
    let head = document.head_text();
    head.starts_with(opening).then(|| folded(head))
}
