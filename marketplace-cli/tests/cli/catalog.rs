//! Searching the listings, and pricing an offer.

use serde_json::{Value, json};

use crate::{
    home::{Home, tokens},
    sale::{assert_says, pick, sell},
};

/// | Listing | Price | ε left | Days with data | For sale |
/// |---|---|---|---|---|
/// | 1 | 1 | 4 | 2 of 366 | steps for research |
/// | 2 | 10 | 4.5 | 2 of 3 | mood and steps for research; phq9 for actuarial, to the owner alone |
/// | 3 | 0.5 | 2 | 1 of 10 | nothing: its grant is revoked |
/// | 4 | 2 | 9 | | nothing: it is delisted |
fn market() -> Home {
    let home = Home::with_listing();
    sell(&home, "--count steps");
    for line in [
        "listing create --price 10 --budget 4.5 --from 2025-04-01",
        "consent grant 2 --to anyone --metrics steps,mood --purpose research",
        "consent grant 2 --to owner --metrics phq9 --purpose actuarial",
        "listing create --price 0.5 --budget 2 --from 2025-04-03 --to 2025-04-12",
        "consent grant 3 --to anyone --metrics mood --purpose research",
        "listing create --price 2 --budget 9",
        "consent grant 4 --to anyone --metrics mood --purpose research",
        "listing delist 4",
    ] {
        home.json(&format!("{line} --account owner"));
    }
    assert_eq!(found(&home, "--metric mood"), [2, 3]);
    home.json("consent revoke 4 --account owner");
    home
}

fn found(home: &Home, flags: &str) -> Vec<u64> {
    let rows = home.json(&format!("listing list {flags}"));
    rows.as_array().unwrap().iter().map(|row| row["listing"].as_u64().unwrap()).collect()
}

#[test]
fn listings_are_filtered_and_sorted() {
    let home = market();
    let quality = |id: u64| home.json(&format!("listing show {id}"))["quality"].as_u64().unwrap();
    let best = quality(2);
    assert!(best > quality(3) && quality(3) >= quality(1));

    let cases: [(&str, &[u64]); 22] = [
        ("", &[1, 2, 3]),
        ("--all", &[1, 2, 3, 4]),
        ("--owner buyer", &[]),
        ("--metric steps", &[1, 2]),
        ("--metric mood --all", &[2]),
        ("--metric steps,phq9", &[2]),
        ("--purpose research", &[1, 2]),
        ("--metric phq9 --purpose actuarial", &[2]),
        ("--metric phq9 --purpose research", &[]),
        ("--buyer buyer", &[1, 2]),
        ("--metric phq9 --buyer buyer", &[]),
        ("--metric phq9 --buyer owner", &[2]),
        (&format!("--min-quality {best}"), &[2]),
        (&format!("--min-quality {}", best + 1), &[]),
        ("--max-price 1", &[1, 3]),
        ("--min-budget 4.5", &[2]),
        ("--sort price --all", &[3, 1, 4, 2]),
        ("--sort price --reverse --limit 2", &[2, 1]),
        ("--sort quality --limit 1", &[2]),
        ("--sort budget --all", &[4, 2, 1, 3]),
        ("--sort metrics --all", &[2, 1, 3, 4]),
        ("--sort purposes --reverse", &[3, 1, 2]),
    ];
    for (flags, expected) in cases {
        assert_eq!(found(&home, flags), expected, "{flags}");
    }

    // The catalog comes from the log, and `listing show` from the contract.
    for row in home.json("listing list --all").as_array().unwrap() {
        let mut shown = home.json(&format!("listing show {}", row["listing"]));
        shown.as_object_mut().unwrap().remove("grants");
        assert!(
            shown.as_object().unwrap().iter().all(|(field, value)| row[field] == *value),
            "{row}"
        );
    }
    let goods = |flags: &str| -> Value {
        pick(
            &home.json(&format!("listing list --min-budget 4.5 {flags}"))[0],
            &["metrics", "purposes"],
        )
    };
    assert_eq!(goods(""), json!([["steps", "mood", "phq9"], ["research", "actuarial"]]));
    assert_eq!(goods("--buyer buyer"), json!([["steps", "mood"], ["research"]]));
    assert_says(&home.text("listing list"), &["METRICS", "steps,mood,phq9"]);
    assert_eq!(home.text("listing list --max-price 0.1"), "No listing matches.\n");

    home.assert_fails("listing list --metric height", 2, &["one of: steps"]);
    home.assert_fails("listing list --min-quality 101", 2, &["--min-quality", "100"]);
    home.assert_fails("listing list --max-price -1", 2, &["amount of tokens"]);
    home.assert_fails("listing list --sort age", 2, &["price, quality, budget"]);
    home.assert_fails("listing list --buyer nobody", 1, &["wallet list"]);
}

#[test]
fn a_quote_bounds_what_the_purchase_then_costs() {
    let home = Home::with_listing();
    let balance = || tokens(&home.json("wallet balance buyer")["balance"]);
    let (before, line) =
        (balance(), "offer quote 1 --count steps --purpose research --account buyer");
    let quote = home.json(line);
    assert_eq!(
        pick(&quote, &["price", "operator_fee", "needs_approval"]),
        json!(["1", "0.02", false])
    );
    // Discrete Laplace noise at ε = 1 exceeds k with probability 2e^-k / (e + 1): 7% at 2, 3% at 3.
    assert_says(&home.text(line), &["operator takes 0.02", "chain fees", "±3.0 at 95%"]);

    sell(&home, "--count steps");
    let spent = before - balance();
    assert!(1.0 < spent && spent <= tokens(&quote["total"]), "{spent} against {quote}");
}
