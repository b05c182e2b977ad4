//! What a seller keeps beside the twin: the snapshots' openings, the relayer's keys, the ledger.

use codec::Encode;
use rand::{RngCore, rngs::OsRng};
use twinmarket_ledger::{Charge, Ledger};
use twinmarket_node_client::{Account, Market};
use twinmarket_proofs::Opening;
use twinmarket_protocol::{Address, Generation, OrderId, Proof, Scalar, Settlement};
use twinmarket_vault::{Lock, Vault};
use zeroize::Zeroizing;

use crate::{Draft, Error, error::blocking};

pub(super) const KEYS_FILE: &str = Ledger::RELAYER_KEYS_FILE;
const SETTLEMENTS: &str = "settlements/";
const SUCCESSORS: &str = "successors/";
const FORMAT_VERSION: u16 = 1;
/// That of a second-generation snapshot's file.
const SNAPSHOT_VERSION: u16 = 2;

/// A seller's files in the twin's vault.
#[derive(Clone)]
pub struct Holdings(pub(super) Vault);

impl Holdings {
    /// The holdings in a twin's vault.
    pub fn new(twin_vault: Vault) -> Self {
        Self(twin_vault)
    }

    /// Calls `erase` with the files that must outlive the twin, while no relayer can add to them, and
    /// gives whether a settlement is among them.
    ///
    /// None holds health data. Privacy that is spent stays spent if the same data is imported again,
    /// the keys may still hold money, a key that is out is paid for only with its proof, and a
    /// successor may still have listings to withdraw.
    pub async fn erase_with(
        &self,
        erase: impl FnOnce(&[&str]) -> Result<(), twinmarket_vault::Error>,
    ) -> Result<bool, Error> {
        let _turn = self.take_turn().await?;
        let all = self.0.file_names().unwrap_or_default();
        let under =
            |folder| all.iter().map(String::as_str).filter(move |it| it.starts_with(folder));
        let kept = [Ledger::FILE, KEYS_FILE].into_iter().chain(under(SUCCESSORS));
        erase(&kept.chain(under(SETTLEMENTS)).collect::<Vec<_>>())?;
        Ok(under(SETTLEMENTS).next().is_some())
    }

    /// The twin's privacy ledger.
    pub fn ledger(&self) -> Ledger {
        Ledger::new(self.0.clone())
    }

    /// The private side of the snapshot with this commitment, if the twin has it.
    pub fn opening(&self, commitment: Scalar) -> Result<Option<Opening>, Error> {
        let name = snapshot_file(commitment);
        let Some(file) = self.0.read(&name, SNAPSHOT_VERSION)? else { return Ok(None) };
        Ok(Some(Opening::from_bytes(&file.bytes).map_err(|_| self.0.damaged(&name))?))
    }

    /// Whether the twin has ever been listed.
    pub fn has_listed(&self) -> Result<bool, Error> {
        Ok(!self.seeds()?.is_empty())
    }

    /// The successor of `earlier` on which the twin has been listed.
    #[doc(hidden)]
    pub fn successor_of(&self, earlier: &Market) -> Result<Option<Address>, Error> {
        Ok(self.0.decoded(&successor_file(earlier), FORMAT_VERSION)?)
    }

    /// No market names its successor, so a home that starts from a backup needs this to find it.
    pub(super) async fn note_if_successor(&self, market: &Market) -> Result<(), Error> {
        if let [.., earlier, _] = &market.lineage().await?[..] {
            self.0.write(&successor_file(earlier), FORMAT_VERSION, &market.address().encode())?;
        }
        Ok(())
    }

    /// The relayer key with this address.
    pub fn relayer_key(&self, address: Address) -> Result<Account, Error> {
        let found = self.relayer_keys()?.into_iter().find(|key| key.address() == address);
        found.ok_or(Error::RelayerKeyMissing(address))
    }

    pub(super) fn keep(&self, draft: &Draft, market: &Market) -> Result<(), Error> {
        let opening = draft.opening_on(market);
        // An earlier release then says that the file is too new for it, and not that it is damaged.
        let is_first = opening.generation() == Generation::First;
        let version = if is_first { FORMAT_VERSION } else { SNAPSHOT_VERSION };
        Ok(self.0.write(&snapshot_file(opening.commitment()), version, &opening.to_bytes())?)
    }

    /// Keeps all that a settlement needs, so that once its key is sent, being paid rests on neither
    /// the mailbox nor the snapshot.
    #[doc(hidden)]
    pub fn keep_settlement(
        &self,
        charge: &Charge,
        Settlement { key, proof, .. }: &Settlement,
    ) -> Result<(), Error> {
        Ok(self.0.write(&settlement_file(charge), FORMAT_VERSION, &(key, proof.0).encode())?)
    }

    #[doc(hidden)]
    pub fn settlement(&self, order: OrderId, charge: &Charge) -> Result<Option<Settlement>, Error> {
        let kept = self.0.decoded(&settlement_file(charge), FORMAT_VERSION)?;
        Ok(kept.map(|(key, proof)| Settlement { order, key, proof: Proof(proof) }))
    }

    #[doc(hidden)]
    pub fn drop_settlement(&self, charge: &Charge) -> Result<(), Error> {
        Ok(self.0.remove(&settlement_file(charge))?)
    }

    /// Notes the owner's wish, which holds even while their transaction has not landed.
    pub(super) fn note_declined(&self, charge: &Charge) -> Result<(), Error> {
        Ok(self.0.write(&declined_file(charge), FORMAT_VERSION, &[])?)
    }

    #[doc(hidden)]
    pub fn is_declined(&self, charge: &Charge) -> Result<bool, Error> {
        Ok(self.0.read(&declined_file(charge), FORMAT_VERSION)?.is_some())
    }

    /// Every relayer key that the twin may have had. The twin does not know its account's kind, so
    /// each seed gives a key of either.
    pub(super) fn relayer_keys(&self) -> Result<Vec<Account>, Error> {
        let both = |seed| [Account::from_seed(seed), Account::ethereum_from_seed(seed)];
        Ok(self.seeds()?.as_chunks().0.iter().flat_map(both).collect())
    }

    /// The key for `owner`'s new listings.
    pub(super) fn newest_relayer_key(&self, owner: &Account) -> Result<Option<Account>, Error> {
        Ok(self.seeds()?.last_chunk().map(|seed| owner.kin_from_seed(seed)))
    }

    /// Draws a key and stores it after the others. The caller holds [`Self::take_turn`].
    pub(super) fn add_relayer_key(&self, owner: &Account) -> Result<Account, Error> {
        let mut seed = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(seed.as_mut_slice());
        // From here on a missing ledger is a lost one.
        self.ledger().store()?;
        self.add_seeds(seed.as_slice())?;
        Ok(owner.kin_from_seed(&seed))
    }

    /// Stores those of these seeds that are new, after the others.
    pub(super) fn add_seeds(&self, more: &[u8]) -> Result<(), Error> {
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
    #[doc(hidden)]
    pub async fn take_turn(&self) -> Result<Lock, Error> {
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

fn successor_file(earlier: &Market) -> String {
    format!("{SUCCESSORS}{}", hex::encode(earlier.id()))
}

fn declined_file(charge: &Charge) -> String {
    format!("declined/{}", hex::encode(charge.id()))
}

fn settlement_file(charge: &Charge) -> String {
    format!("{SETTLEMENTS}{}", hex::encode(charge.id()))
}
