//! What each release stored and promised, which is kept in `releases/VERSION`.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use serde_json::{Value, json};
use twinmarket_embedded::EmbeddedChain;

use crate::{
    home::{Home, files, survey},
    sale::{pick, sell},
};

/// Too large to keep, and no user's own: the proving keys, and a finished round's working.
const LEFT_OUT: [&str; 4] = ["proving-keys", "reports", "checks", "index"];

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn releases() -> Vec<PathBuf> {
    let found = fs::read_dir(checkout().join("releases")).unwrap().map(|it| it.unwrap().path());
    let found: Vec<_> = found.collect();
    assert!(found.iter().any(|it| it.ends_with("0.1.0")), "the first release's record is lost");
    found
}

/// The names of the contracts' ABI files in `folder`.
fn interfaces(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name().into_string());
    let found: Vec<_> = names.flatten().filter(|name| name.starts_with('I')).collect();
    assert!(found.iter().any(|name| name == "IMarket.json"), "{found:?}");
    found
}

fn read<T: serde::de::DeserializeOwned>(path: PathBuf) -> T {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn copy(from: &Path, to: &Path) {
    for (path, bytes) in files(from) {
        let name = path.strip_prefix(from).unwrap();
        if !name.iter().any(|part| LEFT_OUT.iter().any(|it| part == *it)) {
            fs::create_dir_all(to.join(name).parent().unwrap()).unwrap();
            fs::write(to.join(name), bytes).unwrap();
        }
    }
}

/// A copy of the home that 0.1.0 left.
pub fn released_home() -> Home {
    let home = Home::empty();
    copy(&checkout().join("releases/0.1.0/files"), home.0.path());
    home
}

pub fn wait_days(home: &Home, days: u64) {
    let chain = EmbeddedChain::open(&home.0.path().join("home/chain")).unwrap();
    chain.advance_clock(Duration::from_secs(days * 86_400)).unwrap();
}

/// Whether `now` is `then`, with at most some more fields.
fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(name, old)| now.get(name).is_some_and(|new| holds(new, old)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(new, old)| holds(new, old))
        }
        _ => now == then,
    }
}

#[test]
fn its_home_opens_whole_and_can_be_used() {
    for release in releases() {
        let home = Home::empty();
        copy(&release.join("files"), home.0.path());
        // Past every deadline, so that the day on which this runs changes nothing.
        wait_days(&home, 1_000);
        for (line, then) in read::<BTreeMap<String, Value>>(release.join("printed.json")) {
            let now = home.json(&line);
            assert!(
                holds(&now, &then),
                "{}: `{line}` gave\n{then}\nand now gives\n{now}",
                release.display()
            );
        }

        for line in [
            "wallet transfer owner 1 --account keyed",
            "cohort aggregate 1 --once --account first",
            "attestation give steps.csv --request request --request-password-file password --account other",
        ] {
            home.json(line);
        }
        let days = home.json("twin days --account owner");
        home.json("twin log --mood 5 --date 2025-04-04 --account owner");
        home.json("twin restore twin.backup --yes --account owner");
        assert_eq!(home.json("twin days --account owner"), days);
        home.json("consent grant 1 --to anyone --metrics phq9 --purpose research --account owner");
        let order =
            home.json("offer make 1 --sum phq9 --purpose research --account buyer")["order"]
                .clone();
        assert_eq!(home.json("relayer run --once --account owner")["refreshed"], json!([2]));
        assert_eq!(
            home.json(&format!("offer collect {order} --account buyer"))["state"],
            "confirmed"
        );
        assert_eq!(pick(&home.json("audit verify"), &["ok", "sales"]), json!([true, 2]));
    }
}

