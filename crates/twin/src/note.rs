//! Notes in free text. They never leave the machine.
//!
//! Two notes are the same if their text is, apart from the kind of line end and the space at the
//! ends of lines and around the whole. When a note is imported again:
//!
//! - its first date or translation attaches to it;
//! - another date gives a note on each date, which share the translation;
//! - of two translations, the one whose text sorts last is kept.
//!
//! A picture that is read with another `--lang` can give another text, and so a second note.

use std::collections::{BTreeMap, BTreeSet};

use codec::{Decode, Encode};
use serde::{Serialize, Serializer, ser::SerializeStruct};
use twinmarket_protocol::Day;

/// A doctor's note, or the owner's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// The day that it is about, if that is known.
    pub date: Option<Day>,
    /// Its text, in the language that it was written in.
    pub text: String,
    /// Whether the text was read from a picture, and so may hold misreadings.
    pub read_by_ocr: bool,
    /// A program's translation of it.
    pub translation: Option<Translation>,
}

/// A machine-made translation, which nobody has checked. Its JSON says `"machine_made": true`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
#[non_exhaustive]
pub struct Translation {
    /// The translated text.
    pub text: String,
    /// The name of the program that made it.
    pub program: String,
}

impl Serialize for Translation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Translation", 3)?;
        fields.serialize_field("text", &self.text)?;
        fields.serialize_field("program", &self.program)?;
        fields.serialize_field("machine_made", &true)?;
        fields.end()
    }
}

/// Every note that was ever imported, by its text.
#[derive(Clone, Default, PartialEq, Encode, Decode)]
pub(crate) struct Notes(BTreeMap<String, Facts>);

/// What any import has said of one text. Each field joins in a way that ignores their order.
#[derive(Clone, Default, PartialEq, Encode, Decode)]
struct Facts {
    dates: BTreeSet<Day>,
    read_by_ocr: bool,
    translation: Option<Translation>,
}

impl Notes {
    /// Adds a note, and says whether it is new or brings a known one its date or translation.
    pub fn add(&mut self, note: Note) -> bool {
        let text = tidy(&note.text);
        if text.is_empty() {
            return false;
        }
        let is_new = !self.0.contains_key(&text);
        let facts = self.0.entry(text).or_default();
        let is_new_date = note.date.is_some_and(|date| facts.dates.insert(date));
        facts.read_by_ocr |= note.read_by_ocr;

        let translation = note
            .translation
            .map(|Translation { text, program }| Translation { text: tidy(&text), program })
            .filter(|translation| !translation.text.is_empty());
        // `None` sorts first, so an import without a translation never takes one away.
        let is_new_translation = translation > facts.translation;
        if is_new_translation {
            facts.translation = translation;
        }
        is_new || is_new_date || is_new_translation
    }

    /// A note for each text and date, by date. A text is undated only if no import gave it one.
    pub fn all(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (text, facts) in &self.0 {
            let undated = facts.dates.is_empty().then_some(None);
            notes.extend(facts.dates.iter().copied().map(Some).chain(undated).map(|date| Note {
                date,
                text: text.clone(),
                read_by_ocr: facts.read_by_ocr,
                translation: facts.translation.clone(),
            }));
        }
        notes.sort_by_key(|note| (note.date.is_none(), note.date));
        notes
    }
}

/// `text` without what editors disagree on: the kind of line end, and space around it or at the end
/// of a line. A page break becomes a line end.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let mut tidied = String::with_capacity(text.len());
    for line in text.split('\n').flat_map(|line| line.trim_end().split(['\r', '\x0b', '\x0c'])) {
        if !tidied.is_empty() {
            tidied.push('\n');
        }
        tidied.push_str(line.trim_end());
    }
    tidied
}
