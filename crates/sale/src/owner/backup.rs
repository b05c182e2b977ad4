//! One encrypted file with a twin, its ledger, and what its open orders need.
//!
//! It holds every file of the account's twin and purchases, and neither the signing key nor the
//! chain. It is a vault's key file followed by one sealed file, in format version 1.

use std::{collections::BTreeMap, fs, path::Path};

use codec::{Decode, DecodeAll, Encode};
use twinmarket_federation::OptIns;
use twinmarket_ledger::Ledger;
use twinmarket_protocol::Address;
use twinmarket_twin::Twin;
use twinmarket_vault::{self as vault, Password, Vault, write_atomically};
use zeroize::{Zeroize, Zeroizing};

use super::{holdings::KEYS_FILE, schedule};
use crate::{Error, Holdings};

const NAME: &str = "backup";
const FORMAT_VERSION: u16 = 1;

/// Each file's format version and plain bytes, by name.
#[derive(Default, Encode, Decode)]
struct Files(BTreeMap<String, (u16, Vec<u8>)>);

impl Files {
    fn of(vault: &Vault) -> Result<Self, Error> {
        let mut files = Self::default();
        for name in vault.file_names()? {
            if let Some(contents) = vault.read(&name, u16::MAX)? {
                files.0.insert(name, (contents.version, contents.bytes.to_vec()));
            }
        }
        Ok(files)
    }

    /// A name from a file must not reach outside the vault, or replace its key.
    fn are_safely_named(&self) -> bool {
        let is_plain = |part: &str| {
            !part.is_empty() && part.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-')
        };
        self.0.keys().all(|name| name != "key" && name.split('/').all(is_plain))
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        self.0.values_mut().for_each(|(_, bytes)| bytes.zeroize());
    }
}

/// All that an account stores apart from its signing key.
#[derive(Encode, Decode)]
pub struct Backup {
    account: Address,
    twin: Files,
    purchases: Files,
}

impl Backup {
    /// A copy of the account's twin and purchases, taken between two passes of its relayer.
    pub async fn take(
        account: Address,
        holdings: &Holdings,
        purchases: &Vault,
    ) -> Result<Self, Error> {
        let _turn = holdings.take_turn().await?;
        Ok(Self { account, twin: Files::of(&holdings.0)?, purchases: Files::of(purchases)? })
    }

    /// Writes it to `path`, sealed under `password`.
    pub fn save(&self, path: &Path, password: &Password) -> Result<(), Error> {
        let sealed = password.seal(NAME, FORMAT_VERSION, &Zeroizing::new(self.encode()))?;
        Ok(write_atomically(path, &sealed).map_err(vault::Error::io(path))?)
    }

    /// Reads it from `path`.
    pub fn load(path: &Path, password: &Password) -> Result<Self, Error> {
        let sealed = fs::read(path).map_err(vault::Error::io(path))?;
        let not_a_backup = || Error::NotABackup(path.into());
        let contents = match password.open(NAME, FORMAT_VERSION, &sealed, path) {
            Err(vault::Error::Damaged { .. }) => return Err(not_a_backup()),
            Err(vault::Error::WrongPassword) => return Err(Error::WrongBackupPassword),
            other => other?,
        };
        let backup = Self::decode_all(&mut &contents.bytes[..]).ok();
        backup
            .filter(|it| it.twin.are_safely_named() && it.purchases.are_safely_named())
            .ok_or_else(not_a_backup)
    }

    /// The account that it was taken of.
    pub fn account(&self) -> Address {
        self.account
    }

    /// Puts its files back. The ledger, the opt-ins and the relayer's keys are joined with those present, so no
    /// spent privacy and no key is forgotten. Run again, it finishes a restore that was cut short.
    ///
    /// The relayer's keys go only to the account that it was taken of. In another's listings they
    /// would show everyone that the two are one person.
    pub async fn restore(
        &self,
        account: Address,
        holdings: &Holdings,
        purchases: &Vault,
    ) -> Result<(), Error> {
        let _turn = holdings.take_turn().await?;
        // First, so that no snapshot is ever back before the privacy spent on it.
        if let Some((version, book)) = self.twin.0.get(Ledger::FILE) {
            holdings.ledger().absorb(*version, book)?;
        }
        // A backup of an empty twin has no file to put in this one's place.
        if !self.twin.0.contains_key(Twin::FILE) {
            holdings.0.remove(Twin::FILE)?;
        }
        for (name, (version, bytes)) in &self.twin.0 {
            match name.as_str() {
                Ledger::FILE => {}
                // The owner may have ended one since, and it would put new days on sale.
                schedule::FILE => {}
                Ledger::OPT_INS_FILE => OptIns::lock(&holdings.0)?.absorb(*version, bytes)?,
                KEYS_FILE if account != self.account => {}
                KEYS_FILE => holdings.add_seeds(bytes)?,
                _ => replace(&holdings.0, name, *version, bytes)?,
            }
        }
        self.purchases
            .0
            .iter()
            .try_for_each(|(name, (version, bytes))| replace(purchases, name, *version, bytes))
    }
}

/// A file that is changed in place, and not only added, has a lock of its own name.
fn replace(vault: &Vault, name: &str, version: u16, bytes: &[u8]) -> Result<(), Error> {
    let _lock = (!name.contains('/')).then(|| vault.lock(name)).transpose()?;
    Ok(vault.write(name, version, bytes)?)
}