#[test]
fn its_twin_gains_the_later_metrics_and_learns_what_its_model_predicts() {
    let home = Home::empty();
    copy(&checkout().join("releases/0.1.0/files"), home.0.path());
    let before = home.json("twin show --account owner");
    assert_eq!(before["risk"]["predicts"], crate::outcome::DEPRESSION);

    let weight = r#"<Record type="HKQuantityTypeIdentifierBodyMass" unit="lb" value="180"
        startDate="2025-04-09 07:00:00 +0000" endDate="2025-04-09 07:00:00 +0000"/></HealthData>"#;
    home.write("export.xml", crate::home::EXPORT.replace("</HealthData>", weight));
    assert_eq!(home.json("twin import export.xml --account owner")["files"][0]["merged"], 1);
    let after = home.json("twin show --account owner");
    assert_eq!(
        pick(&after["metrics"][6], &["metric", "mean", "unit"]),
        json!(["weight", 82.0, "kg"])
    );
    let steps = |twin: &Value| pick(&twin["metrics"][0], &["days", "low", "high"]);
    assert_eq!((steps(&after), &after["risk"]), (steps(&before), &before["risk"]));
}

#[test]
fn its_contracts_interfaces_are_only_added_to() {
    for release in releases() {
        for name in &interfaces(&release) {
            let now: Vec<Value> = read(checkout().join("crates/protocol/abi").join(name));
            for item in read::<Vec<Value>>(release.join(name)) {
                assert!(now.contains(&item), "{name} has lost or changed {item}");
            }
        }
    }
}

#[test]
fn its_commands_lose_no_flag_and_require_no_new_one() {
    let lines = |path: PathBuf| -> BTreeSet<String> {
        fs::read_to_string(path).unwrap().lines().map(String::from).collect()
    };
    let now = lines(checkout().join("marketplace-cli/flags.txt"));
    for release in releases() {
        let then = lines(release.join("flags.txt"));
        for lost in then.difference(&now) {
            assert!(lost.ends_with(" required"), "users' scripts may rely on `{lost}`");
        }
        for new in now.difference(&then).filter(|line| line.ends_with(" required")) {
            let command = new.split(" --").next().unwrap().split(" argument ").next().unwrap();
            assert!(!then.contains(command), "`{new}` breaks a released command");
        }
    }
}

#[test]
#[ignore = "writes releases/VERSION, once for each release"]
fn record_this_release() {
    let release = checkout().join("releases").join(env!("CARGO_PKG_VERSION"));
    fs::create_dir_all(release.parent().unwrap()).unwrap();
    fs::create_dir(&release).expect("a release is recorded once");
    let home = Home::with_listing();
    home.write("survey.csv", survey(3_000));
    let condition = json!({
        "resourceType": "Condition",
        "code": { "coding": [{ "system": "http://snomed.info/sct", "code": "195967001", "display": "Asthma" }] },
        "onsetDateTime": "2020-05-01",
    });
    home.write("condition.json", condition.to_string());
    for line in [
        "twin import condition.json --account owner",
        "twin log --mood -20 --phq9 12 --date 2025-04-02 --account owner",
        "twin budget --cap 7 --account owner",
        "listing refresh 1 --account owner",
        "wallet new other --ethereum",
        "federation simulate survey.csv --site site --label low --features steps,age --rounds 2",
        "model use 1 --account owner",
        "consent grant 1 --to buyer --models 1 --purpose research --account owner",
    ] {
        home.json(line);
    }
    sell(&home, "--mean steps --epsilon 0.5");
    sell(&home, "--model 1 --detail band --epsilon 1");
    use_the_other_formats(&home);
    home.json("offer receipt 1 --out receipt.json --account buyer");
    home.json("twin backup twin.backup --account owner");

    // None of these depends on the time.
    let printed = [
        "wallet list",
        "wallet phrase --account owner",
        "wallet phrase --account other",
        "wallet balance owner",
        "twin days --account owner",
        "twin conditions --account owner",
        "twin risk --account owner",
        "twin budget --account owner",
        "offer collect 1 --account buyer",
        "offer collect 2 --account buyer",
        "cohort collect 1 --account buyer",
        "model show 1",
        "audit log",
        "audit verify",
        "audit receipt receipt.json",
    ];
    let printed: BTreeMap<_, _> = printed.map(|line| (line, home.json(line))).into();
    fs::write(release.join("printed.json"), format!("{:#}\n", json!(printed))).unwrap();
    for input in ["survey.csv", "condition.json", "export.xml", "study.toml", "key.json"] {
        fs::remove_file(home.0.path().join(input)).unwrap();
    }
    copy(home.0.path(), &release.join("files"));
    for name in &interfaces(&checkout().join("crates/protocol/abi")) {
        fs::copy(checkout().join("crates/protocol/abi").join(name), release.join(name)).unwrap();
    }
    fs::copy(checkout().join("marketplace-cli/flags.txt"), release.join("flags.txt")).unwrap();
}

