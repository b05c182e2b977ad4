//! Under a daily cap, only releases that could read the same day or fact add up.

use twinmarket_ledger::{Charge, Hides, Ledger};
use twinmarket_protocol::{Budget, Day, Feature, Month, Timestamp, Window};

use crate::{charge, ledger};

pub fn days(first: u32, last: u32) -> Window {
    Window::new(Day::from_number(first).unwrap(), Day::from_number(last).unwrap()).unwrap()
}

pub fn today() -> u32 {
    (std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / Timestamp::DAY) as u32
}

fn daily(cap: u32) -> (tempfile::TempDir, Ledger) {
    let (dir, ledger) = ledger();
    ledger.set_cap(Budget(cap)).unwrap();
    ledger.set_daily(true).unwrap();
    (dir, ledger)
}

#[test]
fn twelve_monthly_answers_cost_each_day_one_and_a_lifetime_twelve() {
    let (_dir, ledger) = daily(100);
    // 2025.
    let year = days(20_089, 20_453);
    let answer = |month: Month| charge(month.index() as u8, 100).on_days(month.days());
    assert!(year.months().all(|month| ledger.try_charge(&answer(month)).unwrap()));

    let totals = ledger.totals().unwrap();
    let on = |day: u32| totals.on_days(days(day, day)).0;
    assert!(year.days().all(|day| on(day.number()) == 100));
    assert_eq!([on(20_088), on(20_454)], [0, 0]);
    assert_eq!(ledger.spending().unwrap().spent, Budget(100));
    assert!(!ledger.try_charge(&charge(12, 5).on_days(days(20_453, 20_500))).unwrap());

    ledger.set_daily(false).unwrap();
    assert_eq!(ledger.spending().unwrap().spent, Budget(1_200));
    assert!(!ledger.try_charge(&charge(12, 5).on_days(days(20_454, 20_500))).unwrap());
}

#[test]
fn it_admits_what_a_count_day_by_day_does() {
    const CAP: u32 = 300;
    let (_dir, ledger) = daily(CAP);
    let mut lost = [0; 80];
    let mut refused = 0;
    for turn in 0..200_u32 {
        // Strides with no common factor, so that windows meet in every way.
        let first = turn * 37 % 71;
        let last = first + turn * 5 % 9;
        let cost = 5 + turn * 29 % 83;
        let read = &mut lost[first as usize..=last as usize];
        let fits = read.iter().all(|lost| lost + cost <= CAP);
        let release = charge(turn as u8, cost).on_days(days(first, last));
        assert_eq!(ledger.try_charge(&release).unwrap(), fits, "turn {turn}");
        read.iter_mut().filter(|_| fits).for_each(|lost| *lost += cost);
        refused += u32::from(!fits);
    }
    let totals = ledger.totals().unwrap();
    assert!((0..).zip(lost).all(|(day, lost)| totals.on_days(days(day, day)).0 == lost));
    assert!((50..150).contains(&refused), "{refused}");
}

#[test]
fn a_fact_without_a_day_never_renews() {
    let (_dir, ledger) = daily(200);
    let band = |id: u8, feature| {
        let release = Charge::new([id; 32], Hides::Person, Budget(100), 0.0);
        let day = u32::from(id);
        release.on_days(days(day, day)).on_facts([Feature::Steps, feature].into_iter().collect())
    };
    let sold = [1, 2, 3].map(|id| ledger.try_charge(&band(id, Feature::Age)).unwrap());
    assert_eq!(sold, [true, true, false]);
    assert!(ledger.try_charge(&band(4, Feature::Sex)).unwrap());

    let totals = ledger.totals().unwrap();
    let facts = [Feature::Age, Feature::Sex, Feature::Incident, Feature::Steps];
    assert_eq!(facts.map(|fact| totals.on_fact(fact).0), [200, 100, 0, 0]);
    assert_eq!(ledger.spending().unwrap().spent_on_person, Budget(200));
}

#[test]
fn a_charge_that_reaches_further_days_needs_room_on_them() {
    let (_dir, ledger) = daily(200);
    let until = |day: u64| charge(1, 150).on_days_until(Timestamp(day * Timestamp::DAY));
    assert!(ledger.try_charge(&until(100)).unwrap());
    assert!(!ledger.try_charge(&charge(2, 100).on_days(days(103, 130))).unwrap());
    assert!(ledger.try_charge(&charge(2, 100).on_days(days(104, 130))).unwrap());

    assert!(!ledger.try_charge(&until(101)).unwrap());
    assert!(ledger.try_charge(&until(100)).unwrap());
    ledger.raise(&[until(101), until(50)]).unwrap();
    assert_eq!(ledger.totals().unwrap().on_days(days(104, 104)), Budget(250));
}

#[test]
fn an_unknown_window_is_every_earlier_day_until_the_chain_shows_it() {
    let (_dir, ledger) = daily(100);
    ledger.try_charge(&charge(1, 100)).unwrap();
    let has_room = |day| ledger.has_room_for(&charge(2, 5).on_days(days(day, day))).unwrap();
    assert_eq!([0, 500, today() + 1, today() + 4].map(has_room), [false, false, false, true]);

    // Less than the ledger knows of, so it tells only part of the window.
    ledger.raise(&[charge(1, 50).on_days(days(500, 500))]).unwrap();
    assert!(!has_room(0));
    ledger.raise(&[charge(1, 100).on_days(days(500, 500)), charge(1, 100)]).unwrap();
    assert_eq!([0, 500, today()].map(has_room), [true, false, true]);
}

#[test]
fn a_release_with_no_guarantee_is_stopped_only_on_spent_days() {
    let (_dir, ledger) = daily(100);
    ledger.try_charge(&charge(1, 100).on_days(days(0, 30))).unwrap();
    let score = |first| Charge::unprotected([2; 32]).on_days(days(first, 60));
    assert_eq!([30, 31].map(|first| ledger.has_room_for(&score(first)).unwrap()), [false, true]);
}

#[test]
fn racing_threads_cannot_pass_the_cap_on_the_day_that_they_share() {
    let (_dir, ledger) = daily(1_000);
    let admitted = std::thread::scope(|scope| {
        let race = |id: u8| {
            let (ledger, reach) = (&ledger, u32::from(id));
            let window = if id.is_multiple_of(2) { days(reach, 20) } else { days(20, 20 + reach) };
            scope.spawn(move || ledger.try_charge(&charge(id, 300).on_days(window)).unwrap())
        };
        let racers: Vec<_> = (0..16).map(race).collect();
        racers.into_iter().filter_map(|racer| racer.join().unwrap().then_some(())).count()
    });
    assert_eq!((admitted, ledger.spending().unwrap().spent), (3, Budget(900)));
}
