//! Wrapping a vault's key under a password with Argon2id (RFC 9106).

use std::{fmt, path::Path};

use argon2::{Algorithm, Argon2, Params, Version};
use zeroize::Zeroizing;

use crate::{
    Contents, KEY_FILE, KEY_VERSION,
    cipher::{Key, random_bytes, strip_header},
    error::{Error, Fault},
};

const MAGIC: [u8; 4] = *b"TMPW";
/// Layout 1 fixes the cost at RFC 9106's second recommendation: 64 MiB, three passes, four lanes.
/// A file cannot name its own cost, so a damaged one cannot ask for all of a machine's memory.
const LAYOUT: u8 = 1;
const COST: Params = match Params::new(64 * 1024, 3, 4, None) {
    Ok(params) => params,
    Err(_) => panic!("the Argon2 cost is out of range"),
};
const SALT_LEN: usize = 16;
/// A sealed file's header and nonce, the key, and the tag.
const SEALED_KEY_LEN: usize = 31 + 32 + 16;

const KEY_FILE_LEN: usize = MAGIC.len() + 1 + SALT_LEN + SEALED_KEY_LEN;

/// A password. It does not print, and is wiped when dropped.
#[derive(Clone)]
pub struct Password(Zeroizing<String>);

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}

impl Password {
    /// Takes `text` as a password, exactly as it is.
    pub fn new(text: impl Into<String>) -> Self {
        Self(Zeroizing::new(text.into()))
    }

    /// A file that stands alone: a new key under this password, then `bytes` sealed under that key.
    pub fn seal(&self, name: &str, version: u16, bytes: &[u8]) -> Result<Vec<u8>, Error> {
        let key = Key::random();
        Ok([self.wrap(&key)?, key.seal(name, version, bytes)?].concat())
    }

    /// Opens what [`Self::seal`] made. Errors name `path` as the file.
    pub fn open(
        &self,
        name: &str,
        newest_version: u16,
        file: &[u8],
        path: &Path,
    ) -> Result<Contents, Error> {
        let open = || {
            let (key, sealed) = file.split_at_checked(KEY_FILE_LEN).ok_or(Fault::Damaged)?;
            let contents = self.unwrap_key(key)?.open(name, sealed)?;
            if contents.version > newest_version { Err(Fault::TooNew) } else { Ok(contents) }
        };
        open().map_err(|fault| fault.at(path))
    }

    fn stretch(&self, salt: &[u8; SALT_LEN]) -> Option<Key> {
        let mut key = Key(Zeroizing::new([0; 32]));
        Argon2::new(Algorithm::Argon2id, Version::V0x13, COST)
            .hash_password_into(self.0.as_bytes(), salt, key.0.as_mut_slice())
            .ok()?;
        Some(key)
    }

    pub(crate) fn wrap(&self, key: &Key) -> Result<Vec<u8>, Error> {
        let salt = random_bytes();
        let wrapping_key = self.stretch(&salt).ok_or(Error::TooLarge)?;
        let sealed = wrapping_key.seal(KEY_FILE, KEY_VERSION, key.as_slice())?;
        Ok([&MAGIC[..], &[LAYOUT], &salt, &sealed].concat())
    }

    pub(crate) fn unwrap_key(&self, file: &[u8]) -> Result<Key, Fault> {
        let rest = strip_header(file, MAGIC, LAYOUT)?;
        let (salt, sealed) = rest.split_first_chunk().ok_or(Fault::Damaged)?;
        if sealed.len() != SEALED_KEY_LEN {
            return Err(Fault::Damaged);
        }
        let wrapping_key = self.stretch(salt).ok_or(Fault::WrongPassword)?;
        let contents = wrapping_key.open(KEY_FILE, sealed).map_err(|_| Fault::WrongPassword)?;
        Key::from_slice(&contents.bytes).ok_or(Fault::Damaged)
    }
}
