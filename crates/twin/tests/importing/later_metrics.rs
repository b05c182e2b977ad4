//! The metrics after the first six, from each source and back out.

use serde_json::{Value, json};
use twinmarket_protocol::{Coded, Measure};
use twinmarket_twin::{ExportFormat, SkipReason};

use crate::{
    clinical::resources::{bundle, in_either_order, observation, twin_of, warnings, with},
    support::{Scratch, export, quantity, skipped},
};

const AT: &str = "2025-04-03T10:00:00+01:00";
const ALL_NINE: &str = "date,steps,active_minutes,hrv_sdnn,hrv_rmssd,weight_kg,systolic,diastolic,\
    spo2,glucose,gad7\n2025-04-03,900,35,48,41,82,121,79,97,104,6\n";

/// Each value, as `metric value`, day after day.
fn held(scratch: &Scratch) -> String {
    let timeline = scratch.timeline();
    let values = timeline.days().flat_map(|day| {
        Measure::ALL.iter().filter_map(move |&one| Some(format!("{one} {}", day.measured(one)?)))
    });
    values.collect::<Vec<_>>().join(", ")
}

fn table(header: &str, cells: &str) -> String {
    format!("date,{header}\n2025-04-03,{cells}\n")
}

fn mapped(file: &str, field: &str, column: &str) -> Result<String, String> {
    let scratch = Scratch::new();
    let outcome = scratch.import_with(&[scratch.file("upload", file)], |options| {
        options.map = vec![(field.into(), column.into())];
    });
    outcome.map(|_| held(&scratch)).map_err(|error| error.to_string())
}

fn exported(scratch: &Scratch, format: ExportFormat) -> String {
    let mut out = Vec::new();
    scratch.timeline().export(format, &mut out).expect("an export");
    String::from_utf8(out).expect("UTF-8")
}

#[test]
fn apples_units_are_converted() {
    for (kind, value, unit, expected) in [
        ("BodyMass", "180", "lb", "weight 82"),
        ("BodyMass", "72400", "g", "weight 72"),
        ("BodyMass", "11,5", "st", "weight 73"),
        ("BloodGlucose", "5.5", "mmol&lt;180.1558800000541&gt;/L", "glucose 99"),
        ("BloodGlucose", "104", "mg/dL", "glucose 104"),
        ("OxygenSaturation", "0.97", "%", "spo2 97"),
        ("OxygenSaturation", "1", "%", "spo2 100"),
        ("OxygenSaturation", "96", "%", "spo2 96"),
        ("HeartRateVariabilitySDNN", "48.6", "ms", "hrv_sdnn 49"),
        ("BloodPressureSystolic", "16", "kPa", "systolic 120"),
        ("AppleExerciseTime", "0.5", "hr", "active_minutes 30"),
        ("BodyMass", "80", "", ""),
        ("BodyMass", "80", "cm", ""),
        ("BodyMassIndex", "24", "count", ""),
        ("LeanBodyMass", "60", "kg", ""),
    ] {
        let record = quantity(kind, "App", ("10:00", "10:00"), value, unit);
        assert_eq!(held(&Scratch::with([export(&[record])])), expected, "{kind} in {unit}");
    }
}

#[test]
fn a_pressure_that_a_correlation_repeats_counts_once() {
    let systolic = |at, value| quantity("BloodPressureSystolic", "Cuff", (at, at), value, "mmHg");
    let repeat = format!("<Correlation>{}</Correlation>", systolic("08:00", "140"));
    let file = export(&[systolic("08:00", "140"), systolic("20:00", "110"), repeat]);
    assert_eq!(held(&Scratch::with([file])), "systolic 125");
}

