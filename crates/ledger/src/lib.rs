//! The twin's own record of the privacy that it has spent, over every listing, federation and chain.
//!
//! A contract knows one listing's budget on one chain, and does not know of a key that was sent
//! and never landed. This ledger is written before any key or report is sent, so it has the last word.

use std::collections::{BTreeMap, BTreeSet};

use codec::{Decode, DecodeAll, Encode};
use twinmarket_protocol::Budget;
use twinmarket_vault::Vault;

const FORMAT_VERSION: u16 = 1;
const DEFAULT_CAP: Budget = Budget(1_000);
const FILE: &str = Ledger::FILE;

/// Why the ledger could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Privacy may have been spent, and the ledger is gone.
    #[error(
        "The twin's privacy ledger is missing. Restore it with `twinmarket twin restore`, or start \
         again from what the chain shows with `twinmarket twin budget --cap EPSILON`."
    )]
    Lost,
    /// Its file could not be opened or written.
    #[error(transparent)]
    Vault(#[from] twinmarket_vault::Error),
}

/// What a release hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Hides {
    /// Any one day.
    Day,
    /// The person as a whole.
    Person,
    /// Nothing: it has no guarantee.
    Nothing,
}

#[derive(Clone, Copy, Encode, Decode)]
struct Loss {
    epsilon: Budget,
    delta_bits: u64,
    hides: Hides,
}

/// The privacy cost of one order, or of one federation so far.
#[derive(Clone, Copy)]
pub struct Charge {
    id: [u8; 32],
    loss: Loss,
}

impl Charge {
    /// A loss of (ε, δ). Of several charges with one `id`, only the largest counts.
    pub fn new(id: [u8; 32], hides: Hides, epsilon: Budget, delta: f64) -> Self {
        Self { id, loss: Loss { epsilon, delta_bits: delta.to_bits(), hides } }
    }

    /// A release that no ε describes. It is counted apart, and a spent cap stops it too.
    pub fn unprotected(id: [u8; 32]) -> Self {
        Self::new(id, Hides::Nothing, Budget::ZERO, 0.0)
    }

    /// What tells it from other charges.
    pub fn id(&self) -> [u8; 32] {
        self.id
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

    fn holds(&self, charge: &Charge) -> bool {
        self.losses.get(&charge.id).is_some_and(|held| held.epsilon >= charge.loss.epsilon)
    }

    fn admits(&self, charge: &Charge) -> bool {
        let held = self.losses.get(&charge.id).map_or(Budget::ZERO, |held| held.epsilon);
        let added = charge.loss.epsilon.minus(held).max(Budget(1));
        self.holds(charge) || self.total(|_| true).plus(added) <= self.cap
    }

    /// Says whether the book changed.
    fn enter(&mut self, charge: &Charge) -> bool {
        let is_news = !self.holds(charge);
        if is_news {
            self.losses.insert(charge.id, charge.loss);
        }
        is_news
    }
}

/// How much privacy a twin has spent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spending {
    /// The most ε that the twin will ever release.
    pub cap: Budget,
    /// The ε of every answer whose key has been sent, and of every federation.
    pub spent: Budget,
    /// The part of that spent on releases that protect the person as a whole, not one day.
    pub spent_on_person: Budget,
    /// The sum of their δ.
    pub delta: f64,
    /// How many answers and federations there are.
    pub answers: usize,
    /// How many of them have no privacy guarantee, and so are outside the totals.
    pub unprotected: usize,
}

/// A twin's privacy ledger. Any number of processes can use it at once.
#[derive(Clone)]
pub struct Ledger(Vault);

impl Ledger {
    /// Its file in the twin's vault.
    pub const FILE: &str = "ledger";
    /// The file that a twin has once it is listed. Call [`Self::store`] before writing it.
    pub const RELAYER_KEYS_FILE: &str = "relayer-keys";
    /// The file that a twin has once it has opted in to training. The same holds.
    pub const OPT_INS_FILE: &str = "opt-ins";

    /// The ledger in a twin's vault.
    pub fn new(twin_vault: Vault) -> Self {
        Self(twin_vault)
    }

    /// The totals.
    pub fn spending(&self) -> Result<Spending, Error> {
        let book = self.read()?;
        Ok(Spending {
            cap: book.cap,
            spent: book.total(|_| true),
            spent_on_person: book.total(|loss| loss.hides == Hides::Person),
            delta: book
                .losses
                .values()
                .fold(0.0, |sum, loss| sum + f64::from_bits(loss.delta_bits)),
            answers: book.losses.len(),
            unprotected: book.losses.values().filter(|loss| loss.hides == Hides::Nothing).count(),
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
    pub fn store(&self) -> Result<(), Error> {
        self.change(|_| true).map(drop)
    }

    /// Takes in a backup's ledger. Nothing spent is forgotten, and the lower cap holds.
    pub fn absorb(&self, version: u16, mut backup: &[u8]) -> Result<(), Error> {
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
                for (id, loss) in present.losses {
                    book.enter(&Charge { id, loss });
                }
            }
            Ok(None) | Err(Error::Vault(twinmarket_vault::Error::Damaged { .. })) => {}
            Err(other) => return Err(other),
        }
        self.write(&book)
    }

    /// Whether the charge is on disk.
    pub fn holds(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.read()?.holds(charge))
    }

    /// The IDs of those of `charges` that are on disk, from one reading.
    #[doc(hidden)]
    pub fn held_among(&self, charges: &[Charge]) -> Result<BTreeSet<[u8; 32]>, Error> {
        if charges.is_empty() {
            return Ok(BTreeSet::new());
        }
        let book = self.read()?;
        Ok(charges.iter().filter(|charge| book.holds(charge)).map(Charge::id).collect())
    }

    /// Whether the cap would allow the charge now.
    pub fn has_room_for(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.read()?.admits(charge))
    }

    /// Puts the charge on disk if the cap allows it, and says whether it did.
    pub fn try_charge(&self, charge: &Charge) -> Result<bool, Error> {
        self.change(|book| {
            let admitted = book.admits(charge);
            if admitted {
                book.enter(charge);
            }
            admitted
        })
    }

    /// Adds losses that a chain shows, whatever the cap, so that an old backup cannot rewind it.
    pub fn raise(&self, shown: &[Charge]) -> Result<(), Error> {
        self.change(|book| shown.iter().filter(|charge| book.enter(charge)).count() > 0).map(drop)
    }

    /// A twin that has never been listed or opted in has spent nothing; any other has a ledger.
    fn read(&self) -> Result<Book, Error> {
        if let Some(book) = self.stored()? {
            return Ok(book);
        }
        for name in [Self::RELAYER_KEYS_FILE, Self::OPT_INS_FILE] {
            if self.0.read(name, u16::MAX)?.is_some() {
                return Err(Error::Lost);
            }
        }
        Ok(Book { cap: DEFAULT_CAP, losses: BTreeMap::new() })
    }

    fn stored(&self) -> Result<Option<Book>, Error> {
        Ok(self.0.decoded(FILE, FORMAT_VERSION)?)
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
