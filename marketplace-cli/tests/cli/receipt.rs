//! Showing an answer to a third party.

use std::fs;

use serde_json::{Value, json};

use crate::{
    home::{Home, succeeded, survey},
    sale::{assert_says, pick, sell},
};

/// A home with no account, on the same chain.
const CHECK: &str = "audit receipt receipt.json --home stranger --chain home/chain";

fn receipt_of(home: &Home, order: u32) -> Value {
    home.json(&format!("offer receipt {order} --account buyer"))
}

/// All that the third party is told about a receipt that must fail.
fn refusal(home: &Home, receipt: impl ToString) -> String {
    home.write("receipt.json", receipt.to_string());
    let output = home.command(CHECK).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(1), "{}: {said}", receipt.to_string());
    said
}

fn pointers(value: &Value) -> Vec<String> {
    let Some(fields) = value.as_object() else { return vec![String::new()] };
    let within = |(name, field): (&String, &Value)| {
        pointers(field).into_iter().map(|rest| format!("/{name}{rest}")).collect::<Vec<_>>()
    };
    fields.iter().flat_map(within).collect()
}

/// Each field in turn gets the least change that keeps its type, and is then left out.
fn assert_every_change_fails(home: &Home, receipt: &Value) {
    for pointer in pointers(receipt) {
        let mut changed = receipt.clone();
        let field = changed.pointer_mut(&pointer).unwrap();
        *field = match (field.as_u64(), field.as_f64(), field.as_str()) {
            (Some(whole), ..) => json!(whole + 1),
            (_, Some(number), _) => json!(number + 0.01),
            (.., text) => {
                let (start, last) = text.unwrap().split_at(text.unwrap().len() - 1);
                json!(format!("{start}{}", u8::from(last != "1")))
            }
        };
        let top = pointer.split('/').nth(1).unwrap();
        let named = match top {
            "format" => "not a receipt".to_owned(),
            "chain" | "market" => "another chain or market".to_owned(),
            "order" => format!("order {}", changed["order"]),
            _ => format!("`{top}`"),
        };
        assert_says(&refusal(home, &changed), &[&named]);

        let (parent, name) = pointer.rsplit_once('/').unwrap();
        changed.pointer_mut(parent).unwrap().as_object_mut().unwrap().remove(name);
        refusal(home, &changed);
    }
    let mut later = receipt.clone();
    later["version"] = 3.into();
    assert_says(&refusal(home, &later), &["newer twinmarket"]);
}

#[test]
fn a_stranger_checks_an_aggregate_and_no_change_to_it_passes() {
    let home = Home::with_listing();
    sell(&home, "--sum steps --from 2025-04-01 --epsilon 0.5");
    sell(&home, "--mean steps");
    home.json("offer receipt 1 --out receipt.json --account buyer");
    let bought = home.json("offer collect 1 --account buyer");
    // A receipt outlives the consent and the snapshot that it was sold under.
    home.json("listing refresh 1 --from 2025-04-02 --account owner");
    home.json("listing delist 1 --account owner");

    let mut check = home.command(CHECK);
    let told = succeeded(check.env_remove("TWINMARKET_PASSWORD").output().unwrap());
    assert_says(&told, &["receipt holds", "sum of steps, 2025-04-01 to 2025-04-03, at ε = 0.5"]);
    let fields = ["order", "buyer", "query", "answer"];
    assert_eq!(pick(&home.json(CHECK), &fields), pick(&bought, &fields));

    let (receipt, other) = (receipt_of(&home, 1), receipt_of(&home, 2));
    let question = json!({ "kind": "sum", "metric": "steps", "from": "2025-04-01", "to": "2025-04-03", "epsilon": 0.5 });
    assert_eq!(receipt["question"], question);
    assert_eq!(receipt["answer"]["value"], bought["answer"]["value"]);
    assert_every_change_fails(&home, &receipt);

    home.write("receipt.json", other.to_string());
    assert_eq!(home.json(CHECK)["ok"], true);
    let mut swapped = receipt.clone();
    (swapped["answer"], swapped["locked_answer"]) =
        (other["answer"].clone(), other["locked_answer"].clone());
    assert_says(&refusal(&home, swapped), &["not the one that was sold in order 1"]);
    let verdict = home.command(&format!("{CHECK} --json")).output().unwrap().stdout;
    assert_eq!(serde_json::from_slice::<Value>(&verdict).unwrap()["ok"], false);
}

#[test]
fn a_band_and_a_score_have_receipts_too() {
    let home = Home::with_listing();
    home.write("survey.csv", survey(300));
    home.json("federation simulate survey.csv --site site --label low --features steps,age --epsilon off --rounds 3");
    home.json("consent grant 1 --to buyer --models 1 --kinds band,score --purpose research --yes --account owner");
    for (order, detail, field) in [(1, "band", "band"), (2, "score", "value")] {
        sell(&home, &format!("--model 1 --detail {detail}"));
        let bought = home.json(&format!("offer collect {order} --account buyer"));
        let receipt = receipt_of(&home, order);
        assert_eq!(receipt["answer"][field], bought["answer"][detail]);
        home.write("receipt.json", receipt.to_string());
        assert_eq!(home.json(CHECK)["answer"], bought["answer"]);
        assert_says(&home.text(CHECK), &[&format!("risk {detail} by model 1")]);
        assert_every_change_fails(&home, &receipt);
    }
}

#[test]
fn files_that_are_no_receipts_and_orders_that_have_none() {
    let home = Home::with_listing();
    sell(&home, "--count steps");
    home.json("offer receipt 1 --out receipt.json --account buyer");
    let text = fs::read_to_string(home.0.path().join("receipt.json")).unwrap();

    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
    for saved in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), marked.clone().into_bytes()] {
        home.write("receipt.json", saved);
        assert_eq!(home.json(CHECK)["ok"], true);
    }

    let with = |more: &str| text.replace("\"answer\": {", &format!("\"answer\": {{ {more},"));
    for (file, cause) in [
        (with("\"value\": 366"), "repeated"),
        (with("\"note\": \"depressed\""), "unknown"),
        (with("\"band\": [\"depressed\"]"), "malformed"),
        (with("\"band\": \"depressed\""), "`answer`"),
        (text[..text.len() / 2].to_owned(), "not JSON at line"),
        (String::new(), "not JSON"),
        ("[1]".to_owned(), "offer receipt"),
        (" ".repeat(70_000), "too large"),
    ] {
        let said = refusal(&home, file);
        assert!(said.contains(cause) && !said.contains("depressed"), "{said}");
    }
    home.assert_fails("audit receipt nowhere.json", 1, &["Cannot read nowhere.json"]);

    home.json("offer make 1 --count steps --purpose research --account buyer");
    home.assert_fails("offer receipt 2 --account buyer", 1, &["is offered", "offer collect 2"]);
    home.assert_fails("offer receipt 1 --account owner", 1, &["[NotBuyer]"]);
    home.assert_fails("offer receipt 1 --out export.xml --account buyer", 1, &["--yes"]);
}
