//! Files that others published. The expected codes and dates stand in the files, and
//! tests/reference/test_public_data.py counts the resources of the larger bundles.

use twinmarket_protocol::{
    Feature, Measure,
    Metric::{HeartRate, Phq9},
};
use twinmarket_test_kit::{needs, public_file};
use twinmarket_twin::{ImportReport, SkipReason::*};

use super::resources::{listed, warnings};
use crate::support::{Scratch, skipped, window};

fn import(name: &str) -> (Scratch, ImportReport) {
    let (scratch, paths) = (Scratch::new(), [public_file(name)]);
    let report = scratch.import_paths(&paths).expect("the import succeeds");
    let file = &report.files[0];
    let left_out: u64 = file.skipped.iter().map(|entry| entry.count).sum();
    assert_eq!(file.read, file.merged + file.repeated + left_out);
    assert!(!scratch.import_paths(&paths).expect("it succeeds again").changed);
    (scratch, report)
}

#[needs("fhir/synthea_major_depression.json")]
#[test]
fn synthea_depression() {
    let (scratch, report) = import("fhir/synthea_major_depression.json");
    let conditions = listed(&scratch.timeline());
    assert_eq!(conditions.len(), 5);
    assert_eq!(conditions[0], "370143000 1993-01-09 active");
    assert_eq!(conditions.iter().filter(|line| line.ends_with("resolved")).count(), 2);
    let (entries, contained, second_pressures) = (220, 30, 6);
    assert_eq!(
        (report.files[0].read, warnings(&report).as_str()),
        (entries + contained + second_pressures, "")
    );
    let feature = |feature| scratch.timeline().feature(feature, window("2020-01-01", "2020-01-01"));
    assert_eq!([Feature::Age, Feature::Sex, Feature::Incident].map(feature), [46, 0, 0].map(Some));
}

#[needs("fhir/synthea_phq9_phq2_gad7.json")]
#[test]
fn synthea_questionnaires() {
    let (scratch, report) = import("fhir/synthea_phq9_phq2_gad7.json");
    assert_eq!(scratch.timeline().conditions().len(), 28);
    assert_eq!(scratch.series(Phq9), "2017-08-16 3");
    assert_eq!(scratch.value(HeartRate, "2012-07-18"), Some(91));
    let (patient, conditions, heart_rates, phq9) = (1, 28, 24, 1);
    let later_readings = 24 + 27 + 27 + 13 + 12 + 7;
    assert_eq!(report.files[0].merged, patient + conditions + heart_rates + phq9 + later_readings);
    for (measure, days_and_sum) in [
        (Measure::WEIGHT, (23, 1_370)),
        (Measure::SYSTOLIC, (26, 3_115)),
        (Measure::DIASTOLIC, (26, 2_059)),
        (Measure::SPO2, (12, 992)),
        (Measure::GLUCOSE, (12, 883)),
        (Measure::GAD7, (7, 25)),
    ] {
        assert_eq!(scratch.tally(measure), days_and_sum, "{measure}");
    }
}

#[needs(
    "fhir/uscore_phq9_total.json",
    "fhir/uscore_phq9_response.json",
    "fhir/uscore_phq9_panel.json",
    "fhir/uscore_phq9_item9.json"
)]
#[test]
fn us_core_phq9_counts_once() {
    let folder = public_file("fhir");
    let names =
        ["total", "response", "panel", "item9"].map(|part| format!("uscore_phq9_{part}.json"));
    for (name, expected) in names.iter().zip(["2022-11-29 12", "2022-11-29 12", "", ""]) {
        let (scratch, _) = import(&format!("fhir/{name}"));
        assert_eq!(scratch.series(Phq9), expected, "{name}");
    }
    let scratch = Scratch::new();
    let report = scratch.import_paths(&names.map(|name| folder.join(name))).unwrap();
    assert_eq!(report.files.iter().map(|file| file.merged).sum::<u64>(), 1);
    assert_eq!(scratch.series(Phq9), "2022-11-29 12");
}

