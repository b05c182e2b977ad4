//! The real Tesseract, on pictures that Pango and Netpbm render here.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use twinmarket_test_kit::needs;
use twinmarket_twin::{Error, ImportReport, SkipReason};

use super::{FRENCH, rerun_with, texts};
use crate::support::{Scratch, skipped};

const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

fn run(command: &mut Command) -> Vec<u8> {
    let output = command.output().expect("it starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn png(scratch: &Scratch, text: &str) -> PathBuf {
    let path = scratch.dir.path().join("scan.png");
    run(Command::new("pango-view")
        .args(["--no-display", "--font=DejaVu Sans 14", "--dpi=200", "--margin=40", "--output"])
        .args([&path, &scratch.file("source", text)]));
    path
}

/// `turn` is one of `pamflip`'s options. The file's name does not say that it is a picture.
fn jpeg(scratch: &Scratch, png: &Path, turn: &str) -> PathBuf {
    let upright = scratch.file("upright", run(Command::new("pngtopnm").arg(png)));
    let turned = scratch.file("turned", run(Command::new("pamflip").arg(turn).arg(upright)));
    scratch.file("photograph", run(Command::new("pnmtojpeg").arg(turned)))
}

fn import(scratch: &Scratch, path: PathBuf, language: &str) -> Result<ImportReport, Error> {
    scratch.import_with(&[path], |options| options.language = Some(language.into()))
}

/// Tesseract makes its own choice of where paragraphs end.
fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

#[needs(tesseract, pictures)]
#[test]
fn a_french_png_is_read_with_its_accents_and_marked() {
    let scratch = Scratch::new();
    let picture = png(&scratch, FRENCH);
    import(&scratch, picture.clone(), "fra").unwrap();
    assert_eq!(words(&texts(&scratch).concat()), words(FRENCH));
    assert!(scratch.timeline().notes()[0].read_by_ocr);
    assert!(!import(&scratch, picture, "fra").unwrap().changed);
}

#[needs(tesseract, pictures)]
#[test]
fn a_french_jpeg_is_read_upright_or_sideways() {
    for turn in ["-null", "-rotate90"] {
        let scratch = Scratch::new();
        import(&scratch, jpeg(&scratch, &png(&scratch, FRENCH), turn), "fra").unwrap();
        assert_eq!(words(&texts(&scratch).concat()), words(FRENCH), "{turn}");
    }
}

#[needs(tesseract, pictures)]
#[test]
fn the_language_is_english_unless_it_is_named() {
    let scratch = Scratch::new();
    scratch.import_paths(&[png(&scratch, "The patient should rest.")]).unwrap();
    assert_eq!(texts(&scratch), ["The patient should rest."]);
}

#[needs(tesseract, pictures)]
#[test]
fn a_blank_picture_is_skipped_with_a_warning() {
    let scratch = Scratch::new();
    let report = import(&scratch, png(&scratch, "    "), "fra").unwrap();
    assert_eq!(skipped(&report), [(SkipReason::UnreadableValue, 1)]);
    assert!(report.files[0].warnings[0].contains("no text"));
    assert_eq!(scratch.sealed_bytes(), None);
}

#[needs(tesseract, pictures)]
#[test]
fn a_damaged_picture_is_refused() {
    let scratch = Scratch::new();
    let picture = png(&scratch, FRENCH);
    for path in [jpeg(&scratch, &picture, "-null"), picture] {
        let whole = fs::read(path).unwrap();
        for length in [PNG_SIGNATURE.len(), whole.len() / 2] {
            let message = scratch.refusal(&whole[..length]);
            assert!(message.contains("damaged or cut short"), "{message}");
        }
    }
    assert_eq!(scratch.sealed_bytes(), None);
}

#[needs(tesseract)]
#[test]
fn a_missing_language_names_its_package() {
    let scratch = Scratch::new();
    let error = import(&scratch, scratch.file("scan", PNG_SIGNATURE), "fra+qaa_old").unwrap_err();
    assert!(error.to_string().contains("apt install tesseract-ocr-qaa-old`"), "{error}");
}

#[test]
fn a_language_that_tesseract_cannot_have_is_explained() {
    let scratch = Scratch::new();
    for language in ["", "fr", "fra+", "--help", "../fra"] {
        let error = import(&scratch, scratch.file("scan", PNG_SIGNATURE), language).unwrap_err();
        assert!(error.to_string().contains("three-letter"), "{error}");
    }
}

#[test]
fn without_tesseract_a_picture_names_the_packages_and_text_still_imports() {
    if !rerun_with(&[("PATH", env!("CARGO_TARGET_TMPDIR"))]) {
        return;
    }
    let scratch = Scratch::new();
    let error = import(&scratch, scratch.file("scan", PNG_SIGNATURE), "fra").unwrap_err();
    assert!(error.to_string().contains("apt install tesseract-ocr tesseract-ocr-fra"), "{error}");
    import(&scratch, scratch.file("visit.txt", FRENCH), "fra").unwrap();
    assert_eq!(texts(&scratch), [FRENCH]);
}
