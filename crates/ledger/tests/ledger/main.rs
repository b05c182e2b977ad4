//! The cap holds against repeats, races and damage.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod daily;
mod versions;

use twinmarket_ledger::{Charge, Hides, Ledger, Limit};
use twinmarket_protocol::Budget;
use twinmarket_vault::{Password, Vault};

fn ledger() -> (tempfile::TempDir, Ledger) {
    let dir = tempfile::tempdir().unwrap();
    let vault = Vault::create(dir.path(), &Password::new("test")).unwrap();
    (dir, Ledger::new(vault))
}

fn charge(id: u8, hundredths: u32) -> Charge {
    Charge::new([id; 32], Hides::Day, Budget(hundredths), 1e-7)
}

#[test]
fn a_growing_charge_counts_at_its_largest_and_stops_at_the_cap() {
    let (_dir, ledger) = ledger();
    ledger.set_cap(Budget(150)).unwrap();
    let training = |hundredths| Charge::new([1; 32], Hides::Person, Budget(hundredths), 1e-5);
    assert!(ledger.try_charge(&training(100)).unwrap());
    assert!(ledger.try_charge(&training(150)).unwrap());
    assert!(!ledger.try_charge(&training(151)).unwrap());
    ledger.raise(&[training(40)]).unwrap();
    let spending = ledger.spending().unwrap();
    assert_eq!((spending.spent, spending.spent_on_person), (Budget(150), Budget(150)));
    assert_eq!(spending.delta, 1e-5);
}

#[test]
fn a_release_with_no_guarantee_is_counted_apart_and_a_spent_cap_stops_it() {
    let (_dir, ledger) = ledger();
    assert!(ledger.try_charge(&Charge::unprotected([1; 32])).unwrap());
    assert!(ledger.try_charge(&charge(2, 1_000)).unwrap());
    assert!(!ledger.try_charge(&Charge::unprotected([3; 32])).unwrap());
    let spending = ledger.spending().unwrap();
    assert_eq!((spending.spent, spending.unprotected), (Budget(1_000), 1));
}

#[test]
fn the_default_cap_of_ten_is_reached_exactly_and_not_passed() {
    let (_dir, ledger) = ledger();
    assert!(ledger.try_charge(&charge(1, 800)).unwrap());
    assert!(!ledger.try_charge(&charge(2, 201)).unwrap());
    assert!(ledger.try_charge(&charge(3, 200)).unwrap());
    assert!(!ledger.try_charge(&charge(4, 5)).unwrap());
    let spending = ledger.spending().unwrap();
    assert_eq!((spending.spent, spending.answers, spending.delta), (Budget(1_000), 2, 2e-7));
}

#[test]
fn a_repeated_charge_counts_once_even_at_the_cap() {
    let (_dir, ledger) = ledger();
    ledger.set_cap(Budget(100)).unwrap();
    assert!(ledger.try_charge(&charge(1, 100)).unwrap());
    assert!(ledger.try_charge(&charge(1, 100)).unwrap());
    assert_eq!(ledger.spending().unwrap().spent, Budget(100));
}

#[test]
fn racing_threads_cannot_pass_the_cap() {
    let (_dir, ledger) = ledger();
    let racers: Vec<_> = (0..16)
        .map(|id| {
            let ledger = ledger.clone();
            std::thread::spawn(move || ledger.try_charge(&charge(id, 300)).unwrap())
        })
        .collect();
    let admitted = racers.into_iter().filter_map(|racer| racer.join().unwrap().then_some(()));
    assert_eq!(admitted.count(), 3);
    assert_eq!(ledger.spending().unwrap().spent, Budget(900));
}

#[test]
fn a_damaged_ledger_is_an_error_and_not_an_empty_one() {
    let (dir, ledger) = ledger();
    ledger.try_charge(&charge(1, 100)).unwrap();
    std::fs::write(dir.path().join(Ledger::FILE), b"").unwrap();
    assert!(ledger.try_charge(&charge(2, 5)).unwrap_err().to_string().contains("damaged"));
}

#[test]
fn delta_is_capped_and_a_federation_under_way_goes_on() {
    let (_dir, ledger) = ledger();
    let training = |id, hundredths| Charge::new([id; 32], Hides::Person, Budget(hundredths), 1e-5);
    assert!((0..10).all(|id| ledger.try_charge(&training(id, 10)).unwrap()));
    assert_eq!(ledger.limit_on(&training(10, 10)).unwrap(), Some(Limit::Delta));
    assert!(!ledger.try_charge(&training(10, 10)).unwrap());

    ledger.set_delta_cap(0.0).unwrap();
    assert!(ledger.try_charge(&training(0, 20)).unwrap(), "a further round adds no δ");
    ledger.set_delta_cap(1.1e-4).unwrap();
    assert!(ledger.try_charge(&training(10, 10)).unwrap());
    for senseless in [-1e-5, 1.5, f64::NAN, f64::INFINITY] {
        assert!(ledger.set_delta_cap(senseless).unwrap_err().to_string().contains("from 0 to 1"));
    }
    assert_eq!(ledger.spending().unwrap().delta_cap, 1.1e-4);
}
