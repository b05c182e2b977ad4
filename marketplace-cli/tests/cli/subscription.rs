//! `subscription`.

use serde_json::json;

use crate::{
    home::{Home, succeeded, tokens},
    releases::wait_days,
    sale::{assert_says, pick},
};

#[test]
fn one_answer_is_sold_the_next_is_ordered_when_due_and_the_owner_ends_it() {
    let home = Home::with_listing();
    let start =
        "subscription start 1 --count steps --epsilon 0.5 --purpose research --account buyer";
    home.assert_fails(
        &format!("{start} --answers 3 --every 1d --attester owner"),
        2,
        &["--attester"],
    );
    let started = home.json(&format!("{start} --answers 3 --every 7d"));
    assert_eq!(
        pick(&started, &["state", "latest_order", "remaining", "balance"]),
        json!(["active", 1, 2, "2"])
    );

    let collect = || home.json("subscription collect 1 --account buyer");
    for state in ["confirmed", "settled"] {
        home.json("relayer run --once --pace 0s --account owner");
        assert_eq!(collect()["orders"][0]["state"], state);
    }
    wait_days(&home, 7);
    let orders = collect()["orders"].clone();
    assert!(orders[0]["answer"]["value"].is_number());
    assert_eq!(pick(&orders[1], &["order", "state"]), json!([2, "offered"]));

    assert_eq!(home.json("subscription list --account owner")[0]["remaining"], 1);
    assert!(home.text("audit access --owner owner").contains("has prepaid 1 more"));
    assert_eq!(home.json("subscription end 1 --account owner")["state"], "ended");
    let spent = 1_000.0 - tokens(&home.json("wallet balance buyer")["balance"]);
    assert!((1.0..1.02).contains(&spent), "one answer and the fees, not {spent}");
    assert_eq!(pick(&home.json("audit verify"), &["ok", "sales"]), json!([true, 1]));
}

#[test]
fn a_monthly_one_warns_waits_for_its_month_and_pauses_when_that_is_empty() {
    let home = Home::with_listing();
    let march: String = (1..=31).map(|day| format!("2025-03-{day:02},9000\n")).collect();
    home.write("march.csv", format!("date,steps\n{march}"));
    for line in [
        "twin import march.csv",
        "twin budget --cap 100 --yes",
        "listing create --price 1 --budget 20 --from 2025-02-01",
        "consent grant 2 --to anyone --metrics steps --purpose research --max-epsilon 8",
    ] {
        home.json(&format!("{line} --account owner"));
    }
    let start = "subscription start 2 --count steps --epsilon 8 --purpose research --answers 4 --account buyer";
    for (flags, code, words) in [
        ("--every 1mo2d", 2, "1mo"),
        ("--every 13mo", 1, "[InvalidSubscription]"),
        ("--every 3mo", 1, "no whole 3 calendar months"),
        ("--every 1mo --min-quality 101", 2, "0 to 100"),
        ("--every 1mo --min-quality 99", 1, "below --min-quality"),
    ] {
        home.assert_fails(&format!("{start} {flags}"), code, &[words]);
    }
    let started = home.json(&format!("{start} --every 1mo"));
    assert_eq!(started["period"], "calendar month");
    assert_says(&started["warnings"].to_string(), &["budget", "only 2 of the 4"]);
    assert_says(&home.text("audit log"), &["4 answers, one every calendar month"]);

    let collect = || home.json("subscription collect 1 --account buyer");
    let sell = || {
        let step = |_| {
            home.json("relayer run --once --pace 0s --account owner");
            collect()
        };
        [(); 2].map(step)[1].clone()
    };
    assert_says(&sell()["orders"][0]["query"].to_string(), &["2025-03-01 to 2025-03-31"]);
    wait_days(&home, 31);
    assert_eq!(collect()["waits_for"], "2025-04-01 to 2025-04-30");
    home.json("listing refresh 2 --from 2025-04-05 --to 2025-05-31 --account owner");
    assert_says(&collect()["orders"][1]["query"].to_string(), &["2025-05-01 to 2025-05-31"]);

    assert_eq!(pick(&sell(), &["state", "remaining"]), json!(["paused", 2]));
    let told = home.text("subscription collect 1 --account buyer");
    assert_says(&told, &["the data has stopped", "once in 100", "subscription resume 1"]);
    let mut list = home.command("subscription list --account buyer");
    assert_says(&succeeded(list.env_remove("TWINMARKET_PASSWORD").output().unwrap()), &["paused"]);
    home.assert_fails("subscription resume 1 --account owner", 1, &["[NotBuyer]"]);
    assert_eq!(home.json("subscription resume 1 --account buyer")["resumed"], true);
    assert_eq!(collect()["state"], "active");
    assert_says(&home.text("subscription end 1 --account buyer"), &["gets back the 2 tokens"]);
}
