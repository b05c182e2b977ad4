//! Named accounts on disk, each in a folder that its own password opens.

use std::{fs, io, path::PathBuf};

use serde::{Deserialize, Serialize};
use twinmarket_vault::{
    self as vault, Lock, Password, Vault, create_private_dir, write_atomically,
};

use crate::{Account, AccountId, Error, EthereumKey, Phrase};

const FORMAT_VERSION: u16 = 1;
const PUBLIC_FILE: &str = "account.json";
const PHRASE_FILE: &str = "phrase";
/// An Ethereum account that came with no phrase has this in its place.
const KEY_FILE: &str = "ethereum-key";

/// What can be known of an account without its password.
#[derive(Serialize, Deserialize)]
struct PublicFile {
    version: u16,
    /// The [`AccountId`], which tells the kind of account too.
    #[serde(with = "hex")]
    public_key: [u8; 32],
}

/// What an account comes from.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Secret<'a> {
    /// A phrase, as Polkadot wallets read it.
    Phrase(&'a Phrase),
    /// A phrase, as Ethereum wallets read it.
    EthereumPhrase(&'a Phrase),
    /// An Ethereum key alone.
    EthereumKey(&'a EthereumKey),
}

impl<'a> From<&'a Phrase> for Secret<'a> {
    fn from(phrase: &'a Phrase) -> Self {
        Self::Phrase(phrase)
    }
}

impl Secret<'_> {
    fn account(self) -> Result<Account, Error> {
        match self {
            Self::Phrase(phrase) => Account::from_phrase(phrase),
            Self::EthereumPhrase(phrase) => EthereumKey::from_phrase(phrase).map(Account::from),
            Self::EthereumKey(key) => Ok(key.clone().into()),
        }
    }

    fn store(self, vault: &Vault) -> Result<(), vault::Error> {
        match self {
            Self::Phrase(phrase) | Self::EthereumPhrase(phrase) => {
                vault.write(PHRASE_FILE, FORMAT_VERSION, phrase.reveal().as_bytes())
            }
            Self::EthereumKey(key) => {
                vault.write(KEY_FILE, FORMAT_VERSION, key.secret().as_slice())
            }
        }
    }
}

/// A folder of accounts.
pub struct Keystore {
    dir: PathBuf,
}

/// An unlocked account.
#[derive(Clone)]
pub struct Wallet {
    /// Its signing key.
    pub account: Account,
    /// Its encrypted folder, which also holds its twin and its purchases.
    pub vault: Vault,
}

impl Wallet {
    /// The phrase that the account comes from.
    pub fn phrase(&self) -> Result<Phrase, Error> {
        if stored_key(&self.vault)?.is_some() {
            Err(Error::NoPhrase)
        } else {
            stored_phrase(&self.vault)
        }
    }
}

impl Keystore {
    /// The keystore in `dir`, which is made with the first account.
    pub fn at(dir: impl Into<PathBuf>) -> Self {
        Self { dir: dir.into() }
    }

    /// Checks that `name` is a valid name and is free, so that nobody types a password in vain.
    pub fn check_free(&self, name: &str) -> Result<(), Error> {
        if self.folder(name)?.exists() { Err(Error::AccountExists(name.into())) } else { Ok(()) }
    }

