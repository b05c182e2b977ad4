//! Exports inside zips.

use twinmarket_protocol::Metric::Steps;
use twinmarket_twin::ImportOptions;
use zip::{CompressionMethod, write::SimpleFileOptions};

use crate::support::{Scratch, export, export_made, steps, zip, zip_with};

/// Offsets into an entry of a zip's index.
const FLAGS: usize = 8;
const UNPACKED_SIZE: usize = 24;

fn walk() -> String {
    export(&[steps("Watch", "09:00", "09:10", 700)])
}

fn patch_index(mut zip: Vec<u8>, field: usize, bytes: &[u8]) -> Vec<u8> {
    let entries: Vec<_> =
        (0..zip.len()).filter(|&at| zip[at..].starts_with(b"PK\x01\x02")).collect();
    for entry in entries {
        zip[entry + field..][..bytes.len()].copy_from_slice(bytes);
    }
    zip
}

#[test]
fn the_export_is_found_by_content_among_broken_neighbours() {
    let scratch = Scratch::new();
    let report = scratch.import(zip(&[
        ("apple_health_export/export.xml", "<gpx/>"),
        ("apple_health_export/export_cda.xml", "<ClinicalDocument></entry><<"),
        ("__MACOSX/apple_health_export/._导出.xml", "\0\u{5}\u{16}\u{7}"),
        ("apple_health_export/导出.xml", &walk()),
    ]));
    assert_eq!(scratch.series(Steps), "2025-04-03 700");
    assert_eq!((report.files[0].format, report.files[0].ignored_members), ("apple-health", 3));
}

#[test]
fn a_zip_and_its_xml_are_the_same_export() {
    let large_file = SimpleFileOptions::default().large_file(true);
    let report = Scratch::with([walk()]).import(zip_with(large_file, &[("export.xml", &walk())]));
    assert_eq!((report.files[0].repeated, report.changed), (1, false));
}

#[test]
fn two_exports_in_one_zip_keep_their_own_dates() {
    let newer = export_made("2025-07-01", &[steps("Watch", "09:00", "09:10", 650)]);
    let scratch = Scratch::with([zip(&[("a.xml", &newer), ("b.xml", &walk())])]);
    assert_eq!(scratch.series(Steps), "2025-04-03 650");
}

#[test]
fn a_zip_cut_anywhere_is_refused() {
    let (scratch, whole) = (Scratch::new(), zip(&[("export.xml", &walk())]));
    // The last two bytes only say that the zip has no comment.
    for length in 4..whole.len() - 2 {
        let message = scratch.refusal(&whole[..length]);
        assert!(message.contains("truncated"), "at {length}: {message}");
    }
}

#[test]
fn a_truncated_export_in_a_sound_zip_is_named() {
    let cut = walk().replace("</HealthData>", "");
    let message = Scratch::new().refusal(zip(&[("folder/export.xml", &cut)]));
    assert!(message.contains("upload (folder/export.xml): the file is cut short"), "{message}");
}

#[test]
fn a_changed_digit_fails_the_checksum() {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for padding in [0, 300_000] {
        let mut bytes = zip_with(stored, &[("export.xml", &(walk() + &" ".repeat(padding)))]);
        let digit = bytes.windows(4).position(|four| four == b"\"700").unwrap() + 1;
        bytes[digit] = b'8';
        assert!(Scratch::new().refusal(bytes).contains("or damaged"));
    }
}

#[test]
fn a_zip_without_an_export_is_foreign() {
    for bytes in [zip(&[]), zip(&[("photo.bin", "hello")])] {
        assert!(Scratch::new().refusal(bytes).contains("not recognised"));
    }
}

#[test]
fn a_zip_with_a_password_says_so() {
    let bytes = patch_index(zip(&[("export.xml", &walk())]), FLAGS, &[1]);
    assert!(Scratch::new().refusal(bytes).contains("password"));
}

#[test]
fn declared_sizes_are_limited_and_held_to() {
    let refusal = |members: usize, size: u32| {
        let (text, names) = (walk(), (0..members).map(|n| format!("{n}.xml")).collect::<Vec<_>>());
        let members: Vec<_> = names.iter().map(|name| (name.as_str(), text.as_str())).collect();
        Scratch::new().refusal(patch_index(zip(&members), UNPACKED_SIZE, &size.to_le_bytes()))
    };
    assert!(refusal(9, 4_000_000_000).contains("32 GiB unpacked"));
    assert!(refusal(1, 1_000_000_000).contains("200 times its size"));
    assert!(refusal(1, 10).contains("or damaged"));
}

#[test]
fn progress_rises_to_the_size_of_all_the_files() {
    let scratch = Scratch::new();
    let (xml, zipped) = (walk() + &" ".repeat(500_000), zip(&[("export.xml", &walk())]));
    let size = (xml.len() + zipped.len()) as u64;
    let paths = [scratch.file("a.zip", zipped), scratch.file("b.xml", xml)];
    let mut calls = Vec::new();
    let mut record = |done, total| calls.push((done, total));
    scratch.twin.import(&paths, &ImportOptions::default(), &mut record).unwrap();
    assert!(calls.is_sorted() && calls.iter().all(|&(_, total)| total == size));
    assert!(calls.iter().any(|&(done, _)| size / 4 < done && done < size));
    assert_eq!((calls[0].0, calls[calls.len() - 1].0), (0, size));
}
