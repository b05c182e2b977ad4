//! The same export, as other phones, editors and tools write it.

use twinmarket_protocol::Metric::{HeartRate, SleepMinutes, Steps};

use crate::support::{Scratch, export, pulse, skipped, sleep, steps};

fn clean() -> String {
    export(&[
        steps("Montre été", "13:00", "13:10", "120.5"),
        steps("Montre été", "14:00", "14:10", "79.5"),
        pulse("Montre été", "13:00", "72.25"),
        sleep("Montre été", "02 23:00", "03 06:00", "AsleepCore"),
    ])
}

/// Importing it after the clean file changes nothing only if every field was read the same.
#[track_caller]
fn assert_reads_as_clean(variant: impl AsRef<[u8]>) {
    assert_ne!(variant.as_ref(), clean().as_bytes());
    let report = Scratch::with([clean()]).import(variant);
    assert_eq!((report.files[0].repeated, skipped(&report), report.changed), (4, vec![], false));
}

fn with_prolog(prolog: &str) -> String {
    clean().replace("<HealthData ", &format!("{prolog}\n<HealthData "))
}

#[test]
fn the_clean_file() {
    let scratch = Scratch::with([clean()]);
    let values = [Steps, HeartRate, SleepMinutes].map(|metric| scratch.value(metric, "2025-04-03"));
    assert_eq!(values, [Some(200), Some(72), Some(420)]);
}

#[test]
fn encodings() {
    assert_reads_as_clean(format!("\u{feff}{}", clean()));
    for text in [clean(), format!("\u{feff}{}", clean())] {
        assert_reads_as_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_reads_as_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    assert_reads_as_clean(clean().chars().map(|latin1| latin1 as u8).collect::<Vec<_>>());
}

#[test]
fn line_ends_and_spacing() {
    for line_end in ["\r\n", "\r", "", "\n\n\t"] {
        assert_reads_as_clean(clean().replace('\n', line_end));
    }
    assert_reads_as_clean(format!("\n {}", clean().replace("=\"", " =\n\"").replace("/>", " />")));
}

#[test]
fn quotes_order_and_entities() {
    assert_reads_as_clean(clean().replace('"', "'"));
    let type_last = clean().lines().fold(String::new(), |text, line| {
        match line.strip_prefix(" <Record ").and_then(|rest| rest.split_once(' ')) {
            Some((kind, rest)) => text + "<Record " + &rest.replace("/>", &format!(" {kind}/>")),
            None => text + line,
        }
    });
    assert_reads_as_clean(type_last);
    assert_reads_as_clean(clean().replace('é', "&#xe9;").replace('+', "&#43;"));
    assert_reads_as_clean(clean().replace("unit=", "device=\"<<HKDevice>, it's />\" unit="));
}

#[test]
fn numbers_and_units() {
    assert_reads_as_clean(clean().replace(".5", ",5").replace(".25", ",25"));
    assert_reads_as_clean(clean().replace("120.5", " 1.205e2 "));
    let per_second = pulse("Strap", "09:00", "1.5").replace("count/min", "count/s");
    assert_eq!(Scratch::with([export(&[per_second])]).series(HeartRate), "2025-04-03 90");
}

#[test]
fn a_comma_that_could_group_thousands_is_pointed_out() {
    let report = Scratch::new().import(export(&[steps("Watch", "09:00", "09:10", "1,234")]));
    assert!(report.to_string().contains("read as a decimal mark"), "{report}");
}

#[test]
fn timestamps() {
    for written in ["2025-04-03 1:00:00\u{202f}PM +0100", "2025-04-03T13:00:00+01:00"] {
        assert_reads_as_clean(clean().replace("2025-04-03 13:00:00 +0100", written));
    }
    assert_reads_as_clean(clean().replace("+0100", "+01:00"));
}

#[test]
fn a_malformed_dtd_is_skipped() {
    assert_reads_as_clean(with_prolog(
        "<!DOCTYPE HealthData [\n<!-- it's ]> <Record/> -->\n<!ATTLIST Eye side CDATA #IMPLIED\n\
         <!ELEMENT Lens EMPTY>\n>\n>\n]>",
    ));
}

#[test]
fn declared_entities_are_never_expanded() {
    let prolog = "<!DOCTYPE HealthData [<!ENTITY n \"500\"><!ENTITY tag '<Other/>'>]>";
    let scratch = Scratch::new();
    let report = scratch.import(with_prolog(prolog).replace("79.5", "&n;").replace("120.5", "7"));
    assert_eq!(scratch.series(Steps), "2025-04-03 7");
    assert_eq!(report.files[0].skipped[0].count, 1);
}

#[test]
fn comments_and_children_are_not_records() {
    let hidden = steps("Watch", "20:00", "20:10", 999);
    let extras = format!("<!-- {hidden} --><Note><![CDATA[{hidden}]]></Note></HealthData>");
    assert_reads_as_clean(clean().replace("</HealthData>", &extras));
    assert_reads_as_clean(clean().replace("25\"/>", "25\"><MetadataEntry value=\"1\"/></Record>"));
}

#[test]
fn a_record_is_read_wherever_a_buffer_ends() {
    let record = steps("Watch", "09:00", "09:10", 700);
    let scratch = Scratch::new();
    let before_record = export(&[]).len() - "</HealthData>\n".len();
    for inside in 0..record.len() + 15 {
        let padding = " ".repeat((128 << 10) - before_record - inside);
        let report = scratch.import(export(&[padding, record.clone()]));
        assert_eq!((report.files[0].read, skipped(&report)), (1, vec![]));
    }
    assert_eq!(scratch.series(Steps), "2025-04-03 700");
}
