//! Tables of daily values, and the plain twin JSON.

mod columns;
mod lifesnaps;
mod plain;
mod repeats;
mod saved;

use twinmarket_protocol::{Coded, Metric};
use twinmarket_twin::{Error, ImportOptions, ImportReport};

use crate::support::Scratch;

/// Every value in the twin, as `metric: date value, date value`, one metric a line.
fn contents(scratch: &Scratch) -> String {
    let series = Metric::ALL.iter().map(|&metric| (metric, scratch.series(metric)));
    let lines = series.filter(|(_, values)| !values.is_empty());
    lines.map(|(metric, values)| format!("{metric}: {values}")).collect::<Vec<_>>().join("\n")
}

fn read(file: impl AsRef<[u8]>) -> String {
    contents(&Scratch::with([file]))
}

fn attempt(
    file: impl AsRef<[u8]>,
    choose: impl FnOnce(&mut ImportOptions),
) -> (Scratch, Result<ImportReport, Error>) {
    let scratch = Scratch::new();
    let outcome = scratch.import_with(&[scratch.file("upload", file)], choose);
    (scratch, outcome)
}

fn read_with(file: impl AsRef<[u8]>, choose: impl FnOnce(&mut ImportOptions)) -> String {
    let (scratch, outcome) = attempt(file, choose);
    outcome.expect("the import succeeds");
    contents(&scratch)
}

fn map(pairs: &[(&str, &str)]) -> impl FnOnce(&mut ImportOptions) + use<> {
    let pairs = pairs.iter().map(|&(field, column)| (field.into(), column.into())).collect();
    |options| options.map = pairs
}

#[track_caller]
fn assert_refused(file: &str, parts: &[&str]) {
    let message = Scratch::new().refusal(file);
    assert!(parts.iter().all(|part| message.contains(part)), "{file}: {message}");
}
