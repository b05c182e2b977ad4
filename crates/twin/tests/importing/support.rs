//! A scratch twin, and small exports written in code.

use std::{
    fs,
    io::{Cursor, Write},
    path::PathBuf,
    sync::LazyLock,
};

use tempfile::TempDir;
use twinmarket_protocol::{Day, Measure, Metric, Window};
use twinmarket_twin::{Error, ImportOptions, ImportReport, SkipReason, Timeline, Twin};
use twinmarket_vault::{Password, Vault};
use zip::{ZipWriter, write::SimpleFileOptions};

/// Hashing a password is slow on purpose, so all scratch twins are children of one vault.
static PARENT: LazyLock<(TempDir, Vault)> = LazyLock::new(|| {
    let dir = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).expect("a scratch folder");
    let vault = Vault::create(dir.path(), &Password::new("test")).expect("a vault");
    (dir, vault)
});

pub struct Scratch {
    pub twin: Twin,
    pub vault: Vault,
    pub dir: TempDir,
}

impl Scratch {
    pub fn new() -> Self {
        let dir = TempDir::with_prefix_in("twin", PARENT.0.path()).expect("a scratch folder");
        let name = dir.path().file_name().expect("a name").to_string_lossy();
        let vault = PARENT.1.child(&name).expect("a vault");
        Self { twin: Twin::new(vault.clone()), vault, dir }
    }

    /// A twin that has imported these files one after another.
    pub fn with<T: AsRef<[u8]>>(files: impl IntoIterator<Item = T>) -> Self {
        let scratch = Self::new();
        for file in files {
            scratch.import(file);
        }
        scratch
    }

    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.dir.path().join(name);
        fs::write(&path, bytes).expect("a scratch file");
        path
    }

    pub fn import_paths(&self, paths: &[PathBuf]) -> Result<ImportReport, Error> {
        self.import_with(paths, |_| {})
    }

    pub fn import_with(
        &self,
        paths: &[PathBuf],
        choose: impl FnOnce(&mut ImportOptions),
    ) -> Result<ImportReport, Error> {
        let mut options = ImportOptions::default();
        choose(&mut options);
        self.twin.import(paths, &options, &mut |_, _| {})
    }

    /// The file has no extension, so its format can only be told by content.
    pub fn try_import(&self, bytes: impl AsRef<[u8]>) -> Result<ImportReport, Error> {
        self.import_paths(&[self.file("upload", bytes)])
    }

    pub fn import(&self, bytes: impl AsRef<[u8]>) -> ImportReport {
        self.try_import(bytes).expect("the import succeeds")
    }

    pub fn refusal(&self, bytes: impl AsRef<[u8]>) -> String {
        self.try_import(bytes).expect_err("the import fails").to_string()
    }

    pub fn timeline(&self) -> Timeline {
        self.twin.timeline().expect("a timeline")
    }

    pub fn value(&self, metric: Metric, date: &str) -> Option<i32> {
        self.timeline().value(metric, day(date))
    }

    /// Every value of `metric`, as `date value` joined by commas.
    pub fn series(&self, metric: Metric) -> String {
        let timeline = self.timeline();
        let values =
            timeline.days().filter_map(|day| Some(format!("{} {}", day.date(), day.get(metric)?)));
        values.collect::<Vec<_>>().join(", ")
    }

    /// Every value of `measure`, in order of date.
    pub fn values(&self, measure: impl Into<Measure> + Copy) -> Vec<i32> {
        self.timeline().days().filter_map(|day| day.measured(measure.into())).collect()
    }

    /// How many days have `measure`, and the sum of their values.
    pub fn tally(&self, measure: Measure) -> (usize, i32) {
        let values = self.values(measure);
        (values.len(), values.iter().sum())
    }

    pub fn sealed_bytes(&self) -> Option<Vec<u8>> {
        fs::read(self.dir.path().join("health")).ok()
    }

    pub fn plain_bytes(&self) -> Vec<u8> {
        self.vault.read("health", 1).expect("it opens").expect("it exists").bytes.to_vec()
    }
}

pub fn day(date: &str) -> Day {
    date.parse().expect("a date")
}

pub fn window(first: &str, last: &str) -> Window {
    Window::new(day(first), day(last)).expect("a window")
}

pub fn skipped(report: &ImportReport) -> Vec<(SkipReason, u64)> {
    report.files[0].skipped.iter().map(|entry| (entry.reason, entry.count)).collect()
}

pub fn export(records: &[String]) -> String {
    export_made("2025-06-01", records)
}

pub fn export_made(date: &str, records: &[String]) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<HealthData locale=\"en_US\">\n \
         <ExportDate value=\"{date} 12:00:00 +0000\"/>\n{}</HealthData>\n",
        records.concat()
    )
}

/// `10:00` is on 2025-04-03 and `04 10:00` on 2025-04-04, both at +0100. Longer text is kept.
fn timestamp(time: &str) -> String {
    match time.len() {
        5 => format!("2025-04-03 {time}:00 +0100"),
        8 => format!("2025-04-{time}:00 +0100"),
        _ => time.to_owned(),
    }
}

fn record(kind: &str, source: &str, start: &str, end: &str, rest: &str) -> String {
    let (start, end) = (timestamp(start), timestamp(end));
    format!(
        " <Record type=\"{kind}\" sourceName=\"{source}\" startDate=\"{start}\" endDate=\"{end}\" \
         {rest}/>\n"
    )
}

pub fn steps(source: &str, start: &str, end: &str, value: impl ToString) -> String {
    let rest = format!("unit=\"count\" value=\"{}\"", value.to_string());
    record("HKQuantityTypeIdentifierStepCount", source, start, end, &rest)
}

pub fn pulse(source: &str, at: &str, value: impl ToString) -> String {
    let rest = format!("unit=\"count/min\" value=\"{}\"", value.to_string());
    record("HKQuantityTypeIdentifierHeartRate", source, at, at, &rest)
}

pub fn resting(source: &str, start: &str, end: &str, value: i32) -> String {
    let rest = format!("unit=\"count/min\" value=\"{value}\"");
    record("HKQuantityTypeIdentifierRestingHeartRate", source, start, end, &rest)
}

pub fn quantity(kind: &str, source: &str, times: (&str, &str), value: &str, unit: &str) -> String {
    let rest = format!("unit=\"{unit}\" value=\"{value}\"");
    record(&format!("HKQuantityTypeIdentifier{kind}"), source, times.0, times.1, &rest)
}

pub fn sleep(source: &str, start: &str, end: &str, stage: &str) -> String {
    let rest = format!("value=\"HKCategoryValueSleepAnalysis{stage}\"");
    record("HKCategoryTypeIdentifierSleepAnalysis", source, start, end, &rest)
}

pub fn me(born: &str, sex: &str) -> String {
    format!(
        " <Me HKCharacteristicTypeIdentifierDateOfBirth=\"{born}\" \
         HKCharacteristicTypeIdentifierBiologicalSex=\"HKBiologicalSex{sex}\"/>\n"
    )
}

pub fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    zip_with(SimpleFileOptions::default(), members)
}

pub fn zip_with(options: SimpleFileOptions, members: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        writer.start_file(name, options).expect("a member");
        writer.write_all(text.as_bytes()).expect("its text");
    }
    writer.finish().expect("a zip").into_inner()
}