    /// Stores a new account. One key cannot have two names, as it would then have two twins, each
    /// with a privacy ledger that knows nothing of the other.
    pub fn create<'a>(
        &self,
        name: &str,
        secret: impl Into<Secret<'a>>,
        password: &Password,
    ) -> Result<Wallet, Error> {
        let folder = self.folder(name)?;
        let secret = secret.into();
        let account = secret.account()?;
        let id = account.id();
        create_private_dir(&self.dir).map_err(vault::Error::io(&self.dir))?;
        let _only_creator =
            Lock::acquire(&self.dir.join(".create.lock")).map_err(vault::Error::io(&self.dir))?;
        self.check_free(name)?;
        if let Some((taken, _)) = self.list()?.into_iter().find(|(_, other)| *other == id) {
            return Err(Error::AccountExists(taken));
        }

        // Built aside and then renamed, so that an account that exists is always whole.
        let staging = tempfile::tempdir_in(&self.dir).map_err(vault::Error::io(&self.dir))?;
        let staged = staging.path().join(name);
        let vault = Vault::create(&staged, password)?;
        secret.store(&vault)?;
        let public = PublicFile { version: FORMAT_VERSION, public_key: id.0 };
        serde_json::to_vec(&public)
            .map_err(io::Error::from)
            .and_then(|json| write_atomically(&staged.join(PUBLIC_FILE), &json))
            .map_err(vault::Error::io(&folder))?;
        Ok(Wallet { account, vault: vault.move_to(&folder)? })
    }

    /// Every account, by name.
    pub fn list(&self) -> Result<Vec<(String, AccountId)>, Error> {
        let entries = match fs::read_dir(&self.dir) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            other => other.map_err(vault::Error::io(&self.dir))?,
        };
        let mut accounts = Vec::new();
        for entry in entries {
            let name = entry
                .map_err(vault::Error::io(&self.dir))?
                .file_name()
                .to_string_lossy()
                .into_owned();
            if self.folder(&name).is_ok_and(|folder| folder.is_dir()) {
                let id = self.id(&name)?;
                accounts.push((name, id));
            }
        }
        accounts.sort_by(|(left, _), (right, _)| left.cmp(right));
        Ok(accounts)
    }

    /// An account's public key. It needs no password.
    pub fn id(&self, name: &str) -> Result<AccountId, Error> {
        let path = self.existing_folder(name)?.join(PUBLIC_FILE);
        let json = fs::read(&path).map_err(vault::Error::io(&path))?;
        let file: serde_json::Value = serde_json::from_slice(&json).unwrap_or_default();
        if file["version"].as_u64() > Some(FORMAT_VERSION.into()) {
            return Err(vault::Error::TooNew { path }.into());
        }
        let public = PublicFile::deserialize(file).map_err(|_| vault::Error::Damaged { path })?;
        Ok(AccountId(public.public_key))
    }

    /// Opens an account's folder, and leaves its signing key sealed.
    pub fn unlock_vault(&self, name: &str, password: &Password) -> Result<Vault, Error> {
        Ok(Vault::unlock(&self.existing_folder(name)?, password)?)
    }

    /// Opens an account.
    pub fn unlock(&self, name: &str, password: &Password) -> Result<Wallet, Error> {
        let vault = self.unlock_vault(name, password)?;
        let id = self.id(name)?;
        let account = match stored_key(&vault)? {
            Some(key) => key.into(),
            None if id.is_ethereum() => {
                Secret::EthereumPhrase(&stored_phrase(&vault)?).account()?
            }
            None => Account::from_phrase(&stored_phrase(&vault)?)?,
        };
        if account.id() != id {
            return Err(vault.damaged(PUBLIC_FILE).into());
        }
        Ok(Wallet { account, vault })
    }

    fn folder(&self, name: &str) -> Result<PathBuf, Error> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        let valid = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.len() <= 40
            && name.chars().all(allowed);
        if valid { Ok(self.dir.join(name)) } else { Err(Error::InvalidName) }
    }

    fn existing_folder(&self, name: &str) -> Result<PathBuf, Error> {
        let folder = self.folder(name).ok().filter(|folder| folder.is_dir());
        folder.ok_or_else(|| Error::UnknownAccount(name.into()))
    }
}

fn stored_key(vault: &Vault) -> Result<Option<EthereumKey>, Error> {
    let Some(file) = vault.read(KEY_FILE, FORMAT_VERSION)? else { return Ok(None) };
    let key = file.bytes[..].try_into().ok().and_then(EthereumKey::from_secret);
    Ok(Some(key.ok_or_else(|| vault.damaged(KEY_FILE))?))
}

fn stored_phrase(vault: &Vault) -> Result<Phrase, Error> {
    let stored = vault.read(PHRASE_FILE, FORMAT_VERSION)?;
    let phrase = stored.and_then(|file| Phrase::parse(str::from_utf8(&file.bytes).ok()?).ok());
    Ok(phrase.ok_or_else(|| vault.damaged(PHRASE_FILE))?)
}
