//! Notes in plain text, which has no signature to tell it by.

use crate::{
    Cause, ImportOptions, Limit,
    import::{Document, Sink, decode, read_within},
};

const ENDINGS: [&str; 3] = [".txt", ".text", ".md"];
/// Documents that can be all ASCII, and are still not the words that their author sees.
const PAGE_LANGUAGES: [&str; 3] = ["%PDF-", "%!PS", "{\\rtf"];
/// Some Windows programs still end a text file with Ctrl-Z.
const END_OF_FILE: char = '\x1a';
/// Random bytes have a control character in every nine.
const CHARACTERS_FOR_EACH_CONTROL: usize = 20;

const NOT_TEXT: &str = "it holds control characters, which are not text. Save it as plain text in \
    UTF-8, or name its code page with --encoding.";
const STRAY_BYTES: &str = "A few bytes of a note are not UTF-8, and each is kept as \u{fffd}.";

pub(super) fn is_note(document: &Document<'_>, options: &ImportOptions) -> bool {
    let name = document.name.to_lowercase();
    let start = document.head_text().trim_end_matches(END_OF_FILE);
    (options.note || ENDINGS.iter().any(|ending| name.ends_with(ending)))
        && !start.is_empty()
        && !PAGE_LANGUAGES.iter().any(|sign| start.starts_with(sign))
        && is_mostly_text(start)
}

/// Text with a few control characters is taken for a note, so that its refusal can say why.
fn is_mostly_text(start: &str) -> bool {
    // The start was read as Unicode, which it may not be, so only ASCII's controls count yet.
    let controls = start.chars().filter(|&c| c.is_ascii() && is_foreign_to_text(c)).count();
    controls * CHARACTERS_FOR_EACH_CONTROL <= start.chars().count()
}

pub(super) fn read(
    document: Document<'_>,
    options: &ImportOptions,
    sink: &mut Sink,
) -> Result<String, Cause> {
    let bytes = read_within(document.into_text(), Limit::NoteSize)?;
    let mut text = if options.encoding.is_none() && is_utf8_with_stray_bytes(&bytes) {
        sink.warn(STRAY_BYTES);
        String::from_utf8_lossy(&bytes).into_owned()
    } else {
        decode(bytes, options, sink)?
    };
    text.truncate(text.trim_end_matches(END_OF_FILE).len());
    if text.contains(is_foreign_to_text) {
        return Err(Cause::Unusable(NOT_TEXT.into()));
    }
    Ok(text)
}

/// Reading all of such a note in a code page would garble every accent for the sake of one byte.
fn is_utf8_with_stray_bytes(bytes: &[u8]) -> bool {
    let (mut accents, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        accents += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    0 < strays && strays < accents
}

/// Such a character marks binary data, and could steer the terminal that shows the note.
pub(super) fn is_foreign_to_text(c: char) -> bool {
    c.is_control() && !matches!(c, '\t' | '\n' | '\x0b' | '\x0c' | '\r')
}
