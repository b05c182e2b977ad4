//! The twin's own record of the privacy that it has spent, over every listing, federation and chain.
//!
//! A contract knows one listing's budget on one chain, and does not know of a key that was sent
//! and never landed. This ledger is written before any key or report is sent, so it has the last word.
//!
//! Its cap on ε is for a lifetime, and limits the sum of all charges, until its owner makes it a
//! daily one. That limits each day's [total](Totals), so releases about different days do not add up.

mod book;
mod charge;
mod totals;

use std::collections::BTreeSet;

use codec::Encode;
use twinmarket_protocol::Budget;
use twinmarket_vault::Vault;

use crate::book::Book;
pub use crate::{
    charge::{Charge, Hides},
    totals::Totals,
};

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
    /// A cap on δ is no probability.
    #[error("A cap on δ (delta) is a number from 0 to 1, such as 1e-4.")]
    InvalidDeltaCap,
    /// Its file could not be opened or written.
    #[error(transparent)]
    Vault(#[from] twinmarket_vault::Error),
}

/// A cap that a charge would pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The cap on ε.
    Epsilon,
    /// The cap on δ.
    Delta,
}

/// How much privacy a twin has spent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spending {
    /// The most ε that the twin will ever release: in all, or if it is daily about any day or fact.
    pub cap: Budget,
    /// Whether the cap is a daily one.
    pub is_daily: bool,
    /// The ε of every answer whose key has been sent, and of every cohort and federation. Under a
    /// daily cap, that of the day or fact that has lost the most.
    pub spent: Budget,
    /// The same, counting only releases that protect the person as a whole, not one day.
    pub spent_on_person: Budget,
    /// How much more the training and cohorts of release 0.1.0 can have cost than they were
    /// charged. It is added to `spent` when the cap turns daily.
    pub uncounted: Budget,
    /// The sum of every release's δ.
    pub delta: f64,
    /// The most that this sum may come to, under either kind of cap.
    pub delta_cap: f64,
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
        Ok(self.read()?.spending())
    }

    /// What each day and fact has lost.
    pub fn totals(&self) -> Result<Totals, Error> {
        Ok(self.read()?.totals())
    }

    /// Changes the cap. One below what is spent stops all further answers. If the ledger is lost,
    /// this starts a new one, which the relayer then raises to what the chain shows.
    pub fn set_cap(&self, cap: Budget) -> Result<(), Error> {
        let _lock = self.0.lock(FILE)?;
        let mut book = self.stored()?.unwrap_or_default();
        book.cap = cap;
        self.write(&book)
    }

    /// Makes the cap a daily one, or a lifetime one again, of the same size. A daily cap lets out
    /// more, so only the owner may choose it.
    pub fn set_daily(&self, is_daily: bool) -> Result<(), Error> {
        self.edit(|book| book.set_daily(is_daily))
    }

    /// Changes the cap on δ. One below what is spent stops every release that would add to it.
    pub fn set_delta_cap(&self, cap: f64) -> Result<(), Error> {
        Self::check_delta_cap(cap)?;
        self.edit(|book| book.set_delta_cap(cap))
    }

    #[doc(hidden)]
    pub fn check_delta_cap(cap: f64) -> Result<(), Error> {
        if (0.0..=1.0).contains(&cap) { Ok(()) } else { Err(Error::InvalidDeltaCap) }
    }

    /// Puts the ledger on disk as it is.
    pub fn store(&self) -> Result<(), Error> {
        self.edit(|_| {})
    }

    /// Takes in a backup's ledger. Nothing spent is forgotten, the lower caps hold, and the cap is
    /// daily only if it is in both.
    pub fn absorb(&self, version: u16, backup: &[u8]) -> Result<(), Error> {
        if version > Book::VERSION {
            return Err(
                twinmarket_vault::Error::TooNew { path: "The backup's ledger".into() }.into()
            );
        }
        let mut book = Book::from_bytes(version, backup).ok_or_else(|| self.0.damaged(FILE))?;
        let _lock = self.0.lock(FILE)?;
        match self.stored() {
            Ok(Some(present)) => book.absorb(present),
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

    /// Whether what is on disk under the charge's ID is [for data against none](Charge::against_none).
    #[doc(hidden)]
    pub fn holds_against_none(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.read()?.holds_against_none(charge))
    }

    /// Whether the caps would allow the charge now.
    pub fn has_room_for(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.limit_on(charge)?.is_none())
    }

    /// The cap that would refuse the charge now, if one would.
    pub fn limit_on(&self, charge: &Charge) -> Result<Option<Limit>, Error> {
        Ok(self.read()?.limit_on(charge))
    }

    /// Puts the charge on disk if the caps allow it, and says whether it did.
    pub fn try_charge(&self, charge: &Charge) -> Result<bool, Error> {
        self.change(|book| {
            let admitted = book.limit_on(charge).is_none();
            if admitted {
                book.enter(charge);
            }
            admitted
        })
    }

    /// Adds losses that a chain shows, whatever the cap, so that an old backup cannot rewind it.
    /// A charge whose window was unknown takes the one that is shown.
    pub fn raise(&self, shown: &[Charge]) -> Result<(), Error> {
        self.change(|book| shown.iter().filter(|charge| book.enter_shown(charge)).count() > 0)
            .map(drop)
    }

    /// Strikes out the charges with these IDs. The caller has seen, in a finalized block, that
    /// their reports can never be part of a released sum.
    #[doc(hidden)]
    pub fn give_back(&self, ids: &[[u8; 32]]) -> Result<(), Error> {
        self.change(|book| ids.iter().filter(|id| book.strike_out(id)).count() > 0).map(drop)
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
        Ok(Book::default())
    }

    fn stored(&self) -> Result<Option<Book>, Error> {
        let Some(file) = self.0.read(FILE, Book::VERSION)? else { return Ok(None) };
        Ok(Some(Book::from_bytes(file.version, &file.bytes).ok_or_else(|| self.0.damaged(FILE))?))
    }

    fn write(&self, book: &Book) -> Result<(), Error> {
        Ok(self.0.write(FILE, Book::VERSION, &book.encode())?)
    }

    fn edit(&self, edit: impl FnOnce(&mut Book)) -> Result<(), Error> {
        let always = |book: &mut Book| {
            edit(book);
            true
        };
        self.change(always).map(drop)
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
