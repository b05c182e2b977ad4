//! Doctor's notes, as text or as a picture of text. See also docs/reference/notes.md.
//!
//! A picture is told by its first bytes, whatever its name, and its page may be sideways. A picture
//! with no text is skipped with a warning, and a damaged one fails the import.
//!
//! Text is UTF-8, UTF-16 or the code page that `--encoding` names. Anything else is read as
//! Windows-1252, and a stray byte in UTF-8 is kept as U+FFFD, both with a warning. Text that holds
//! control characters, other than tabs and line or page breaks, is refused.
//!
//! The translator runs once for each note file, and not for notes inside a CSV or JSON file. One
//! that is missing or writes no text fails the import. These two are untried:
//!
//! ```text
//! argos-translate --from-lang=fr --to-lang=en
//! marian-decoder -c fr-en/decoder.yml
//! ```
//!
//! Tesseract and the translator get 10 minutes and 64 MiB of output for each note. Their
//! environment lacks `TWINMARKET_PASSWORD`, `TWINMARKET_PASSWORD_FILE` and `TWINMARKET_TOKEN`.

mod ocr;
mod program;
mod text;
mod translate;

use ocr::Tesseract;

use super::{Format, Reader};
use crate::{
    Cause, ImportOptions, Limit, Note, SkipReason,
    import::{Document, Sink, read_within},
    note::tidy,
};

pub(super) const FORMAT: Format = Format {
    name: "note",
    description: "a note as JPEG, PNG or text (named .txt, .text or .md, or given with --note)",
    recognises: |document, options| {
        ocr::is_picture(document.head()) || text::is_note(document, options)
    },
    is_guess: true,
    reader: |options| Box::new(NoteReader { options: options.clone(), tesseract: None }),
};

const NO_TEXT: &str = "A picture has no text that Tesseract can read. Take a sharper one, check \
    --lang, or type the note into a .txt file.";

struct NoteReader {
    options: ImportOptions,
    /// Looked for at the first picture, so that text notes do not need it.
    tesseract: Option<Tesseract>,
}

impl Reader for NoteReader {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let read_by_ocr = ocr::is_picture(document.head());
        let text = tidy(&if read_by_ocr {
            let picture = read_within(document.into_bytes(), Limit::NoteSize)?;
            self.tesseract()?.read(picture)?
        } else {
            text::read(document, &self.options, sink)?
        });
        if text.is_empty() {
            // Not an error, or one logo in a folder would keep all its other files out.
            sink.skip(SkipReason::UnreadableValue);
            if read_by_ocr {
                sink.warn(NO_TEXT);
            }
            return Ok(());
        }
        let translator = self.options.translator.as_ref();
        let translation = translator
            .map(|(program, arguments)| translate::translate(&text, program, arguments))
            .transpose()?;
        sink.note(Note { date: self.options.note_date, text, read_by_ocr, translation })
    }
}

impl NoteReader {
    fn tesseract(&mut self) -> Result<&Tesseract, Cause> {
        let tesseract = match self.tesseract.take() {
            Some(tesseract) => tesseract,
            None => Tesseract::find(self.options.language.as_deref())?,
        };
        Ok(self.tesseract.insert(tesseract))
    }
}
