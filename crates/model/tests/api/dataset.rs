//! Files that are read, however they were saved.

use twinmarket_model::{Columns, Example};
use twinmarket_protocol::Feature::{self, HeartRate, Incident, Sex, SleepMinutes, Steps};

use crate::support::{columns, read};

const PLAIN: &str = "steps,sleep_hours,sex,ill\n9747,7.5,female,1\n812,,male,0\n";

fn values(bytes: impl AsRef<[u8]>, feature: Feature, columns: &Columns) -> Vec<Option<f64>> {
    let data = read(bytes, &[feature], columns).expect("a readable file");
    data.sites[""].iter().map(|person| person.value(feature)).collect()
}

#[track_caller]
fn assert_reads_as_plain(bytes: impl AsRef<[u8]>) {
    let features = [Steps, SleepMinutes, Sex];
    let data = read(bytes, &features, &columns(|_| {})).expect("a readable file");
    let row = |person: &Example| (features.map(|feature| person.value(feature)), person.label());
    let rows: Vec<_> = data.sites[""].iter().map(row).collect();
    let first = ([Some(9_747.0), Some(450.0), Some(1.0)], true);
    assert_eq!(rows, [first, ([Some(812.0), None, Some(0.0)], false)]);
    assert_eq!(data.unlabelled, 0);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    for text in [PLAIN.to_owned(), format!("\u{feff}{PLAIN}")] {
        assert_reads_as_plain(&text);
        assert_reads_as_plain(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_reads_as_plain(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    assert_reads_as_plain(PLAIN.replace('\n', "\r\n"));
    assert_reads_as_plain(PLAIN.replace('\n', "\r"));
    assert_reads_as_plain(PLAIN.trim_end());
    assert_reads_as_plain([b"Universit\xe4t\n", PLAIN.as_bytes()].concat());
}

#[test]
fn separators_titles_and_blank_rows_do_not_matter() {
    for separator in [";", "\t", "|", " , "] {
        assert_reads_as_plain(PLAIN.replace(',', separator));
    }
    assert_reads_as_plain(format!("Study of steps, 2024,,,,\n\n{PLAIN}"));
    assert_reads_as_plain(format!("sep=;\n{}", PLAIN.replace(',', ";")));
    assert_reads_as_plain(PLAIN.replace('\n', "\n\n,,,\n"));
    assert_reads_as_plain(PLAIN.replace('\n', ",\n"));
    assert_reads_as_plain(PLAIN.replace("812", "steps,sleep_hours,sex,ill\n812"));
}

#[test]
fn names_and_values_may_be_spelt_in_the_usual_ways() {
    assert_reads_as_plain("Step-Count,Sleep (h),GENDER,Ill\n9747.0,7.50,F,Yes\n812,NA,m,FALSE\n");
    assert_reads_as_plain("steps;Sleep Minutes;sex;ill\n9 747;450;1;1,0\n8.12e2;n/a;0;no\n");
    assert_reads_as_plain("steps;sleep_hours;sex;ill\n9.747;7,5;f;1\n812;;m;0\n");
    assert_reads_as_plain(PLAIN.replace("9747", "\"9,747\""));
    let plain = columns(|_| {});
    assert_eq!(values("sex,ill\nother,1\nUnknown,0\nf,0", Sex, &plain), [None, None, Some(1.0)]);
    assert_eq!(values("incident,ill\nyes,1\n0,0", Incident, &plain), [Some(1.0), Some(0.0)]);
}

#[test]
fn a_mark_before_three_digits_follows_the_file_or_else_the_range() {
    let first = |text, feature| values(text, feature, &columns(|_| {}))[0];
    assert_eq!(first("steps;ill\n9,750;1\n800,5;0", Steps), Some(9.75));
    assert_eq!(first("steps;ill\n9,750;1\n800.5;0", Steps), Some(9_750.0));
    assert_eq!(first("steps;ill\n9,750;1", Steps), Some(9_750.0));
    assert_eq!(first("sleep_hours;ill\n7,125;1", SleepMinutes), Some(427.5));
}

#[test]
fn an_exact_name_beats_an_alias_and_a_renaming_beats_both() {
    let text = "pulse,heart_rate,Kip (hours),kip,sleep_hours,ill\n60,70,6,400,8,1\n";
    let renamed = |feature, name: &str| {
        values(text, feature, &columns(|columns| columns.renamed = vec![(feature, name.into())]))
    };
    assert_eq!(values(text, HeartRate, &columns(|_| {})), [Some(70.0)]);
    assert_eq!(renamed(HeartRate, "PULSE"), [Some(60.0)]);
    assert_eq!(renamed(SleepMinutes, "sleep-hours"), [Some(480.0)]);
    assert_eq!(renamed(SleepMinutes, "kip hours"), [Some(360.0)]);
    assert_eq!(renamed(SleepMinutes, "kip"), [Some(400.0)]);
}

#[test]
fn rows_go_to_their_site_or_the_hold_out_or_are_counted() {
    let text = "id,clinic,part,steps,ill\n1,Zürich,train,100,1\n2,Bern,train,200,0\n3,Bern,train,,1\n\
                4,Chur,Test,400,0\n5,,test,500,1\n,Bern,train,600,\n,Chur,test,700,NA\n";
    let columns = columns(|columns| {
        columns.site = Some("Clinic".into());
        columns.held_out = Some(("part".into(), "test".into()));
    });
    let data = read(text, &[Steps], &columns).unwrap();
    let steps = |people: &[Example]| people.iter().map(|one| one.value(Steps)).collect::<Vec<_>>();
    let sites: Vec<_> =
        data.sites.iter().map(|(site, people)| (&site[..], steps(people))).collect();
    assert_eq!(sites, [("Bern", vec![Some(200.0), None]), ("Zürich", vec![Some(100.0)])]);
    assert_eq!((steps(&data.held_out), data.unlabelled), (vec![Some(400.0), Some(500.0)], 2));
}
