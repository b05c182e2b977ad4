//! Ledgers and backups of the first version, and what a restore may change.

use codec::Encode;
use twinmarket_ledger::{Charge, Hides, Ledger};
use twinmarket_privacy::DELTA_PER_ANSWER;
use twinmarket_protocol::{Budget, Feature};
use twinmarket_vault::Vault;

use crate::{
    charge,
    daily::{days, today},
};

const ANSWER: u8 = 1;
const BAND: u8 = 2;
const TRAINING: u8 = 3;

/// A cap of 10, an answer and a band at ε = 1, and training at 2 with this δ.
fn first_version(delta: f64) -> Vec<u8> {
    let entry = |id: u8, hundredths: u32, delta: f64, hides: u8| {
        ([id; 32], hundredths, delta.to_bits(), hides)
    };
    let entries = vec![
        entry(ANSWER, 100, DELTA_PER_ANSWER, 0),
        entry(BAND, 100, DELTA_PER_ANSWER, 1),
        entry(TRAINING, 200, delta, 1),
    ];
    (1_000_u32, entries).encode()
}

struct Twin {
    _dir: tempfile::TempDir,
    vault: Vault,
    ledger: Ledger,
}

impl Twin {
    fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        let vault = Vault::ephemeral(dir.path());
        Self { _dir: dir, ledger: Ledger::new(vault.clone()), vault }
    }

    fn released(delta: f64) -> Self {
        let twin = Self::new();
        twin.vault.write(Ledger::FILE, 1, &first_version(delta)).unwrap();
        twin
    }

    fn restore_from(&self, other: &Self) {
        let file = other.vault.read(Ledger::FILE, u16::MAX).unwrap().unwrap();
        self.ledger.absorb(file.version, &file.bytes).unwrap();
    }
}

fn training(hundredths: u32) -> Charge {
    Charge::new([TRAINING; 32], Hides::Person, Budget(hundredths), 1e-5).on_days(days(0, 100))
}

#[test]
fn old_training_keeps_its_price_until_the_cap_turns_daily() {
    let Twin { ledger, .. } = &Twin::released(1e-5);
    let before = ledger.spending().unwrap();
    assert_eq!(
        (before.is_daily, before.spent, before.uncounted),
        (false, Budget(400), Budget(236))
    );
    ledger.store().unwrap();
    assert_eq!(ledger.spending().unwrap(), before);

    ledger.set_daily(true).unwrap();
    let totals = ledger.totals().unwrap();
    assert_eq!(
        [0, today(), today() + 4].map(|day| totals.on_days(days(day, day)).0),
        [636, 636, 0]
    );
    assert_eq!(totals.on_fact(Feature::Incident), Budget(536));

    ledger.set_daily(false).unwrap();
    let after = ledger.spending().unwrap();
    assert_eq!((after.spent, after.uncounted), (Budget(636), Budget::ZERO));
}

#[test]
fn the_chain_changes_the_price_only_of_training_that_is_news() {
    let Twin { ledger, .. } = &Twin::new();
    ledger.set_daily(true).unwrap();
    ledger.try_charge(&training(137)).unwrap();
    ledger.raise(&[training(137).against_none()]).unwrap();
    assert_eq!(ledger.spending().unwrap().spent, Budget(137));
    ledger.raise(&[training(200).against_none()]).unwrap();
    assert_eq!(ledger.spending().unwrap().spent, Budget(436));

    let Twin { ledger, .. } = &Twin::released(1e-5);
    for shown in [200, 340] {
        ledger.raise(&[training(shown)]).unwrap();
        let spending = ledger.spending().unwrap();
        assert_eq!((spending.spent, spending.uncounted), (Budget(400), Budget(236)));
    }
}

#[test]
fn the_new_cap_on_delta_stops_no_old_twin() {
    for (delta, cap) in [(1e-5, 1e-4), (1e-4, 1e-3), (1e-3, 1e-2)] {
        let Twin { ledger, .. } = &Twin::released(delta);
        assert_eq!(ledger.spending().unwrap().delta_cap, cap);
        let more = Charge::new([9; 32], Hides::Person, Budget(200), delta);
        assert!(ledger.try_charge(&more).unwrap());
    }
}

#[test]
fn a_restore_forgets_nothing_and_widens_no_cap() {
    let daily = || {
        let twin = Twin::new();
        twin.ledger.set_cap(Budget(900)).unwrap();
        twin.ledger.set_delta_cap(1e-2).unwrap();
        twin.ledger.set_daily(true).unwrap();
        twin.ledger.try_charge(&charge(9, 50).on_days(days(7, 7))).unwrap();
        twin
    };
    for [present, backup] in [[daily(), Twin::released(1e-5)], [Twin::released(1e-5), daily()]] {
        present.restore_from(&backup);
        let joined = present.ledger.spending().unwrap();
        assert_eq!((joined.is_daily, joined.cap, joined.delta_cap), (false, Budget(900), 1e-4));
        assert_eq!((joined.spent, joined.answers), (Budget(686), 4));
    }

    for present in [Twin::new(), daily()] {
        let backup = daily();
        present.restore_from(&backup);
        assert_eq!(present.ledger.spending().unwrap(), backup.ledger.spending().unwrap());
        assert_eq!(present.ledger.totals().unwrap().on_days(days(8, 9)), Budget::ZERO);
    }
}

#[test]
fn an_old_backup_does_not_take_a_known_window_away() {
    let present = Twin::new();
    present.ledger.try_charge(&charge(ANSWER, 100).on_days(days(7, 7))).unwrap();
    present.restore_from(&Twin::released(1e-5));
    let totals = present.ledger.totals().unwrap();
    assert_eq!([7, 8].map(|day| totals.on_days(days(day, day)).0), [400, 300]);
}

#[test]
fn a_backup_that_is_too_new_cut_short_or_of_the_other_version_changes_nothing() {
    let Twin { ledger, .. } = &Twin::released(1e-5);
    let before = ledger.spending().unwrap();
    let whole = first_version(1e-3);
    assert!(ledger.absorb(3, &whole).is_err() && ledger.absorb(2, &whole).is_err());
    assert!((0..whole.len()).all(|length| ledger.absorb(1, &whole[..length]).is_err()));
    assert_eq!(ledger.spending().unwrap(), before);
}
