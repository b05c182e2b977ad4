//! Databases that are unusual, damaged or crafted.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_protocol::Metric;
use twinmarket_twin::SkipReason;

use super::{
    health_connect::{at, database, step_table},
    warnings,
};
use crate::support::{Scratch, skipped};

fn one_walk() -> Vec<u8> {
    database(&step_table(&[(10.0, 11.0, 900, 1)]))
}

#[test]
fn a_header_in_write_ahead_mode_is_read() {
    let mut file = one_walk();
    file[18..20].fill(2);
    assert_eq!(Scratch::with([file]).series(Metric::Steps), "2025-04-03 900");
}

#[test]
fn an_endless_view_and_a_virtual_table_are_not_read() {
    let report = Scratch::new().import(database(
        "CREATE VIEW steps_record_table AS
           WITH RECURSIVE n(count) AS (SELECT 1 UNION ALL SELECT count FROM n) SELECT count FROM n;
         CREATE VIRTUAL TABLE resting_heart_rate_record_table USING fts5(time, beats_per_minute);
         INSERT INTO resting_heart_rate_record_table VALUES (1743634800000, 60);",
    ));
    assert_eq!(report.files[0].read, 0);
    assert!(warnings(&report).contains("no ordinary table"));
}

#[test]
fn a_generated_column_is_not_evaluated_and_a_tables_name_is_not_sql() {
    let report = Scratch::new().import(database(&format!(
        r#"CREATE TABLE steps_record_table (start_time, end_time, count AS (40 + 2));
           INSERT INTO steps_record_table VALUES ({0}, {0});
           CREATE TABLE "x""; DROP TABLE y; --_record_table" (a);
           INSERT INTO "x""; DROP TABLE y; --_record_table" VALUES (1);
           CREATE TRIGGER t AFTER INSERT ON steps_record_table BEGIN SELECT 1; END;"#,
        at(10.0)
    )));
    assert_eq!(skipped(&report), [(SkipReason::OtherKind, 1), (SkipReason::UnreadableValue, 1)]);
}

#[test]
fn a_cut_damaged_or_foreign_database_is_refused() {
    let (scratch, mut file) = (Scratch::new(), one_walk());
    assert!(scratch.refusal(&file[..file.len() - 100]).contains("truncated"));
    let last_page = file.len() - 4_096;
    file[last_page..].fill(0xff);
    assert!(scratch.refusal(file).contains("the database is damaged"));
    assert!(scratch.refusal(database("CREATE TABLE bookmarks (url)")).contains("not recognised"));
    assert_eq!(scratch.sealed_bytes(), None);
}

#[test]
fn changed_bytes_give_a_result_or_a_refusal() {
    let (scratch, clean, mut rng) = (Scratch::new(), one_walk(), StdRng::seed_from_u64(1));
    let used: Vec<_> = (0..clean.len()).filter(|&index| clean[index] != 0).collect();
    let refused = (0..300).filter(|_| {
        let mut file = clean.clone();
        for _ in 0..3 {
            file[used[rng.gen_range(0..used.len())]] = rng.r#gen();
        }
        scratch.try_import(file).is_err()
    });
    assert!((1..300).contains(&refused.count()));
}
