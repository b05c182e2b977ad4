//! What a seller keeps beside the twin: the snapshots' openings, the relayer's keys, the ledger.

use codec::{Decode, Encode};
use rand::{RngCore, rngs::OsRng};
use twinmarket_node_client::Account;
use twinmarket_proofs::Opening;
use twinmarket_protocol::{Address, Day, ListingId, SNAPSHOT_DAYS, Scalar, Snapshot, Window};
use twinmarket_twin::Timeline;
use twinmarket_vault::{Lock, Vault};
use zeroize::Zeroizing;

use crate::{Error, Ledger, error::blocking};

const KEYS_FILE: &str = "relayer-keys";
const FORMAT_VERSION: u16 = 1;

/// A snapshot that is not yet published, so that its owner can see what would be.
pub struct Draft {
    opening: Opening,
    snapshot: Snapshot,
}

impl Draft {
    /// A snapshot from `first` to `last`. Left out, `last` is the twin's last day and `first` is
    /// as early as fits, whenever the data starts, so that the range does not tell when it does.
    pub fn new(timeline: &Timeline, first: Option<Day>, last: Option<Day>) -> Result<Self, Error> {
        const SPAN: i32 = SNAPSHOT_DAYS as i32 - 1;
        let newest = timeline.span().ok_or(Error::EmptyTwin)?.last();
        let latest_that_fits = first.and_then(|first| first.checked_add(SPAN)).unwrap_or(Day::MAX);
        let last = last.unwrap_or(newest.min(latest_that_fits));
        let first = first.unwrap_or(last.checked_add(-SPAN).unwrap_or(Day::MIN));
        let fits = |range: &Window| range.day_count() as usize <= SNAPSHOT_DAYS;
        let range = Window::new(first, last).filter(fits).ok_or(Error::InvalidRange)?;

        let opening = Opening::new(
            range,
            |metric, day| timeline.value(metric, day),
            |feature| timeline.feature(feature, range),
        )?;
        let quality = timeline.quality(range);
        Ok(Self {
            snapshot: Snapshot { commitment: opening.commitment(), range, quality },
            opening,
        })
    }

    /// All that becomes public.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot
    }
}

/// The listing that a snapshot was made for. A stolen relayer key can post any commitment on a
/// listing, and must not be able to open one listing's days under another's consent.
#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub(crate) enum MadeFor {
    /// The one that the owner creates with it, which has no number yet.
    NewListing,
    Listing {
        market: [u8; 32],
        listing: ListingId,
    },
}

/// A seller's files in the twin's vault.
#[derive(Clone)]
pub struct Holdings(Vault);

impl Holdings {
    /// The holdings in a twin's vault.
    pub fn new(twin_vault: Vault) -> Self {
        Self(twin_vault)
    }

    /// The twin's privacy ledger.
    pub fn ledger(&self) -> Ledger {
        Ledger(self.0.clone())
    }

    /// The private side of the snapshot with this commitment, if the twin has it.
    pub fn opening(&self, commitment: Scalar) -> Result<Option<Opening>, Error> {
        Ok(self.snapshot(commitment)?.map(|(_, opening)| opening))
    }

    /// The relayer key with this address.
    pub fn relayer_key(&self, address: Address) -> Result<Account, Error> {
        let found = self.relayer_keys()?.into_iter().find(|key| key.address() == address);
        found.ok_or(Error::RelayerKeyMissing(address))
    }

    pub(crate) fn snapshot(&self, commitment: Scalar) -> Result<Option<(MadeFor, Opening)>, Error> {
        let name = snapshot_file(commitment);
        let Some(file) = self.0.read(&name, FORMAT_VERSION)? else { return Ok(None) };
        let mut rest = &file.bytes[..];
        let made_for = MadeFor::decode(&mut rest).map_err(|_| self.0.damaged(&name))?;
        Ok(Some((made_for, Opening::from_bytes(rest).map_err(|_| self.0.damaged(&name))?)))
    }

    pub(crate) fn keep(&self, draft: &Draft, made_for: MadeFor) -> Result<(), Error> {
        let bytes = Zeroizing::new([&made_for.encode()[..], &draft.opening.to_bytes()].concat());
        Ok(self.0.write(&snapshot_file(draft.snapshot.commitment), FORMAT_VERSION, &bytes)?)
    }

    /// Every relayer key that the twin has had, oldest first.
    pub(crate) fn relayer_keys(&self) -> Result<Vec<Account>, Error> {
        Ok(self.seeds()?.as_chunks().0.iter().map(Account::from_seed).collect())
    }

    /// Draws a key and stores it after the others. The caller holds [`Self::take_turn`].
    pub(crate) fn add_relayer_key(&self) -> Result<Account, Error> {
        let mut seed = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(seed.as_mut_slice());
        let seeds = Zeroizing::new([&self.seeds()?[..], &seed[..]].concat());
        self.0.write(KEYS_FILE, FORMAT_VERSION, &seeds)?;
        Ok(Account::from_seed(&seed))
    }

    /// Waits until no other process acts as this twin's seller. Otherwise one could decline an
    /// order whose key another is sending.
    pub(crate) async fn take_turn(&self) -> Result<Lock, Error> {
        let vault = self.0.clone();
        blocking(move || vault.lock("seller")).await
    }

    fn seeds(&self) -> Result<Zeroizing<Vec<u8>>, Error> {
        Ok(self.0.read(KEYS_FILE, FORMAT_VERSION)?.map(|file| file.bytes).unwrap_or_default())
    }
}

fn snapshot_file(commitment: Scalar) -> String {
    format!("snapshots/{}", hex::encode(commitment.to_bytes()))
}
