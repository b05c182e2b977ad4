//! Health Auto Export, Health Connect and Fitbit.

mod auto_export;
mod fitbit;
mod health_connect;
mod health_connect_schema;
mod public_data;

use twinmarket_twin::ImportReport;

use crate::support::Scratch;

fn import_in(zone: &str, scratch: &Scratch, name: &str, bytes: impl AsRef<[u8]>) -> ImportReport {
    let paths = [scratch.file(name, bytes)];
    let report = scratch.import_with(&paths, |options| options.time_zone = Some(zone.into()));
    report.expect("the import succeeds")
}

fn warnings(report: &ImportReport) -> String {
    report.files[0].warnings.join("\n")
}

/// Two twins, which imported these files in opposite orders.
fn in_both_orders(first: impl AsRef<[u8]>, second: impl AsRef<[u8]>) -> [Scratch; 2] {
    let (first, second) = (first.as_ref(), second.as_ref());
    [Scratch::with([first, second]), Scratch::with([second, first])]
}

/// The same text with a byte-order mark, and in UTF-16.
fn other_encodings(text: &str) -> [Vec<u8>; 2] {
    let marked = format!("\u{feff}{text}");
    [marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into_bytes()]
}