/// Leaves a key from a keystore file, a cohort, an opt-in, a declined order, a schedule and a request.
fn use_the_other_formats(home: &Home) {
    home.write("study.toml", "features = ['steps']\npeople = 600\nlargest_site = 300\n");
    home.write("steps.csv", "date,steps\n2025-04-01,4000\n2025-04-03,12000\n");
    home.write("password", "between the two");
    let pair = "--aggregators first,second";
    let grant = format!("--to anyone --metrics steps --purpose research {pair}");
    let aggregate = |name| format!("cohort aggregate 1 --once --account {name}");
    let (first, second, relay) =
        (&aggregate("first"), &aggregate("second"), "relayer run --once --all");
    for line in [
        "wallet new keyed --ethereum --home elsewhere",
        "wallet export --out key.json --home elsewhere",
        "wallet import keyed --keystore key.json",
        "wallet new first",
        "wallet new second",
        "listing create --price 1 --budget 1 --account owner",
        "listing schedule 2 --every 1d --account owner",
        "twin import export.xml --account other",
        "listing create --price 1 --budget 5 --account other",
        &format!("consent grant 1 {grant} --account owner"),
        &format!("consent grant 3 {grant} --account other"),
        &format!(
            "cohort offer --count steps --from 2025-04-01 --to 2025-04-03 --price 1.5 --min-size 2 \
             --max-size 2 --purpose research {pair} --account buyer"
        ),
        first,
        second,
        relay,
        first,
        second,
        first,
        second,
        relay,
        &format!("federation create study.toml {pair} --invite owner --account buyer"),
        &format!("federation join 2 {pair} --epsilon 2 --account owner"),
        "offer make 1 --sum steps --purpose research --account buyer",
        "offer decline 3 --account owner",
        "attestation request 1 --metrics steps --out request --request-password-file password --yes --account owner",
    ] {
        home.json(line);
    }
    fs::remove_dir_all(home.0.path().join("elsewhere")).unwrap();
    // Past the cohort's time for claims, after which its state no longer changes.
    wait_days(home, 100);
    assert_eq!(home.json(relay)["refreshed"], json!([2]));
}

/// The owner has sold a sum at ε = 0.5 and a band at 1, and reported in a cohort at 1.
#[test]
fn the_first_releases_ledger_turns_daily_and_takes_its_windows_from_the_chain() {
    let home = released_home();
    wait_days(&home, 1_000);
    let budget = |flags: &str| home.json(&format!("twin budget {flags} --account owner"));
    let totals = ["cap", "epsilon_spent", "epsilon_uncounted"];
    assert_eq!(pick(&budget(""), &totals), json!([7.0, 2.5, 1.1]));
    home.assert_fails("twin budget --daily --account owner", 1, &["full price", "ε = 1.1 more"]);

    // OpenDP puts the cohort at 2.093 for a changed record.
    let daily = budget("--daily --yes");
    assert_eq!(pick(&daily, &totals), json!([7.0, 3.6, 0.0]));
    assert_eq!(daily["daily"]["epsilon_left_earlier"], 3.4);

    home.json("relayer run --once --account owner");
    let daily = budget("");
    assert_eq!(pick(&daily, &totals), json!([7.0, 3.6, 0.0]));
    assert_eq!(daily["daily"]["epsilon_left_earlier"], 7.0);

    home.json("twin restore twin.backup --yes --account owner");
    assert_eq!(budget("")["daily"], Value::Null);
}