#[test]
fn exercise_counts_each_minute_once_and_the_ring_is_never_added_to_it() {
    let exercise =
        |source, times, value| quantity("AppleExerciseTime", source, times, value, "min");
    let ring = |day, energy, minutes| {
        format!(
            "<ActivitySummary dateComponents=\"2025-04-{day}\" activeEnergyBurned=\"{energy}\" \
             appleExerciseTime=\"{minutes}\"/>"
        )
    };
    let mut records = vec![
        exercise("Watch", ("10:00", "10:20"), "20"),
        exercise("App", ("10:10", "10:40"), "30"),
    ];
    assert_eq!(held(&Scratch::with([export(&records)])), "active_minutes 40");

    // The watch was worn on the 4th, and not on the 5th.
    records.extend([ring("03", 500, 42), ring("04", 200, 0), ring("05", 0, 0)]);
    assert_eq!(held(&Scratch::with([export(&records)])), "active_minutes 42, active_minutes 0");
}

#[test]
fn fhirs_codes_and_units_are_read() {
    for (code, value, unit, expected) in [
        ("29463-7", 180.0, "[lb_av]", "weight 82"),
        ("3141-9", 3_400.0, "g", "weight 3"),
        ("29463-7", 12.0, "[stone_av]", "weight 76"),
        ("15074-8", 6.3, "mmol/L", "glucose 113"),
        ("2345-7", 1.1, "g/L", "glucose 110"),
        ("2708-6", 0.95, "1", "spo2 95"),
        ("59408-5", 98.0, "%", "spo2 98"),
        ("80404-7", 0.052, "s", "hrv_sdnn 52"),
        ("55411-3", 1.5, "h", "active_minutes 90"),
        ("70274-6", 11.0, "{score}", "gad7 11"),
        ("55411-3", 150.0, "min/wk", ""),
        ("2339-0", 99.0, "", ""),
        ("70274-6", 22.0, "{score}", ""),
    ] {
        assert_eq!(held(&twin_of([observation(code, AT, value, unit)])), expected, "{code} {unit}");
    }
}

#[test]
fn a_panels_components_are_read_and_withdrawn_together() {
    let parts = [observation("8480-6", AT, 107, "mm[Hg]"), observation("8462-4", AT, 60, "mm[Hg]")];
    let fields = json!({"id": "bp", "valueQuantity": null, "component": parts});
    let panel = with(observation("85354-9", AT, 0, ""), fields);
    assert_eq!(held(&twin_of([panel.clone()])), "systolic 107, diastolic 60");
    let withdrawn = with(panel.clone(), json!({"status": "entered-in-error"}));
    assert_eq!(held(&in_either_order(&[panel, withdrawn])), "");

    let pulse = json!({"component": [observation("8867-4", AT, 70, "/min")]});
    let oximetry = with(observation("59408-5", AT, 97, "%"), pulse);
    assert_eq!(held(&twin_of([oximetry])), "heart_rate 70, spo2 97");
}

#[test]
fn a_gad7_is_the_sum_of_all_seven_answers() {
    let codes = ["69725-0", "68509-9", "69733-4", "69734-2", "69735-9", "69689-8", "69736-7"];
    let item = |code, score| json!({"linkId": code, "answer": [{"valueInteger": score}]});
    let answers: Vec<_> =
        codes.into_iter().zip([2, 1, 2, 1, 0, 3, 0]).map(|(a, b)| item(a, b)).collect();
    let read = |items: &[Value]| {
        let response =
            json!({"resourceType": "QuestionnaireResponse", "authored": AT, "item": items});
        held(&twin_of([bundle([response])]))
    };
    assert_eq!(read(&answers), "gad7 9");
    assert_eq!([read(&answers[..6]), read(&answers[..2])], ["", ""]);
    assert_eq!(read(&[item("70274-6", 14), item("44261-6", 5)]), "phq9 5, gad7 14");
}