#[needs(
    "fhir/hl7_heart_rate.json",
    "fhir/hl7_condition.json",
    "fhir/hl7_condition_onset_string.json",
    "fhir/hl7_condition_differential.json",
    "fhir/hl7_observation_entered_in_error.json",
    "fhir/hl7_searchset_paging.json"
)]
#[test]
fn hl7_examples() {
    let (scratch, _) = import("fhir/hl7_heart_rate.json");
    assert_eq!(scratch.series(HeartRate), "1999-07-02 44");

    let (scratch, report) = import("fhir/hl7_condition.json");
    assert_eq!(listed(&scratch.timeline()), ["39065001 2012-05-24 active"]);
    assert_eq!(scratch.timeline().conditions()[0].severity.as_deref(), Some("severe"));
    assert_eq!(warnings(&report), "");

    let timeline = import("fhir/hl7_condition_onset_string.json").0.timeline();
    assert_eq!(listed(&timeline), ["- - active"]);
    assert_eq!(timeline.conditions()[0].display.as_deref(), Some("Asthma"));
    assert_eq!(timeline.conditions()[0].onset_text.as_deref(), Some("approximately November 2012"));

    let (scratch, report) = import("fhir/hl7_condition_differential.json");
    assert_eq!(
        (scratch.timeline().conditions().len(), skipped(&report)),
        (0, vec![(Unconfirmed, 1)])
    );
    let (_, report) = import("fhir/hl7_observation_entered_in_error.json");
    assert_eq!(skipped(&report), [(Voided, 1)]);
    let (_, report) = import("fhir/hl7_searchset_paging.json");
    assert!(warnings(&report).contains("one page of a longer search"));
}

#[needs("fhir/bulk", "fhir/bulk_mixed_types.ndjson")]
#[test]
fn bulk_exports_give_one_patient_at_a_time() {
    for (name, patients, id, conditions, read, ignored) in [
        ("fhir/bulk", 13, "79a66c97-6131-3213-f3c9-4606946ab056", 219, 13 + 555, 1),
        (
            "fhir/bulk_mixed_types.ndjson",
            10,
            "5cbc121b-cd71-4428-b8b7-31e53eba8184",
            10,
            // A panel of blood pressure is two records.
            10 + 56 + 1_317 + 102,
            0,
        ),
    ] {
        let path = public_file(name);
        let (scratch, paths) = (Scratch::new(), [path]);
        let refusal = scratch.import_paths(&paths).unwrap_err().to_string();
        assert!(refusal.contains(&format!("{patients} patients")) && refusal.contains("--patient"));
        assert_eq!(scratch.sealed_bytes(), None);

        let report =
            scratch.import_with(&paths, |options| options.patient = Some(id.into())).unwrap();
        assert_eq!(scratch.timeline().conditions().len(), conditions);
        assert_eq!((report.files[0].read, report.files[0].ignored_members), (read, ignored));
        assert_eq!(warnings(&report), "");
    }
}

#[needs("ccda/allscripts.xml", "ccda/greenway.xml", "ccda/kareo.xml")]
#[test]
fn ccda_problems() {
    let allscripts =
        ["40930008 2010-04-15 active", "35489007 2011-11-10 active", "36971009 2012-09-20 active"];
    let greenway = [
        "195967001 - active",
        "363746003 2011-10-28 resolved",
        "59621000 2012-03-30 active",
        "233604007 2013-01-21 active",
    ];
    let kareo = ["40930008 2012-08-05 active", "10509002 2012-10-02 active"];
    for (name, expected) in
        [("allscripts", &allscripts[..]), ("greenway", &greenway), ("kareo", &kareo)]
    {
        let (scratch, report) = import(&format!("ccda/{name}.xml"));
        assert_eq!(listed(&scratch.timeline()), expected);
        assert_eq!(warnings(&report), "", "{name}");
    }
}

#[needs("ccda/practicefusion.xml")]
#[test]
fn ccda_negated_problem_and_zero_heart_rate() {
    let (scratch, report) = import("ccda/practicefusion.xml");
    assert_eq!(
        (scratch.timeline().conditions().len(), scratch.series(HeartRate).as_str()),
        (0, "")
    );
    // 160 lb, and 116 over 72.
    let vitals = [Measure::WEIGHT, Measure::SYSTOLIC, Measure::DIASTOLIC];
    assert_eq!(vitals.map(|measure| scratch.values(measure)), [[73], [116], [72]]);
    assert!(skipped(&report).ends_with(&[(ImplausibleValue, 1), (Voided, 1)]));
}
