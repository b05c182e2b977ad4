//! The twin's own record of the privacy that it has spent, over every listing and chain.
//!
//! A contract knows one listing's budget on one chain, and does not know of a key that was sent
//! and never landed. This ledger is written before any key is sent, so it has the last word.

use std::collections::BTreeMap;

use alloy_primitives::keccak256;
use codec::{Decode, DecodeAll, Encode};
use twinmarket_privacy::DELTA_PER_ANSWER;
use twinmarket_protocol::{Budget, Epsilon, Offer, OrderId};
use twinmarket_vault::Vault;

use crate::{Error, Holdings};

pub(crate) const FILE: &str = "ledger";
const FORMAT_VERSION: u16 = 1;
const DEFAULT_CAP: Budget = Budget(1_000);

/// What one answer hides.
#[derive(Clone, Copy, PartialEq, Encode, Decode)]
enum Unit {
    Day,
    Person,
}

#[derive(Clone, Copy, Encode, Decode)]
struct Loss {
    epsilon: Epsilon,
    delta_bits: u64,
    unit: Unit,
}

/// The privacy cost of one order.
#[derive(Clone, Copy)]
pub(crate) struct Charge {
    pub id: [u8; 32],
    loss: Loss,
}

impl Charge {
    /// The offer is part of the name because a chain restored from a backup reuses order numbers.
    pub fn of(market: [u8; 32], order: OrderId, offer: &Offer) -> Self {
        Self {
            id: keccak256((market, order, offer).encode()).0,
            loss: Loss {
                epsilon: offer.epsilon,
                delta_bits: DELTA_PER_ANSWER.to_bits(),
                unit: Unit::Day,
            },
        }
    }
}

#[derive(Encode, Decode)]
struct Book {
    cap: Budget,
    losses: BTreeMap<[u8; 32], Loss>,
}

impl Book {
    fn total(&self, counts: impl Fn(&Loss) -> bool) -> Budget {
        let counted = self.losses.values().filter(|loss| counts(loss));
        counted.fold(Budget::ZERO, |total, loss| total.plus(loss.epsilon))
    }

    fn admits(&self, charge: &Charge) -> bool {
        self.losses.contains_key(&charge.id)
            || self.total(|_| true).plus(charge.loss.epsilon) <= self.cap
    }
}

/// How much privacy a twin has spent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spending {
    /// The most ε that the twin will ever release.
    pub cap: Budget,
    /// The ε of every answer whose key has been sent.
    pub spent: Budget,
    /// The part of that spent on answers that protect the person as a whole, not one day.
    pub spent_on_person: Budget,
    /// The sum of the answers' δ.
    pub delta: f64,
    /// How many answers there are.
    pub answers: usize,
}

/// A twin's privacy ledger. Any number of processes can use it at once.
#[derive(Clone)]
pub struct Ledger(pub(crate) Vault);

impl Ledger {
    /// The totals.
    pub fn spending(&self) -> Result<Spending, Error> {
        let book = self.read()?;
        Ok(Spending {
            cap: book.cap,
            spent: book.total(|_| true),
            spent_on_person: book.total(|loss| loss.unit == Unit::Person),
            delta: book
                .losses
                .values()
                .fold(0.0, |sum, loss| sum + f64::from_bits(loss.delta_bits)),
            answers: book.losses.len(),
        })
    }

    /// Changes the cap. One below what is spent stops all further answers. If the ledger is lost,
    /// this starts a new one, which the relayer then raises to what the chain shows.
    pub fn set_cap(&self, cap: Budget) -> Result<(), Error> {
        let _lock = self.0.lock(FILE)?;
        let losses = self.stored()?.map(|book| book.losses).unwrap_or_default();
        self.write(&Book { cap, losses })
    }

    /// Puts the ledger on disk as it is.
    pub(crate) fn store(&self) -> Result<(), Error> {
        self.change(|_| true).map(drop)
    }

