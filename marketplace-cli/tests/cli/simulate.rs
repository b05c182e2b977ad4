//! `federation simulate`.

use std::thread;

use twinmarket_test_kit::{public_file, slow};

use crate::home::{Home, succeeded, survey};

const SIMULATE: &str =
    "federation simulate survey.csv --site site --label low --features steps,age";

#[test]
fn it_needs_no_account_or_init_and_leaves_an_auditable_model() {
    let home = Home::empty();
    home.write("survey.csv", survey(900));
    let mut command =
        home.command(&format!("{SIMULATE} --epsilon 2 --rounds 4 --hold-out site=2 --json"));
    let result: serde_json::Value = serde_json::from_str(&succeeded(
        command.env_remove("TWINMARKET_PASSWORD").output().unwrap(),
    ))
    .unwrap();
    assert_eq!((&result["model"], &result["epsilon"]), (&1.into(), &2.0.into()));
    assert_eq!((&result["sites"], &result["people"]), (&2.into(), &600.into()));
    assert!(result["auc"].as_f64().unwrap() > 0.8, "{result}");

    let audit = home.json("audit verify");
    assert_eq!(
        (&audit["ok"], &audit["rounds_recomputed"], &audit["models"]),
        (&true.into(), &4.into(), &1.into())
    );
    let log = home.json("audit log --federation 1");
    assert_eq!(
        log.as_array().unwrap().iter().filter(|entry| entry["event"] == "tallied").count(),
        8
    );
}

#[test]
fn bad_input_is_named_before_anything_is_stored_or_spent() {
    let home = Home::empty();
    let good = survey(900);
    for (table, flags, words) in [
        (good.replace("steps", "paces"), "", &["survey.csv", "steps"][..]),
        (format!("{good}0,NaN,40,1\n"), "", &["line 902", "steps"]),
        (format!("{good}north,5000,40,\n"), "", &["north"]),
        ("site,steps,age,low\n".to_owned(), "", &["survey.csv", "no rows"]),
        (good.clone(), "--epsilon 0.01", &["too small to learn from", "No privacy was spent"]),
        (survey(12), "--epsilon 1", &["too small to learn from 12 people"]),
        (good.clone(), "--delta 0.3", &["power of ten"]),
        (good.clone(), "--rounds 0", &["rounds"]),
        (good.clone(), "--config nowhere.toml", &["nowhere.toml"]),
    ] {
        home.write("survey.csv", table);
        home.assert_fails(&format!("{SIMULATE} {flags}"), 1, words);
    }
    for epsilon in ["0", "-1", "NaN", "0.0001"] {
        home.assert_fails(&format!("{SIMULATE} --epsilon {epsilon}"), 2, &["from 0.01"]);
    }
}

/// The median AUC of five runs that train on 2011-2012 and test on the complete cases of 2013-2014.
fn median_auc(epsilon: &str) -> f64 {
    let (table, home) = (public_file("cohort/nhanes_2011_2014_phq9.csv"), Home::empty());
    let line = format!(
        "federation simulate --site stratum --label phq9_ge10 --hold-out cycle=2013-2014 --json \
         --features steps,heart_rate,sleep_minutes,age,sex --epsilon {epsilon}"
    );
    let run = |_| {
        let output = succeeded(home.command(&line).arg(&table).output().unwrap());
        let result: serde_json::Value = serde_json::from_str(&output).unwrap();
        assert_eq!(
            (&result["sites"], result["epsilon"].as_f64()),
            (&14.into(), epsilon.parse().ok())
        );
        result["auc"].as_f64().unwrap()
    };
    let mut runs = [0; 5].map(run);
    runs.sort_by(f64::total_cmp);
    println!("AUC at ε = {epsilon}: {runs:.3?}");
    assert_eq!(home.json("audit verify")["models"], 5);
    assert_fixed_point_agrees(&home, &table);
    runs[2]
}

/// On every test row, the circuit's score for the last trained model is within 0.01 of its own.
fn assert_fixed_point_agrees(home: &Home, table: &std::path::Path) {
    use twinmarket_model::{Columns, Dataset, Model};

    let hash = home.json("model show 5")["hash"].as_str().unwrap().to_owned();
    let file = std::fs::read(home.0.path().join("home/chain/mailbox/models").join(hash)).unwrap();
    let model = Model::from_bytes(&file).unwrap();
    let weights = twinmarket_proofs::Weights::of(&model).unwrap();
    let mut columns = Columns::default();
    (columns.label, columns.held_out) =
        ("phq9_ge10".into(), Some(("cycle".into(), "2013-2014".into())));
    let people = Dataset::read(table, model.shape(), &columns).unwrap().held_out;
    assert!(people.len() > 5_000);
    for person in people {
        let fixed =
            weights.score(|feature| person.value(feature).map(|value| value.round() as i32));
        assert!(
            (f64::from(fixed) / 100.0 - model.score(|feature| person.value(feature))).abs() <= 0.01
        );
    }
}

#[slow("cohort/nhanes_2011_2014_phq9.csv")]
#[test]
fn on_the_real_survey_it_learns_about_as_well_at_an_epsilon_of_two_as_with_privacy_off() {
    let [private, exact] = thread::scope(|scope| {
        ["2", "off"].map(|epsilon| scope.spawn(|| median_auc(epsilon))).map(|it| it.join().unwrap())
    });
    assert!(private >= 0.62, "{private} at ε = 2");
    assert!(exact >= 0.65, "{exact} with privacy off");
    // The noise moves one run by about 0.01 either way, so either median can come out ahead.
    assert!((private - exact).abs() < 0.02, "{private} at ε = 2, and {exact} with privacy off");
}
