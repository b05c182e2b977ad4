//! Codes, units, dates and questionnaires.

use serde_json::{Value, json};
use twinmarket_protocol::Metric::*;
use twinmarket_twin::SkipReason::*;

use super::resources::{bundle, observation, pulse, twin_of, with};
use crate::support::{Scratch, skipped};

fn during(resource: Value, start: &str, end: &str) -> Value {
    let at = |time| format!("2025-04-{time}:00+02:00");
    with(
        resource,
        json!({"effectiveDateTime": null, "effectivePeriod": {"start": at(start), "end": at(end)}}),
    )
}

#[test]
fn units_are_converted() {
    for (code, value, unit, metric, expected) in [
        ("8867-4", json!(61), "{beats}/min", HeartRate, 61),
        ("8867-4", json!(1.5), "/s", HeartRate, 90),
        ("40443-4", json!("58,2"), "bpm", RestingHeartRate, 58),
        ("41950-7", json!(9000), "/(24.h)", Steps, 9000),
        ("55423-8", json!(700), "{steps}", Steps, 700),
        ("93832-4", json!(7.5), "h", SleepMinutes, 450),
        ("93832-4", json!(25_200), "s", SleepMinutes, 420),
        ("44261-6", json!(14), "{score}", Phq9, 14),
    ] {
        for at in ["2025-04-03", "2025-04-03T23:30:00-07:00", "2025-04-03 00:30:00.5+0900"] {
            let scratch = twin_of([observation(code, at, value.clone(), unit)]);
            assert_eq!(scratch.series(metric), format!("2025-04-03 {expected}"), "{unit} {at}");
        }
    }
}

#[test]
fn what_cannot_be_used_is_counted_with_its_reason() {
    let day = "2025-04-03";
    let less_than = json!({"valueQuantity": {"value": 40, "comparator": "<"}});
    for (resource, reason) in [
        (observation("8867-4", day, 60, "kg"), UnknownUnit),
        (observation("93832-4", day, 8, ""), UnknownUnit),
        (observation("41950-7", day, 9000, "/wk"), UnknownUnit),
        (observation("41950-7", day, "8,421", "/d"), UnreadableValue),
        (with(pulse("a", 60), less_than), UnreadableValue),
        (observation("8867-4", "2025-04", 60, "/min"), UnreadableDate),
        (observation("8867-4", "2025-02-30", 60, "/min"), UnreadableDate),
        (observation("8867-4", "9999-12-30T10:00:00Z", 60, "/min"), ImplausibleTime),
        (during(observation("55423-8", "", 50_000, "1"), "01T00:00", "08T00:00"), ImplausibleTime),
        (observation("8867-4", day, 1e300, "/min"), ImplausibleValue),
        (with(pulse("a", 60), json!({"status": "cancelled"})), Voided),
        (observation("8310-5", day, 37, "Cel"), OtherKind),
    ] {
        let scratch = Scratch::new();
        assert_eq!(skipped(&scratch.import(resource.to_string())), [(reason, 1)], "{resource}");
        assert_eq!(scratch.timeline().days().len(), 0);
    }
}

#[test]
fn parts_of_a_day_add_up_and_repeats_do_not() {
    let steps = |value, start, end| during(observation("55423-8", "", value, "1"), start, end);
    let sleep = |value, start, end| during(observation("93832-4", "", value, "min"), start, end);
    let scratch = twin_of([bundle([
        steps(1000, "03T09:00", "03T10:00"),
        steps(1000, "03T09:00", "03T10:00"),
        steps(500, "03T15:00", "03T16:00"),
        sleep(400, "02T23:00", "03T07:00"),
        sleep(380, "02T23:30", "03T06:30"),
        sleep(30, "03T14:00", "03T14:30"),
    ])]);
    assert_eq!(scratch.series(Steps), "2025-04-03 1500");
    assert_eq!(scratch.series(SleepMinutes), "2025-04-03 430");
}

#[test]
fn the_most_specific_code_counts_and_so_do_components() {
    let both = json!({"code": {"coding": [{"code": "8867-4"}, {"code": "40443-4"}]}});
    let panel = observation("85354-9", "2025-04-04", 0, "");
    let scratch =
        twin_of([with(pulse("a", 55), both), with(panel, json!({"component": [pulse("", 80)]}))]);
    assert_eq!(scratch.series(RestingHeartRate), "2025-04-03 55");
    assert_eq!(scratch.series(HeartRate), "2025-04-04 80");
}

#[test]
fn mood_has_a_code_of_our_own() {
    let code = json!({"code": {"coding": [{"system": "urn:twinmarket:metric", "code": "mood"}]}});
    let scratch = twin_of([with(observation("", "2025-04-03", -40, "{score}"), code)]);
    assert_eq!(scratch.series(Mood), "2025-04-03 -40");
}

#[test]
fn a_phq9_without_a_total_is_the_sum_of_all_nine_answers() {
    let questions = "44250-9 44255-8 44259-0 44254-1 44251-7 44258-2 44252-5 44253-3 44260-8";
    let answers = ["LA6571-9", "LA6570-1", "LA6569-3"].into_iter().cycle();
    let item = |(id, code)| json!({"linkId": format!("/{id}"), "answer": [{"valueCoding": {"code": code}}]});
    let items: Vec<_> = questions.split(' ').zip(answers).map(item).collect();
    let response = |items: &[Value]| {
        json!({
            "resourceType": "QuestionnaireResponse", "status": "completed", "authored": "2025-04-03",
            "item": [{"linkId": "group", "item": items}],
        })
    };
    assert_eq!(twin_of([response(&items)]).series(Phq9), "2025-04-03 18");
    let reasons =
        |count: usize| skipped(&Scratch::new().import(response(&items[..count]).to_string()));
    assert_eq!(reasons(8), [(UnreadableValue, 1)]);
    assert_eq!(reasons(2), [(OtherKind, 1)]);
}
