//! Values as people write them, and as the circuit and the contract pack them.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

use twinmarket_protocol::*;

fn window(first: &str, last: &str) -> Window {
    Window::new(first.parse().unwrap(), last.parse().unwrap()).unwrap()
}

#[test]
fn amounts_are_exact_decimals() {
    for (text, units) in
        [("0", 0), ("1.32", 1_320_000_000_000_000_000), ("0.000000000000000001", 1)]
    {
        assert_eq!(text.parse(), Ok(Amount(units)));
        assert_eq!(Amount(units).to_string(), text);
    }
    assert_eq!(format!("{:#}, {:#}", Amount::TOKEN, Amount::ZERO), "1 token, 0 tokens");
    assert_eq!(".50".parse(), Ok(Amount(500_000_000_000_000_000)));
    for text in [
        "",
        ".",
        "-1",
        "+1",
        "1e3",
        "1,5",
        "NaN",
        "1.2.3",
        "0.0000000000000000001",
        &"9".repeat(21),
    ] {
        assert!(text.parse::<Amount>().is_err(), "{text}");
    }
}

#[test]
fn epsilon_runs_from_a_twentieth_to_eight_in_hundredths() {
    for (text, hundredths) in [("0.05", 5), ("0.290", 29), ("8", 800)] {
        assert_eq!(text.parse::<Epsilon>().unwrap().hundredths(), hundredths);
    }
    for text in ["0", "0.04", "8.01", "0.055", "NaN", "inf", "-1", "656.36"] {
        assert!(text.parse::<Epsilon>().is_err(), "{text}");
    }
}

#[test]
fn days_count_from_1970() {
    // From `date -ud DATE +%s`, divided by 86,400.
    for (text, number) in [("1970-01-01", 0), ("2024-02-29", 19_782), ("9999-12-31", 2_932_896)] {
        assert_eq!(text.parse::<Day>().unwrap().number(), number);
        assert_eq!(Day::from_number(number).unwrap().to_string(), text);
    }
    for text in ["1969-12-31", "2023-02-29", "03/04/2025", "2025-04-03T10:00"] {
        assert!(text.parse::<Day>().is_err(), "{text}");
    }
}

#[test]
fn any_time_from_the_chain_prints() {
    assert_eq!(Timestamp(1_709_164_800).to_string(), "2024-02-29T00:00:00Z");
    assert!(Timestamp(u64::MAX).to_string().starts_with("9999-"));
}

#[test]
fn json_has_amounts_as_text_and_epsilon_as_a_number() {
    let values =
        (Amount::TOKEN, Budget(250), [Metric::Mood, Metric::Steps].into_iter().collect::<Set<_>>());
    assert_eq!(serde_json::to_string(&values).unwrap(), r#"["1",2.5,["steps","mood"]]"#);
}

#[test]
fn the_fee_is_rounded_in_the_owners_favour() {
    assert_eq!(Amount(49).split_fee_down(), (Amount(49), Amount(0)));
    assert_eq!(Amount(101).split_fee_down(), (Amount(99), Amount(2)));
}

#[test]
fn the_price_rises_in_even_steps_and_cannot_overflow() {
    let (range, quality) = (window("2024-01-01", "2024-12-31"), Quality::new(100).unwrap());
    let snapshot = Snapshot { commitment: Scalar::ZERO, range, quality };
    let price = |base, sales| {
        let listing =
            Listing::new(Address([1; 20]), Address([2; 20]), snapshot, base, Listing::MAX_BUDGET)
                .unwrap();
        Listing { sales, ..listing }.price().to_string()
    };
    assert_eq!(
        [4, 5, 9, 10].map(|sales| price(Amount::TOKEN, sales)),
        ["1.2", "1.32", "1.32", "1.44"]
    );
    // The largest budget allows 200,000 sales at the smallest ε.
    assert_eq!(price(Listing::MAX_BASE_PRICE, 200_000), "4801200000000000");
}

#[test]
fn a_request_packs_as_documented() {
    let aggregate = Aggregate {
        statistic: Statistic::Count,
        metric: Metric::Phq9,
        window: window("1970-01-03", "9999-12-31"),
    };
    let request = Request {
        aggregate,
        snapshot_start: "1970-01-02".parse().unwrap(),
        epsilon: Epsilon::MAX,
        nonce: [0xab; 16],
    };
    assert_eq!(
        request.to_scalar().to_string(),
        format!("0x000000{}03200000010000022cc0a00502", "ab".repeat(16))
    );
}
