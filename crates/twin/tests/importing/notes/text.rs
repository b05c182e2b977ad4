//! Which files are text notes, and when two are the same note.

use twinmarket_twin::{Cause, Error, Limit};

use super::{FRENCH, texts};
use crate::support::{Scratch, day, zip};

#[test]
fn text_is_a_note_by_its_name_or_by_the_flag() {
    for name in ["visit.txt", "VISIT.TXT", "visit.text", "visit.md"] {
        let scratch = Scratch::new();
        let report = scratch.import_paths(&[scratch.file(name, FRENCH)]).unwrap();
        assert_eq!((report.files[0].format, report.files[0].merged), ("note", 1));
        assert_eq!(texts(&scratch), [FRENCH]);
        assert!(!scratch.timeline().notes()[0].read_by_ocr);
    }

    let scratch = Scratch::new();
    assert!(scratch.refusal(FRENCH).contains("--note"));
    scratch.import_with(&[scratch.file("letter", FRENCH)], |options| options.note = true).unwrap();
    assert_eq!(texts(&scratch), [FRENCH]);
}

#[test]
fn what_is_not_text_is_refused_whatever_its_name() {
    let late_binary = ["fièvre ".repeat(50_000).as_bytes(), b"\0\x01"].concat();
    let files: [(&[u8], &str); 6] = [
        (b"\x7fELF\x02\x01\x01\0\0", "not recognised"),
        (b"%PDF-1.4\n1 0 obj", "not recognised"),
        (b"{\\rtf1\\ansi Rest.}", "not recognised"),
        (b"Rest for a week, and drink water.\x1b[2J", "control characters"),
        (b" \r\n", "empty"),
        (&late_binary, "not text"),
    ];
    let scratch = Scratch::new();
    for (bytes, cause) in files {
        let path = scratch.file("visit.txt", bytes);
        let error = scratch.import_with(&[path], |options| options.note = true).unwrap_err();
        let message = error.to_string();
        assert!(message.contains(cause) && !message.contains("fièvre"), "{message}");
    }
    assert_eq!(scratch.sealed_bytes(), None);
}

#[test]
fn a_note_is_the_same_however_it_was_saved() {
    let utf16 = format!("\u{feff}{FRENCH}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = FRENCH.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let savings: [Vec<u8>; 6] = [
        format!("\u{feff}{FRENCH}\n").into(),
        format!("{}\r\n\x1a", FRENCH.replace('\n', "\r\n")).into(),
        FRENCH.replace('\n', "\r").into(),
        format!("\n{}\n\n", FRENCH.replace('\n', "  \n")).into(),
        utf16,
        latin1,
    ];
    let scratch = Scratch::new();
    scratch.import_paths(&[scratch.file("visit.txt", FRENCH)]).unwrap();
    for bytes in savings {
        let report = scratch.import_paths(&[scratch.file("copy.txt", bytes)]).unwrap();
        assert_eq!((report.files[0].repeated, report.changed), (1, false));
    }
    assert_eq!(texts(&scratch), [FRENCH]);
}

#[test]
fn a_stray_byte_spoils_only_itself() {
    let scratch = Scratch::new();
    let path = scratch.file("visit.txt", [FRENCH.as_bytes(), b" \xe9."].concat());
    let report = scratch.import_paths(&[path]).unwrap();
    assert!(report.files[0].warnings[0].contains("not UTF-8"));
    assert_eq!(texts(&scratch), [format!("{FRENCH} \u{fffd}.")]);
}

#[test]
fn a_code_page_is_named_or_warned_of() {
    // From iconv: "Покой" in Windows-1251.
    let (guessed, named, bytes) = (Scratch::new(), Scratch::new(), b"\xcf\xee\xea\xee\xe9");
    let report = guessed.import_paths(&[guessed.file("visit.txt", bytes)]).unwrap();
    assert!(report.files[0].warnings[0].contains("--encoding"));
    let path = named.file("visit.txt", bytes);
    named.import_with(&[path], |options| options.encoding = Some("windows-1251".into())).unwrap();
    assert_eq!(texts(&named), ["Покой"]);
}

#[test]
fn a_date_attaches_in_any_order_and_a_second_date_is_a_second_note() {
    let (first, second) = (Some(day("2025-04-03")), Some(day("2025-05-01")));
    for order in [[None, first, second], [second, None, first], [second, first, None]] {
        let scratch = Scratch::new();
        for date in order {
            let path = scratch.file("visit.txt", FRENCH);
            scratch.import_with(&[path], |options| options.note_date = date).unwrap();
        }
        let dates: Vec<_> = scratch.timeline().notes().iter().map(|note| note.date).collect();
        assert_eq!(dates, [first, second]);
    }
}

#[test]
fn a_zip_of_notes_is_read_without_its_readme() {
    let members = [("a.txt", "Repos."), ("b.md", "# Suivi"), ("README.txt", "Two notes.")];
    assert_eq!(texts(&Scratch::with([zip(&members)])), ["# Suivi", "Repos."]);
}

#[test]
fn a_note_past_the_limit_is_refused() {
    let scratch = Scratch::new();
    let path = scratch.file("long.txt", vec![b'a'; Limit::NoteSize.most() as usize + 1]);
    let error = scratch.import_paths(&[path]).unwrap_err();
    assert!(matches!(error, Error::File { cause: Cause::PastLimit(Limit::NoteSize), .. }));
}
