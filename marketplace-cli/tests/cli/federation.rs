//! A federation whose parties are separate processes, each in a home of its own.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use serde_json::Value;
use twinmarket_test_kit::slow;

use crate::home::{Home, Running, succeeded, survey};

const CONFIG: &str = "\
features = ['steps', 'age']
hidden = 4
people = 600
largest_site = 300
epsilon = 2
[training]
rounds = 3
";
const SITE: &str = "--csv site.csv --label low";

struct Parties(Home);

impl Parties {
    fn line(party: &str, line: &str) -> String {
        format!("{line} --home {party} --chain chain")
    }

    fn json(&self, party: &str, line: &str) -> Value {
        self.0.json(&Self::line(party, line))
    }

    fn start(&self, party: &str, line: &str) -> Running {
        let mut command = self.0.command(&Self::line(party, line));
        Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Starts a party, and kills it as soon as it has said `words`.
    fn kill_after(&self, party: &str, line: &str, words: &str) {
        let mut running = self.start(party, line);
        let mut said = BufReader::new(running.0.stderr.take().unwrap()).lines();
        assert!(said.any(|line| line.unwrap().contains(words)), "{party} never said {words:?}");
    }
}

#[slow]
#[test]
fn sites_and_a_twin_train_to_the_end_although_each_kind_of_party_is_killed_mid_round() {
    let parties = Parties(Home::empty());
    parties.0.write("study.toml", CONFIG);
    parties.0.write("site.csv", survey(300));
    parties.0.write("days.csv", "date,steps,phq9\n2025-04-01,2000,\n2025-04-02,3000,14\n");
    parties.json("coordinator", "init");
    let [_, first, second, hospital, insurer, person] =
        ["coordinator", "first", "second", "hospital", "insurer", "person"].map(|party| {
            parties.json(party, &format!("wallet new {party}"))["address"]
                .as_str()
                .unwrap()
                .to_owned()
        });
    parties.json("person", "twin import days.csv");

    let pair = format!("--aggregators {first},{second}");
    parties.json(
        "coordinator",
        &format!("federation create study.toml {pair} --invite {hospital},{insurer},{person}"),
    );
    let wrong_pair = format!("federation join 1 --aggregators {first},{hospital} --epsilon 2");
    let refused = parties.0.command(&Parties::line("person", &wrong_pair)).output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("not the pair that you trust"));
    let members = [("hospital", SITE), ("insurer", SITE), ("person", "")];
    for ((party, data), people) in members.into_iter().zip([300, 300, 1]) {
        assert_eq!(
            parties.json(party, &format!("federation join 1 {pair} --epsilon 2 {data}"))["people"],
            people
        );
    }

    parties.json("first", "federation aggregate 1 --once");
    parties.json("second", "federation aggregate 1 --once");
    parties.kill_after("coordinator", "federation coordinate 1", "Round 1: opened");
    for (party, data) in members {
        parties.kill_after(party, &format!("federation train 1 {data}"), "Round 1: sent");
    }
    parties.kill_after("first", "federation aggregate 1", "Round 1: checked 3");
    parties.kill_after("second", "federation aggregate 1", "Round 1: accepted 3");

    let mut running = vec![
        parties.start("coordinator", "federation coordinate 1"),
        parties.start("first", "federation aggregate 1"),
        parties.start("second", "federation aggregate 1"),
    ];
    running.extend(
        members.map(|(party, data)| parties.start(party, &format!("federation train 1 {data}"))),
    );
    for Running(child) in &mut running {
        let said = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
        assert!(child.wait().unwrap().success(), "{said}");
        assert_eq!(
            std::io::read_to_string(child.stdout.take().unwrap()).unwrap(),
            "Finished, with model 1.\n"
        );
    }

    let shown = parties.json("auditor", "federation show 1");
    let history = shown["history"].as_array().unwrap();
    assert_eq!((history.len(), &shown["epsilon_spent"]), (3, &2.0.into()));
    assert!(
        history
            .iter()
            .all(|round| round["reports"] == 3 && round["rejected"] == Value::Array(vec![])),
        "{shown}"
    );
    assert_eq!(parties.json("person", "federation check 1 --round 1")["included"], true);
    let outsider =
        parties.0.command(&Parties::line("first", "federation check 1")).output().unwrap();
    assert_eq!(outsider.status.code(), Some(1));
    assert_eq!(parties.json("person", "twin budget")["epsilon_spent_on_person"], 2.0);
    let verdict =
        succeeded(parties.0.command(&Parties::line("auditor", "audit verify")).output().unwrap());
    assert!(verdict.contains("Rounds recomputed from their shares: 3"), "{verdict}");
}

#[test]
fn erasing_a_twin_leaves_its_federations() {
    let home = Home::with_listing();
    home.write("study.toml", CONFIG);
    home.json(
        "federation create study.toml --aggregators owner,buyer --invite owner --account buyer",
    );
    home.json("federation join 1 --aggregators owner,buyer --epsilon 2 --account owner");
    assert_eq!(home.json("federation list")[0]["members"], 1);
    home.json("twin erase --yes --account owner");
    assert_eq!(home.json("federation list")[0]["members"], 0);
}
