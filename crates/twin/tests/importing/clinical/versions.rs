//! Records that their source corrects or withdraws.

use std::collections::BTreeMap;

use codec::{Decode, Encode};
use rand::{Rng, SeedableRng, rngs::StdRng, seq::SliceRandom};
use serde_json::json;
use twinmarket_protocol::Metric::HeartRate;

use super::resources::*;

#[test]
fn a_record_entered_in_error_stops_counting() {
    let in_error = json!({"status": "entered-in-error"});
    let stripped = json!({"resourceType": "Observation", "id": "a", "status": "entered-in-error"});
    for withdrawal in [with(pulse("a", 160), in_error.clone()), about(stripped, "Patient/p")] {
        let scratch = in_either_order(&[bundle([pulse("a", 160), pulse("b", 60)]), withdrawal]);
        assert_eq!(scratch.series(HeartRate), "2025-04-03 60");
    }
    let without_id = in_either_order(&[pulse("", 160), with(pulse("", 160), in_error)]);
    assert_eq!(without_id.series(HeartRate), "");

    for id in ["c", ""] {
        let diagnosis = with(asthma("2011", "active"), json!({"id": id}));
        let in_error =
            json!({"clinicalStatus": null, "verificationStatus": concept("entered-in-error")});
        let scratch = in_either_order(&[diagnosis.clone(), with(diagnosis, in_error)]);
        assert_eq!(scratch.timeline().conditions(), []);
    }
}

#[test]
fn withdrawing_a_duplicate_or_another_clinics_record_leaves_the_original() {
    let withdrawn = |id| with(pulse(id, 60), json!({"status": "entered-in-error"}));
    let scratch =
        in_either_order(&[pulse("a", 60), withdrawn("b"), about(withdrawn("a"), "Patient/q")]);
    assert_eq!(scratch.series(HeartRate), "2025-04-03 60");
}

#[test]
fn a_correction_replaces_the_value_and_the_day() {
    let moved = with(pulse("a", 70), json!({"effectiveDateTime": "2025-04-02"}));
    let by_status = [pulse("a", 170), with(moved.clone(), json!({"status": "corrected"}))];
    let withdrawn = with(pulse("a", 170), json!({"status": "entered-in-error"}));
    let by_time = [
        updated(pulse("a", 170), "2025-04-04"),
        updated(withdrawn, "2025-04-05"),
        updated(moved, "2025-04-06"),
    ];
    for files in [&by_status[..], &by_time] {
        assert_eq!(in_either_order(files).series(HeartRate), "2025-04-02 70");
    }
}

#[test]
fn a_history_can_delete() {
    let history = json!({"resourceType": "Bundle", "type": "history", "entry": [
        {"request": {"method": "DELETE", "url": "Observation/a/_history/2"}},
        {"resource": pulse("a", 160)},
        {"resource": pulse("b", 60)},
    ]});
    assert_eq!(twin_of([history]).series(HeartRate), "2025-04-03 60");
}

#[test]
fn the_order_of_files_never_matters() {
    for seed in 0..20 {
        let mut rng = StdRng::seed_from_u64(seed);
        let mut resource = || {
            let value = rng.gen_range(60..64);
            let mut pick = |options: &[&'static str]| *options.choose(&mut rng).unwrap();
            let one = match pick(&["pulse", "asthma"]) {
                "pulse" => with(
                    pulse("", value),
                    json!({"status": pick(&["final", "amended", "cancelled"])}),
                ),
                _ => with(
                    asthma(
                        pick(&["", "2011", "2011-11-10", "2015"]),
                        pick(&["active", "resolved"]),
                    ),
                    json!({"verificationStatus": concept(pick(&["confirmed", "confirmed", "refuted"]))}),
                ),
            };
            updated(
                with(one, json!({"id": pick(&["", "a", "b"])})),
                pick(&["", "2025-05-01", "2025-05-02"]),
            )
        };
        let mut files: Vec<_> =
            (0..4).map(|_| bundle([resource(), resource(), resource()])).collect();
        let expected = in_either_order(&files).plain_bytes();
        files.shuffle(&mut rng);
        assert_eq!(twin_of(files).plain_bytes(), expected, "seed {seed}");
    }
}

/// Built from the layout in src/store.rs, so that a change to the stored format cannot pass.
#[test]
fn statements_are_stored_as_documented() {
    let diagnosis = with(asthma("2011", "active"), json!({"id": "c"}));
    let scratch = twin_of([pulse("a", 60), diagnosis].map(|one| updated(one, "2025-06-01")));
    let sections = BTreeMap::<String, Vec<u8>>::decode(&mut &scratch.plain_bytes()[..]).unwrap();

    let (at, made) = (1_743_670_800_i64, 1_748_779_200_i64);
    let versions = |id: &'static str| vec![((id, Some(made * 1_000), 1_u8), made)];
    let none = Vec::<u8>::new();
    let reading = (1_u8, 0_u8, at, at, 3_600_i32, 60_000_i64);
    assert_eq!(
        sections["readings"],
        (vec![(reading, versions("p Observation/a"))], &none).encode()
    );
    let texts = [SNOMED, "195967001", "Asthma", "2011", "active"].map(Some);
    let condition = (texts, [None::<&str>; 4], &none);
    assert_eq!(
        sections["conditions"],
        (vec![(condition, versions("p Condition/c"))], &none).encode()
    );
    assert_eq!(sections["patient_ids"], vec!["p"].encode());
}
