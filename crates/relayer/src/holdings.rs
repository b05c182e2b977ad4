//! What a seller keeps beside the twin: the snapshots' openings, the relayer's keys, the ledger.

use codec::Encode;
use rand::{RngCore, rngs::OsRng};
use twinmarket_ledger::{Charge, Ledger};
use twinmarket_node_client::Account;
use twinmarket_proofs::Opening;
use twinmarket_protocol::{
    Address, Day, OrderId, Proof, SNAPSHOT_DAYS, Scalar, Settlement, Snapshot, Window,
};
use twinmarket_twin::Timeline;
use twinmarket_vault::{Lock, Vault};
use zeroize::Zeroizing;

use crate::{Error, error::blocking};

pub(crate) const KEYS_FILE: &str = Ledger::RELAYER_KEYS_FILE;
const SETTLEMENTS: &str = "settlements/";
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

/// A seller's files in the twin's vault.
#[derive(Clone)]
pub struct Holdings(pub(crate) Vault);

impl Holdings {
    /// The holdings in a twin's vault.
    pub fn new(twin_vault: Vault) -> Self {
        Self(twin_vault)
    }

    /// Calls `erase` with the files that must outlive the twin, while no relayer can add to them, and
    /// gives whether a settlement is among them.
    ///
    /// None holds health data. Privacy that is spent stays spent if the same data is imported again,
    /// the keys may still hold money, and a key that is out is paid for only with its proof.
    pub async fn erase_with(
        &self,
        erase: impl FnOnce(&[&str]) -> Result<(), twinmarket_vault::Error>,
    ) -> Result<bool, Error> {
        let _turn = self.take_turn().await?;
        let all = self.0.file_names().unwrap_or_default();
        let settlements: Vec<_> =
            all.iter().map(String::as_str).filter(|name| name.starts_with(SETTLEMENTS)).collect();
        erase(&[&[Ledger::FILE, KEYS_FILE], &settlements[..]].concat())?;
        Ok(!settlements.is_empty())
    }

    /// The twin's privacy ledger.
    pub fn ledger(&self) -> Ledger {
        Ledger::new(self.0.clone())
    }

    /// The private side of the snapshot with this commitment, if the twin has it.
    pub fn opening(&self, commitment: Scalar) -> Result<Option<Opening>, Error> {
        let name = snapshot_file(commitment);
        let Some(file) = self.0.read(&name, FORMAT_VERSION)? else { return Ok(None) };
        Ok(Some(Opening::from_bytes(&file.bytes).map_err(|_| self.0.damaged(&name))?))
    }

    /// Whether the twin has ever been listed.
    pub fn has_listed(&self) -> Result<bool, Error> {
        Ok(!self.seeds()?.is_empty())
    }

    /// The relayer key with this address.
    pub fn relayer_key(&self, address: Address) -> Result<Account, Error> {
        let found = self.relayer_keys()?.into_iter().find(|key| key.address() == address);
        found.ok_or(Error::RelayerKeyMissing(address))
    }

    pub(crate) fn keep(&self, draft: &Draft) -> Result<(), Error> {
        let name = snapshot_file(draft.snapshot.commitment);
        Ok(self.0.write(&name, FORMAT_VERSION, &draft.opening.to_bytes())?)
    }

    /// Keeps all that a settlement needs, so that once its key is sent, being paid rests on neither
    /// the mailbox nor the snapshot.
    pub(crate) fn keep_settlement(
        &self,
        charge: &Charge,
        Settlement { key, proof, .. }: &Settlement,
    ) -> Result<(), Error> {
        Ok(self.0.write(&settlement_file(charge), FORMAT_VERSION, &(key, proof.0).encode())?)
    }

    pub(crate) fn settlement(
        &self,
        order: OrderId,
        charge: &Charge,
    ) -> Result<Option<Settlement>, Error> {
        let kept = self.0.decoded(&settlement_file(charge), FORMAT_VERSION)?;
        Ok(kept.map(|(key, proof)| Settlement { order, key, proof: Proof(proof) }))
    }

    pub(crate) fn drop_settlement(&self, charge: &Charge) -> Result<(), Error> {
        Ok(self.0.remove(&settlement_file(charge))?)
    }

    /// Notes the owner's wish, which holds even while their transaction has not landed.
    pub(crate) fn note_declined(&self, charge: &Charge) -> Result<(), Error> {
        Ok(self.0.write(&declined_file(charge), FORMAT_VERSION, &[])?)
    }

    pub(crate) fn is_declined(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.0.read(&declined_file(charge), FORMAT_VERSION)?.is_some())
    }

    /// Every relayer key that the twin may have had. The twin does not know its account's kind, so
    /// each seed gives a key of either.
    pub(crate) fn relayer_keys(&self) -> Result<Vec<Account>, Error> {
        let both = |seed| [Account::from_seed(seed), Account::ethereum_from_seed(seed)];
        Ok(self.seeds()?.as_chunks().0.iter().flat_map(both).collect())
    }

    /// The key for `owner`'s new listings.
    pub(crate) fn newest_relayer_key(&self, owner: &Account) -> Result<Option<Account>, Error> {
        Ok(self.seeds()?.last_chunk().map(|seed| owner.kin_from_seed(seed)))
    }

    /// Draws a key and stores it after the others. The caller holds [`Self::take_turn`].
    pub(crate) fn add_relayer_key(&self, owner: &Account) -> Result<Account, Error> {
        let mut seed = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(seed.as_mut_slice());
        // From here on a missing ledger is a lost one.
        self.ledger().store()?;
        self.add_seeds(seed.as_slice())?;
        Ok(owner.kin_from_seed(&seed))
    }

    /// Stores those of these seeds that are new, after the others.
    pub(crate) fn add_seeds(&self, more: &[u8]) -> Result<(), Error> {
        let mut seeds = self.seeds()?;
        for seed in more.as_chunks::<32>().0 {
            if !seeds.as_chunks().0.contains(seed) {
                seeds = Zeroizing::new([&seeds[..], seed].concat());
            }
        }
        Ok(self.0.write(KEYS_FILE, FORMAT_VERSION, &seeds)?)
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

fn declined_file(charge: &Charge) -> String {
    format!("declined/{}", hex::encode(charge.id()))
}

fn settlement_file(charge: &Charge) -> String {
    format!("{SETTLEMENTS}{}", hex::encode(charge.id()))
}
