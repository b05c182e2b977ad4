//! One table, saved in the ways that people save it.

use twinmarket_twin::{DateOrder, DecimalMark, SkipReason};

use super::{assert_refused, attempt, map, read, read_with};
use crate::support::{Scratch, skipped};

const CLEAN: &str = "Date,Steps,Sleep (h)\n2025-04-03,12000,7.5\n2025-04-15,950,6.25\n";
const RESULT: &str =
    "steps: 2025-04-03 12000, 2025-04-15 950\nsleep_minutes: 2025-04-03 450, 2025-04-15 375";

#[test]
fn every_layout_gives_the_clean_result() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let files = [
        CLEAN.to_owned(),
        CLEAN.to_uppercase(),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",\r\n,,,\r\n\r\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace("12000", " \"12,000\" "),
        CLEAN.replace("12000", "1.2E+04"),
        CLEAN.replace("12000", "１２０００"),
        CLEAN.replace("7.5", "7:30").replace("6.25", "6 h 15 min"),
        CLEAN.replace("7.5", "7h30").replace("6.25", "375 min"),
        CLEAN.replace(" (h)", "\n,count,h"),
        european.replace("12000", "12.000"),
        european.replace("12000", "12\u{202f}000"),
        format!("\u{feff}sep=;\n{european}"),
        format!("My diary, April\nDate,2025-05-01\n\n{CLEAN}Total,12950,13.75\n"),
    ];
    for file in files {
        assert_eq!(read(&file), RESULT, "{file}");
    }
}

#[test]
fn other_encodings_give_the_clean_result() {
    let utf16: Vec<_> =
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(utf16), RESULT);
    assert_eq!(read(b"Fecha;Sue\xf1o (horas)\n2025-04-03;7,5"), "sleep_minutes: 2025-04-03 450");
    let russian = b"\xc4\xe0\xf2\xe0;\xd8\xe0\xe3\xe8\n2025-04-03;950\n";
    let result = read_with(russian, |options| options.encoding = Some("windows-1251".into()));
    assert_eq!(result, "steps: 2025-04-03 950");
}

#[test]
fn every_spelling_of_a_date_gives_the_clean_result() {
    let spellings = [
        ("03/04/2025", "15/04/2025"),
        ("4/3/25", "4/15/25"),
        ("03.04.25", "15.04.25"),
        ("2025/4/3", "20250415"),
        ("3-Apr-25", "\"Tuesday, April 15th, 2025\""),
        ("3 avril 2025", "mar. 15 de abril de 2025"),
        ("2025年4月3日", "2025-04-15T23:30:00-08:00"),
        ("4/3/2025 11:05 PM", "4/15/2025 0:00"),
        ("45750", "45762.75"),
        ("1743638400", "1744675200000"),
    ];
    for (third, fifteenth) in spellings {
        let file = CLEAN.replace("2025-04-03", third).replace("2025-04-15", fifteenth);
        assert_eq!(read(&file), RESULT, "{file}");
    }
}

#[test]
fn a_date_that_nothing_settles_asks_for_its_order() {
    let file = "Diary\r\n\r\nDay,Steps\r\n\r\n03/04/2026,950\r\n";
    assert_refused(file, &["line 5, column \"Day\"", "--date-order"]);
    let with = |order| read_with(file, |options| options.date_order = Some(order));
    assert_eq!(with(DateOrder::DayMonthYear), "steps: 2026-04-03 950");
    assert_eq!(with(DateOrder::MonthDayYear), "steps: 2026-03-04 950");

    assert_refused(
        "date,steps\n13/04/2025,1\n04/14/2025,2\n",
        &["line 2", "line 3", "--date-order"],
    );
    assert_refused("date,steps\n25/04/13,1\n25/04/14,2\n", &["--date-order"]);
    assert_refused("date,steps\n3 Apr,1\n4 Apr,2\n", &["line 2", "not a whole date"]);
}

#[test]
fn a_unix_time_needs_a_zone() {
    // 2025-04-03T23:00:00Z.
    let file = "timestamp,steps\n1743721200,950\n";
    assert_refused(file, &["line 2", "--time-zone"]);
    let result = read_with(file, |options| options.time_zone = Some("+02:00".into()));
    assert_eq!(result, "steps: 2025-04-04 950");
}

#[test]
fn a_number_that_nothing_settles_asks_for_its_mark() {
    let file = "date;steps\n2025-04-03;1.234\n";
    assert_refused(file, &["line 2, column \"steps\"", "--decimal"]);
    assert!(!Scratch::new().refusal(file).contains("1.234"));
    let with = |mark| read_with(file, |options| options.decimal = Some(mark));
    assert_eq!(with(DecimalMark::Comma), "steps: 2025-04-03 1234");
    assert_eq!(with(DecimalMark::Point), "steps: 2025-04-03 1");

    assert_refused("date,steps,sleep_h\n2025-04-03,8.421,7.5\n", &["--decimal"]);
    assert_eq!(read("date,pulse\n2025-04-03,61.250\n"), "heart_rate: 2025-04-03 61");
}

#[test]
fn cells_that_may_have_slipped_are_refused() {
    assert_refused("date,steps,pulse\n2025-04-03,12,000,61\n", &["line 2", "more cells"]);
    assert_refused("date,steps,pulse\n2025-04-03,950,61\n2025-04-04,12,100,\n", &["line 3"]);
    assert_refused(
        "date,steps,note\n2025-04-03,9,\"a\n2025-04-04,8,b\n",
        &["line 2", "never closed"],
    );
    assert_refused("date,steps\n2025-04-03,9\nDate,Weight\n2025-04-03,70\n", &["second table"]);
}

#[test]
fn every_value_is_kept_or_skipped_with_a_reason() {
    let report = Scratch::new().import(
        "date,steps,pulse\n2025-04-03,950,#N/A\n2025-04-04,-5,\n2025-02-30,1,60\n2205-04-03,1,\n\
         Total,947,\n",
    );
    assert_eq!((report.files[0].read, report.files[0].merged), (7, 1));
    let expected = [
        (SkipReason::OtherKind, 1),
        (SkipReason::UnreadableValue, 1),
        (SkipReason::UnreadableDate, 2),
        (SkipReason::ImplausibleValue, 1),
        (SkipReason::ImplausibleTime, 1),
    ];
    assert_eq!(skipped(&report), expected);
}

#[test]
fn no_cell_makes_the_reader_panic_or_lose_the_other_rows() {
    let cells = [
        "1e308",
        "-1e308",
        "9999999999999999999:99",
        "é:é",
        ":",
        "h",
        "1,,",
        "-",
        "99/99/99",
        "9999-12-31",
        "0000-01-01",
        "2999999999",
        "1.２.x",
        "'",
        "pt",
        "1e308 h",
        "\u{0}",
    ];
    for cell in cells {
        let file = format!(
            "date;time;steps;z;m\n2025-04-03;;950\n{cell};;1\n2025-04-04;{cell};;{cell};{cell}\n"
        );
        let (scratch, outcome) = attempt(&file, |options| {
            map(&[("sleep_hours", "z"), ("mood:1..5", "m")])(options);
            options.time_zone = Some("+00:00".into());
        });
        assert!(outcome.is_ok(), "{cell}: {outcome:?}");
        assert_eq!(super::contents(&scratch), "steps: 2025-04-03 950", "{cell}");
    }
}

#[test]
fn a_negative_number_may_be_written_as_accountants_do() {
    for mood in ["-20", "(20)", "20-", "\u{2212}20"] {
        assert_eq!(read(format!("date,mood\n2025-04-03,{mood}\n")), "mood: 2025-04-03 -20");
    }
}