    /// Takes in a backup's ledger. Nothing spent is forgotten, and the lower cap holds.
    pub(crate) fn absorb(&self, version: u16, mut backup: &[u8]) -> Result<(), Error> {
        if version > FORMAT_VERSION {
            return Err(
                twinmarket_vault::Error::TooNew { path: "The backup's ledger".into() }.into()
            );
        }
        let mut book = Book::decode_all(&mut backup).map_err(|_| self.0.damaged(FILE))?;
        let _lock = self.0.lock(FILE)?;
        match self.stored() {
            Ok(Some(present)) => {
                book.cap = book.cap.min(present.cap);
                book.losses.extend(present.losses);
            }
            Ok(None) | Err(Error::Vault(twinmarket_vault::Error::Damaged { .. })) => {}
            Err(other) => return Err(other),
        }
        self.write(&book)
    }

    pub(crate) fn holds(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.read()?.losses.contains_key(&charge.id))
    }

    pub(crate) fn has_room_for(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.read()?.admits(charge))
    }

    /// Puts the charge on disk if the cap allows it, and says whether it did.
    pub(crate) fn try_charge(&self, charge: &Charge) -> Result<bool, Error> {
        self.change(|book| {
            let admitted = book.admits(charge);
            if admitted {
                book.losses.insert(charge.id, charge.loss);
            }
            admitted
        })
    }

    /// Adds sales that a chain shows, whatever the cap, so that an old backup cannot rewind it.
    pub(crate) fn raise(&self, sold: &[Charge]) -> Result<(), Error> {
        let add = |book: &mut Book| {
            let before = book.losses.len();
            book.losses.extend(sold.iter().map(|charge| (charge.id, charge.loss)));
            book.losses.len() != before
        };
        self.change(add).map(drop)
    }

    /// A twin that has never been listed has spent nothing; one that has must have its ledger.
    fn read(&self) -> Result<Book, Error> {
        match self.stored()? {
            Some(book) => Ok(book),
            None if Holdings(self.0.clone()).has_listed()? => Err(Error::LedgerLost),
            None => Ok(Book { cap: DEFAULT_CAP, losses: BTreeMap::new() }),
        }
    }

    fn stored(&self) -> Result<Option<Book>, Error> {
        let Some(file) = self.0.read(FILE, FORMAT_VERSION)? else { return Ok(None) };
        Ok(Some(Book::decode_all(&mut &file.bytes[..]).map_err(|_| self.0.damaged(FILE))?))
    }

    fn write(&self, book: &Book) -> Result<(), Error> {
        Ok(self.0.write(FILE, FORMAT_VERSION, &book.encode())?)
    }

    /// Stores the book if `edit` says so, and passes its word on.
    fn change(&self, edit: impl FnOnce(&mut Book) -> bool) -> Result<bool, Error> {
        let _lock = self.0.lock(FILE)?;
        let mut book = self.read()?;
        let store = edit(&mut book);
        if store {
            self.write(&book)?;
        }
        Ok(store)
    }
}

#[cfg(test)]
mod tests {
    use twinmarket_vault::Password;

    use super::*;

    fn ledger() -> (tempfile::TempDir, Ledger) {
        let dir = tempfile::tempdir().unwrap();
        let vault = Vault::create(dir.path(), &Password::new("test")).unwrap();
        (dir, Ledger(vault))
    }

    fn charge(id: u8, hundredths: u16) -> Charge {
        let epsilon = Epsilon::from_hundredths(hundredths).unwrap();
        Charge {
            id: [id; 32],
            loss: Loss { epsilon, delta_bits: 0.25f64.to_bits(), unit: Unit::Day },
        }
    }

    #[test]
    fn the_default_cap_of_ten_is_reached_exactly_and_not_passed() {
        let (_dir, ledger) = ledger();
        assert!(ledger.try_charge(&charge(1, 800)).unwrap());
        assert!(!ledger.try_charge(&charge(2, 201)).unwrap());
        assert!(ledger.try_charge(&charge(3, 200)).unwrap());
        assert!(!ledger.try_charge(&charge(4, 5)).unwrap());
        let spending = ledger.spending().unwrap();
        assert_eq!((spending.spent, spending.answers, spending.delta), (Budget(1_000), 2, 0.5));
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
        std::fs::write(dir.path().join(FILE), b"").unwrap();
        assert!(ledger.try_charge(&charge(2, 5)).unwrap_err().to_string().contains("damaged"));
    }
}
