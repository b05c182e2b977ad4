//! Whose resources are taken.

use serde_json::{Value, json};
use twinmarket_protocol::Metric::{HeartRate, Steps};
use twinmarket_twin::SkipReason::OtherPerson;

use super::resources::*;
use crate::support::{Scratch, export, me, skipped, steps, zip};

fn choosing(id: &str, file: &Value) -> Result<String, String> {
    let scratch = Scratch::new();
    let paths = [scratch.file("upload", file.to_string())];
    let outcome = scratch.import_with(&paths, |options| options.patient = Some(id.into()));
    outcome.map(|_| scratch.series(HeartRate)).map_err(|error| error.to_string())
}

#[test]
fn several_patients_are_never_merged() {
    let file = bundle((1..=7).map(|n| about(pulse("a", 60 + n), &format!("Patient/p{n}"))));
    let scratch = Scratch::new();
    assert!(
        scratch.refusal(file.to_string()).ends_with("--patient ID: p1, p2, p3, p4, p5 and 2 more.")
    );
    assert_eq!(scratch.sealed_bytes(), None);
    assert_eq!(choosing("p3", &file).unwrap(), "2025-04-03 63");
    assert_eq!(choosing("Patient/p7", &file).unwrap(), "2025-04-03 67");
    assert!(choosing("p8", &file).unwrap_err().contains("no patient with that id"));
}

#[test]
fn every_way_of_pointing_to_a_patient_finds_them() {
    let known =
        with(patient("p", "1980"), json!({"identifier": [{"system": "urn:mrn", "value": "77"}]}));
    for subject in [
        json!({"reference": "urn:uuid:1234"}),
        json!({"reference": "https://fhir.invalid/r4/Patient/p/_history/3"}),
        json!({"reference": "Patient?identifier=urn:mrn|77"}),
        json!({"identifier": {"system": "urn:mrn", "value": "77"}}),
    ] {
        let file = json!({"resourceType": "Bundle", "entry": [
            {"resource": with(pulse("a", 60), json!({"subject": subject}))},
            {"resource": about(pulse("b", 99), "Patient/q")},
            {"resource": with(pulse("c", 99), json!({"subject": null}))},
            {"fullUrl": "urn:uuid:1234", "resource": known},
        ]});
        assert_eq!(choosing("p", &file).unwrap(), "2025-04-03 60", "{subject}");
    }
    let of_a_group = about(pulse("a", 60), "Group/g");
    assert_eq!(skipped(&Scratch::new().import(of_a_group.to_string())), [(OtherPerson, 1)]);
}

#[test]
fn a_contained_id_means_nothing_outside_its_parent() {
    let holding =
        |born| with(about(pulse(born, 60), "#x"), json!({"contained": [patient("x", born)]}));
    let two_people = bundle([holding("1980"), holding("1991")]);
    assert!(Scratch::new().refusal(two_people.to_string()).contains("2 patients"));
    assert_eq!(
        twin_of([bundle([holding("1980"), holding("1980")])]).series(HeartRate),
        "2025-04-03 60"
    );

    let report = |id, status, value| {
        let inner = with(pulse("1", value), json!({"subject": null}));
        about(
            json!({"resourceType": "DiagnosticReport", "id": id, "status": status, "contained": [inner]}),
            "Patient/p",
        )
    };
    let files =
        [report("r", "final", 60), report("s", "final", 160), report("s", "entered-in-error", 160)];
    assert_eq!(in_either_order(&files).series(HeartRate), "2025-04-03 60");
}

#[test]
fn two_people_under_one_id_are_refused_but_a_correction_is_not() {
    let people = [patient("1", "1980-01-01"), patient("1", "1991-05-05")];
    assert!(Scratch::new().refusal(bundle(people.clone()).to_string()).contains("same id"));
    let versions = people
        .into_iter()
        .zip(["1", "2"])
        .map(|(one, n)| with(one, json!({"meta": {"versionId": n}})));
    assert_eq!(Scratch::new().import(bundle(versions).to_string()).files[0].read, 2);
}

#[test]
fn another_patient_draws_a_warning() {
    let warning =
        |file: Value| warnings(&twin_of([patient("p", "1980-01-01")]).import(file.to_string()));
    assert!(warning(patient("q", "1991-05-05")).contains("another person"));
    assert!(warning(about(pulse("a", 60), "Patient/q")).contains("another person"));
    assert_eq!(warning(patient("at-another-clinic", "1980")), "");
    assert_eq!(warning(pulse("a", 60)), "");
}

#[test]
fn an_apple_export_holds_one_persons_records_from_several_clinics() {
    let health = export(&[me("1980-01-01", "Female"), steps("Watch", "09:00", "09:10", 700)]);
    let before_r4 = json!({
        "resourceType": "Condition", "patient": {"reference": "Patient/other-clinic"},
        "code": {"text": "Asthma"}, "clinicalStatus": "active", "onsetDateTime": "2011",
    });
    let scratch = Scratch::with([zip(&[
        ("apple_health_export/export.xml", &health),
        ("apple_health_export/clinical-records/Observation-1.json", &pulse("a", 60).to_string()),
        ("apple_health_export/clinical-records/Condition-1.json", &before_r4.to_string()),
    ])]);
    assert_eq!(
        [Steps, HeartRate].map(|metric| scratch.value(metric, "2025-04-03")),
        [Some(700), Some(60)]
    );
    assert_eq!(listed(&scratch.timeline()), ["- 2011 active"]);
}
