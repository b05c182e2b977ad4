//! `--map` across the files of one import.

use std::path::PathBuf;

use twinmarket_protocol::Metric::{SleepMinutes, Steps};
use twinmarket_twin::{Error, ImportReport};

use crate::support::{Scratch, zip};

const WALKED: &str = "date,steps,Walked\n2025-04-03,1,950\n";
const SLEPT: &str = "date,sleep_minutes\n2025-04-03,420\n";

fn import(scratch: &Scratch, paths: &[PathBuf], steps: &str) -> Result<ImportReport, Error> {
    scratch.import_with(paths, |options| options.map = vec![("steps".into(), steps.into())])
}

#[test]
fn a_column_must_be_in_one_of_the_tables_whether_they_are_files_or_in_a_zip() {
    for is_zipped in [false, true] {
        let scratch = Scratch::new();
        let tables = [("a.csv", SLEPT), ("b.csv", WALKED)];
        let paths = match is_zipped {
            true => vec![scratch.file("both.zip", zip(&tables))],
            false => tables.map(|(name, text)| scratch.file(name, text)).to_vec(),
        };
        let refusal = import(&scratch, &paths, "Walkd").unwrap_err().to_string();
        assert!(refusal.contains("\"Walkd\", which the table lacks, as does every"), "{refusal}");
        assert_eq!(scratch.sealed_bytes(), None);

        import(&scratch, &paths, "Walked").unwrap();
        assert_eq!(scratch.series(Steps), "2025-04-03 950");
        assert_eq!(scratch.series(SleepMinutes), "2025-04-03 420");
    }
}

#[test]
fn a_key_of_plain_json_counts_as_a_column() {
    let scratch = Scratch::new();
    let json = scratch.file("twin.json", r#"{"Walked": {"2025-04-03": 950}}"#);
    import(&scratch, &[scratch.file("a.csv", SLEPT), json], "Walked").unwrap();
    assert_eq!(scratch.series(Steps), "2025-04-03 950");
}

#[test]
fn a_single_table_says_which_columns_it_has() {
    let scratch = Scratch::new();
    let refusal = import(&scratch, &[scratch.file("b.csv", WALKED)], "Walkd").unwrap_err();
    let expected = r#""Walkd", which the table lacks. Choose among "date", "steps", "Walked"."#;
    assert!(refusal.to_string().ends_with(expected), "{refusal}");
}
