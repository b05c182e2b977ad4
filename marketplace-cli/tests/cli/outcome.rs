//! What a model predicts, and how well.

use std::fs;

use serde_json::json;

use crate::{
    home::{Home, survey},
    sale::{assert_says, pick},
};

pub const DEPRESSION: &str = "depression (a PHQ-9 total of 10 or more)";
const TRAIN: &str =
    "federation simulate survey.csv --site site --features steps,age --epsilon off --rounds 3";

/// Trains on a column of this name, and gives the warnings.
fn train(home: &Home, label: &str, flags: &str) -> String {
    home.write("survey.csv", survey(300).replace("low", label));
    warnings(home, &format!("{TRAIN} --label {label} {flags}"))
}

fn warnings(home: &Home, line: &str) -> String {
    let output = home.command(line).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn the_outcome_is_named_wherever_a_model_is_shown_or_exported() {
    let home = Home::with_listing();
    assert!(!train(&home, "depressed", "").contains("does not look like"));
    assert!(!train(&home, "diabetic", "--predicts diabetes").contains("does not look like"));
    for (model, outcome) in [(1, DEPRESSION), (2, "diabetes")] {
        for line in [
            "model list".to_owned(),
            "federation list".to_owned(),
            format!("model show {model}"),
            format!("federation show {model}"),
            format!("model use {model} --account owner"),
            "twin risk --account owner".to_owned(),
            "twin show --account owner".to_owned(),
        ] {
            assert_says(&home.text(&line), &[outcome]);
            assert_says(&home.json(&line).to_string(), &[outcome]);
        }
        for format in ["safetensors", "onnx", "swift"] {
            home.json(&format!("model export {model} --format {format} --out out --yes"));
            let file = fs::read(home.0.path().join("out")).unwrap();
            assert!(String::from_utf8_lossy(&file).contains(outcome), "{format}");
        }
    }
    assert_eq!(home.json("audit verify")["ok"], true);
}

#[test]
fn the_outcome_is_named_wherever_a_models_answer_is_granted_or_bought() {
    let home = Home::with_listing();
    train(&home, "depressed", "");
    let grant =
        "consent grant 1 --to buyer --models 1 --purpose research --needs-approval --account owner";
    assert_says(&warnings(&home, grant), &["answer about you be sold", DEPRESSION]);
    for line in [
        "consent list --account owner",
        "listing list",
        "offer quote 1 --model 1 --purpose research --account buyer",
        "offer make 1 --model 1 --purpose research --account buyer",
        "offer list --waiting --account owner",
        "offer approve 1 --account owner",
    ] {
        assert_says(&home.text(line), &[DEPRESSION]);
    }
    for _ in 0..2 {
        home.json("relayer run --once --pace 0s --account owner");
        assert_eq!(home.json("offer collect 1 --account buyer")["predicts"], DEPRESSION);
    }
    assert_says(&home.text("offer collect 1 --account buyer"), &[DEPRESSION, "Answer:"]);
    assert_says(&warnings(&home, "offer receipt 1 --out receipt --account buyer"), &[DEPRESSION]);
    for line in ["audit receipt receipt", "audit access --account owner"] {
        assert_says(&home.text(line), &[DEPRESSION]);
    }
}

#[test]
fn a_model_whose_plan_is_lost_is_still_listed_and_claims_no_outcome() {
    let home = Home::with_listing();
    train(&home, "depressed", "");
    fs::remove_dir_all(home.0.path().join("home/chain/mailbox/settings")).unwrap();
    assert_eq!(pick(&home.json("model list")[0], &["model", "predicts"]), json!([1, null]));
    assert_says(&home.text("federation show 1 --brief"), &["an unknown outcome"]);
}

#[test]
fn a_site_is_warned_of_a_label_that_seems_to_be_something_else() {
    let home = Home::with_listing();
    assert_says(&train(&home, "diabetic", ""), &[DEPRESSION, "\"diabetic\" does not look like"]);
    home.write("study.toml", "features = ['steps']\npeople = 600\n");
    home.json("wallet new first");
    home.json("wallet new second");
    home.json(
        "federation create study.toml --aggregators first,second --invite owner --account buyer",
    );

    home.write("site.csv", "steps,not_depressed,depressed\n900,0,1\n8000,1,1\n9000,0,0\n");
    let join = "federation join 2 --aggregators first,second --epsilon 2 --account owner";
    let said = warnings(&home, &format!("{join} --csv site.csv --label not_depressed"));
    assert_says(&said, &["says the opposite"]);
    let said = warnings(&home, "model evaluate 1 survey.csv --label diabetic");
    assert_says(&said, &["does not look like"]);
    let said = warnings(
        &home,
        "federation train 2 --once --csv site.csv --label depressed --account owner",
    );
    assert_says(&said, &["most people have a 1"]);

    for (setting, cause) in [
        ("predicts = 'flu. You agree'", "plain words"),
        ("predicts = \"flu\\u001b[2J\"", "plain words"),
        ("predicts = ''", "plain words"),
        ("predicts = 'flu'\noutcome = 'phq9'", "not both"),
    ] {
        home.write("study.toml", format!("people = 4000\n{setting}\n"));
        let output = home
            .command("federation create study.toml --aggregators first,second --account buyer")
            .output()
            .unwrap();
        assert!(!output.status.success());
        assert_says(&String::from_utf8_lossy(&output.stderr), &[cause]);
    }
}

#[test]
fn a_model_is_measured_on_a_sites_own_table() {
    let home = Home::initialised();
    train(&home, "depressed", "");
    // At one age, the model's score falls as steps rise. Of the six pairs of the first five people,
    // only the one of 9,000 and 5,000 is in the wrong order.
    let rows = "1000,40,1,a\n9000,40,1,a\n5000,40,0,a\n12000,40,0,a\n15000,40,0,a\n\
        15500,,1,b\n1200,40,0,b\n7000,40,,b\n";
    home.write("own.csv", format!("walked,age,depressed,ward\n{rows}"));
    let evaluate = "model evaluate 1 own.csv --label depressed --map steps=walked";

    let ward = home.json(&format!("{evaluate} --hold-out ward=a"));
    assert_eq!(pick(&ward, &["people", "positives", "auc"]), json!([5, 2, 5.0 / 6.0]));
    let all = home.json(evaluate);
    assert_eq!(pick(&all, &["people", "positives", "complete", "auc"]), json!([7, 3, 6, 0.75]));
    let bands = all["bands"].as_array().unwrap();
    let total = |field| bands.iter().map(|band| band[field].as_u64().unwrap()).sum::<u64>();
    assert_eq!([total("people"), total("positives")], [7, 3]);
    assert_says(&home.text(evaluate), &[DEPRESSION, "3 of the 7 people (42.9%)", "AUC 0.750 (95%"]);

    home.write("own.csv", "walked,age,depressed\n1000,40,0\n2000,40,0\n");
    home.assert_fails(evaluate, 1, &["the same label"]);
}
