//! Health files for tests.

use std::{
    fmt::Write as _,
    fs,
    path::{Path, PathBuf},
};

use super::{Day, Window, of};

/// The made-up twin's steps in 2024. Every seventh day has none.
pub fn steps_on(day: Day) -> Option<i64> {
    let number = i64::from(day.number());
    (number % 7 != 0).then_some(30_000 + number * 7_919 % 9_973)
}

pub fn write_export(dir: &Path) -> PathBuf {
    let mut xml = String::from("<HealthData>\n");
    for day in Window::new(of("2024-01-01"), of("2024-12-31")).unwrap().days() {
        if let Some(steps) = steps_on(day) {
            writeln!(
                xml,
                r#"<Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" startDate="{day} 08:00:00 +0000" endDate="{day} 20:00:00 +0000" value="{steps}"/>"#
            )
            .unwrap();
        }
    }
    let path = dir.join("export.xml");
    fs::write(&path, xml + "</HealthData>\n").unwrap();
    path
}