#[test]
fn a_tables_names_and_cells_give_their_units() {
    for (header, cells, expected) in [
        ("Weight (lbs)", "180", "weight 82"),
        ("Body mass [g]", "\"72,400\"", "weight 72"),
        ("weight", "11 st 4 lb", "weight 72"),
        ("weight", "160lb", "weight 73"),
        ("Gewicht", "\"72,5 kg\"", "weight 73"),
        ("Blood glucose (mmol/L)", "5.5", "glucose 99"),
        ("glucose", "5.5", "glucose 99"),
        ("glucose", "104", "glucose 104"),
        ("SpO2", "0.97", "spo2 97"),
        ("Blood oxygen (%)", "96%", "spo2 96"),
        ("HRV SDNN (ms),rmssd,HRV", "48,41,99", "hrv_sdnn 48, hrv_rmssd 41"),
        ("Blood pressure", "121/79 mmHg", "systolic 121, diastolic 79"),
        ("SYS,DIA,Pulse", "121,79,60", "heart_rate 60, systolic 121, diastolic 79"),
        ("BP systolic,BP diastolic", "121,79", "systolic 121, diastolic 79"),
        ("Exercise time,Weight goal", "1h 5m,70", "active_minutes 65"),
        ("GAD-7 score", "6/21", "gad7 6"),
    ] {
        assert_eq!(held(&Scratch::with([table(header, cells)])), expected, "{header}");
    }
    let with_units = "date,weight,glucose\n,lb,mmol/L\n2025-04-03,110,5.5\n";
    assert_eq!(held(&Scratch::with([with_units])), "weight 50, glucose 99");
}

#[test]
fn a_weight_without_a_unit_is_never_guessed_in_silence_and_keeps_no_other_column_out() {
    let scratch = Scratch::new();
    let report = scratch.import(table("steps,weight", "900,180"));
    assert_eq!(held(&scratch), "steps 900");
    assert_eq!(skipped(&report), [(SkipReason::UnknownUnit, 1)]);
    assert!(warnings(&report).contains("--map weight_lb=\"weight\""));

    assert!(warnings(&scratch.import(table("weight", "72.5"))).contains("read as kg"));
    assert_eq!(held(&scratch), "steps 900, weight 73");
}

#[test]
fn map_names_a_metric_and_its_unit() {
    let file = table("x", "120");
    assert_eq!(mapped(&file, "weight_lb", "x").unwrap(), "weight 54");
    assert_eq!(mapped(&file, "hrv_rmssd", "x").unwrap(), "hrv_rmssd 120");
    assert_eq!(mapped(&file, "active_minutes", "x").unwrap(), "active_minutes 120");
    assert_eq!(mapped(&table("x", "6"), "glucose_mmol/L", "x").unwrap(), "glucose 108");
    assert_eq!(mapped(&table("BP", "121/79"), "diastolic", "none").unwrap(), "systolic 121");
    assert!(mapped(&file, "weight_cm", "x").unwrap_err().contains("weight_lb"));
}

#[test]
fn every_export_reads_back_the_same() {
    let scratch = Scratch::with([ALL_NINE, "date,weight_kg\n2025-04-04,140\n2025-04-05,141\n"]);
    assert_eq!(
        held(&scratch),
        "steps 900, active_minutes 35, hrv_sdnn 48, hrv_rmssd 41, weight 82, systolic 121, \
         diastolic 79, spo2 97, glucose 104, gad7 6, weight 140, weight 141"
    );
    for format in [ExportFormat::Csv, ExportFormat::Json, ExportFormat::Fhir] {
        let copy = Scratch::with([exported(&scratch, format)]);
        assert!(copy.timeline().days().eq(scratch.timeline().days()), "{format:?}");
    }
}

#[test]
fn fhir_is_written_with_loinc_and_ucum() {
    let text = exported(&Scratch::with([ALL_NINE]), ExportFormat::Fhir);
    let bundle: Value = serde_json::from_str(&text).unwrap();
    let summary = |entry: &Value| {
        let resource = &entry["resource"];
        json!([resource["code"]["coding"][0]["code"], resource["valueQuantity"]["code"]])
    };
    assert_eq!(
        bundle["entry"].as_array().unwrap()[2..].iter().map(summary).collect::<Value>(),
        json!([
            ["55411-3", "min"],
            ["80404-7", "ms"],
            ["hrv_rmssd", "ms"],
            ["29463-7", "kg"],
            ["8480-6", "mm[Hg]"],
            ["8462-4", "mm[Hg]"],
            ["59408-5", "%"],
            ["2339-0", "mg/dL"],
            ["70274-6", "{score}"],
        ])
    );
}
