//! Folders of mixed files.

use std::{fs, path::PathBuf};

use twinmarket_protocol::Metric::Steps;

use crate::support::{Scratch, export, steps, zip};

fn folder(scratch: &Scratch, files: &[(&str, &[u8])]) -> [PathBuf; 1] {
    let root = scratch.dir.path().join("fitbit/mine");
    for (name, bytes) in files {
        let path = root.join(name);
        fs::create_dir_all(path.parent().expect("a parent")).expect("a folder");
        fs::write(path, bytes).expect("a file");
    }
    [root]
}

#[test]
fn every_known_file_at_any_depth_is_read_and_the_rest_is_counted() {
    let scratch = Scratch::new();
    let apple = zip(&[("export.xml", &export(&[steps("Watch", "10:00", "11:00", 700)]))]);
    let paths = folder(
        &scratch,
        &[
            ("phone/export.zip", &apple),
            ("a/b/diary.csv", b"date,steps\n2025-04-04,900\n"),
            ("visit.txt", b"Sleeps badly."),
            ("README.txt", b"What these files are."),
            ("Takeout/devices.csv", b"date,steps\n2025-04-05,1\n"),
            ("a/bills.csv", b"date,euros\n2025-04-04,12\n"),
            ("photos.zip", &zip(&[("photo.bin", "hello")])),
            ("empty", b""),
            (".hidden.csv", b"date,steps\n2025-04-06,1\n"),
        ],
    );
    let report = scratch.import_paths(&paths).unwrap();

    assert_eq!(scratch.series(Steps), "2025-04-03 700, 2025-04-04 900");
    assert_eq!(scratch.timeline().notes().len(), 1);
    assert_eq!(
        report.files.iter().map(|file| file.format).collect::<Vec<_>>(),
        ["apple-health", "csv", "note"]
    );
    assert_eq!(report.files[0].ignored_members, 5);
    assert!(report.files[0].warnings[0].contains("bills.csv"), "{report}");
    assert!(!scratch.import_paths(&paths).unwrap().changed);
}

#[test]
fn one_damaged_file_is_named_and_keeps_all_the_others_out() {
    let scratch = Scratch::new();
    let paths = folder(
        &scratch,
        &[("a.csv", b"date,steps\n2025-04-04,900\n"), ("b.xml", b"<HealthData><Rec")],
    );
    assert!(
        scratch
            .import_paths(&paths)
            .unwrap_err()
            .to_string()
            .contains("b.xml: the file is cut short")
    );
    assert_eq!(scratch.sealed_bytes(), None);
}

#[test]
fn a_folder_with_only_an_unknown_table_says_how_to_map_it() {
    let scratch = Scratch::new();
    let paths = folder(&scratch, &[("a.csv", b"date,walked\n2025-04-04,900\n")]);
    assert!(scratch.import_paths(&paths).unwrap_err().to_string().contains("--map"));
}

#[cfg(unix)]
#[test]
fn a_link_that_loops_is_not_followed() {
    let scratch = Scratch::new();
    let paths = folder(&scratch, &[("a.csv", b"date,steps\n2025-04-04,900\n")]);
    std::os::unix::fs::symlink(&paths[0], paths[0].join("again")).unwrap();
    assert_eq!(scratch.import_paths(&paths).unwrap().files[0].read, 1);
}
