//! Following, selling and exporting a trained model.

use std::fs;

use crate::{
    home::{Home, survey},
    outcome::DEPRESSION,
};

fn with_model(features: &str) -> Home {
    let home = Home::with_listing();
    train(&home, features);
    home
}

fn train(home: &Home, features: &str) {
    home.write("survey.csv", survey(300));
    home.json(&format!("federation simulate survey.csv --site site --label low --features {features} --epsilon off --rounds 3"));
}

fn buy(home: &Home, order: u32, flags: &str) -> serde_json::Value {
    home.json(&format!("offer make 1 --model 1 {flags} --purpose research --account buyer"));
    for _ in 0..2 {
        home.json("relayer run --once --pace 0s --account owner");
        home.json(&format!("offer collect {order} --account buyer"));
    }
    home.json(&format!("offer collect {order} --account buyer"))["answer"].clone()
}

#[test]
fn the_twins_risk_follows_its_data_and_its_model() {
    let home = with_model("steps,age");
    assert!(home.json("twin show --account owner")["risk"].is_null());
    home.json("model use 1 --account owner");
    let scores = || {
        let days = home.json("twin risk --account owner");
        days.as_array()
            .unwrap()
            .iter()
            .map(|day| day["score"].as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    // The mean goes from 4,000 steps to 8,000, and the model has learnt that fewer is worse.
    let before = scores();
    assert!(before.len() == 2 && before[0] > before[1], "{before:?}");
    let shown = home.text("twin show --account owner");
    assert!(
        ["Risk by model 1", "no diagnosis", "the twin lacks: age"]
            .iter()
            .all(|words| shown.contains(words)),
        "{shown}"
    );

    home.write("more.csv", "date,steps\n2025-04-04,30000\n");
    home.json("twin import more.csv --account owner");
    assert!(scores()[..2] == before && scores()[2] < before[1]);

    train(&home, "age");
    home.json("model use 2 --account owner");
    assert_eq!(scores(), [0.0; 0]);
    home.json("model use --none --account owner");
    home.assert_fails("twin risk --account owner", 1, &["model use"]);
}

#[test]
fn a_band_needs_a_grant_of_the_model_and_a_score_needs_a_yes() {
    let home = with_model("steps,age");
    let (offer, grant) = (
        "offer make 1 --model 1 --purpose research --account buyer",
        "consent grant 1 --to anyone --purpose research --account owner",
    );
    home.assert_fails(offer, 1, &["QueryKindNotGranted"]);
    home.assert_fails(&format!("{grant} --models 2"), 1, &["no such model"]);
    home.json(&format!("{grant} --models 1 --features steps"));
    home.assert_fails(offer, 1, &["FeatureNotGranted"]);

    home.json(&format!("{grant} --models 1"));
    let quote = home.text("offer quote 1 --model 1 --purpose research --account buyer");
    // 2 / (e + 2)
    assert!(quote.contains("the wrong band 42 times in 100"), "{quote}");
    assert!(
        ["low", "medium", "high"]
            .contains(&buy(&home, 1, "--detail band")["band"].as_str().unwrap())
    );
    home.assert_fails(&format!("{offer} --detail score"), 1, &["QueryKindNotGranted"]);

    home.assert_fails(
        &format!("{grant} --models 1 --kinds score"),
        1,
        &["no privacy guarantee", "--yes"],
    );
    home.json(&format!("{grant} --models 1 --kinds score --yes"));
    home.json("model use 1 --account owner");
    let own = home.json("twin show --account owner")["risk"]["latest"]["score"].as_f64().unwrap();
    assert!((buy(&home, 2, "--detail score")["value"].as_f64().unwrap() - own).abs() < 0.011);

    let budget = home.json("twin budget --account owner");
    assert_eq!(
        (&budget["epsilon_spent_on_person"], &budget["unprotected"]),
        (&1.0.into(), &1.into())
    );
    assert_eq!(home.json("audit verify")["sales"], 2);
}

#[test]
fn an_export_is_of_the_model_on_chain_or_is_refused() {
    let home = with_model("age,steps");
    let stored = home
        .0
        .path()
        .join("home/chain/mailbox/models")
        .join(home.json("model show 1")["hash"].as_str().unwrap());
    let model = twinmarket_model::Model::from_bytes(&fs::read(&stored).unwrap()).unwrap();
    for format in ["safetensors", "onnx", "swift"] {
        let written = home.json(&format!("model export 1 --format {format} --out model.{format}"));
        assert_eq!(written["features"], serde_json::json!(["age", "steps"]));
        let expected = model.export_predicting(format.parse().unwrap(), DEPRESSION).unwrap();
        assert_eq!(fs::read(home.0.path().join(format!("model.{format}"))).unwrap(), expected);
    }
    home.assert_fails(
        "model export 1 --format onnx --out model.swift",
        1,
        &["replaces model.swift"],
    );
    home.assert_fails("model export 2 --format onnx --out other", 1, &["no such model"]);
    home.assert_fails("model export 1 --format pickle --out other", 2, &["safetensors"]);
    fs::write(stored, b"something else").unwrap();
    home.assert_fails("model export 1 --format onnx --out other", 1, &["was changed"]);
}
