//! Encrypted, versioned, crash-safe files.
//!
//! A [`Vault`] is a folder whose files are sealed with XChaCha20-Poly1305 under one random key.
//! That key is kept in the folder's `key` file, itself sealed under a password (Argon2id) or under
//! the key of the vault that holds the folder.
//!
//! ```text
//! sealed file   "TMSF" | layout (1) | format version (2, little-endian) | nonce (24)
//!                      | ciphertext | tag (16)
//! key file      "TMPW" | layout (1) | salt (16) | a sealed file that holds the vault key
//! ```
//!
//! The nonce is random. The associated data is the format version and the file's name in its vault,
//! so one file cannot stand in for another. Argon2id runs at 64 MiB, with three passes and four
//! lanes. A file is replaced by writing a new one, flushing it and renaming it.

mod child;
mod cipher;
mod disk;
mod error;
mod password;

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use cipher::Key;
use codec::DecodeAll;
pub use disk::{create_private_dir, write_atomically};
pub use error::Error;
pub use password::Password;
pub use zeroize::Zeroizing;

const KEY_FILE: &str = "key";
const KEY_VERSION: u16 = 1;

/// An unlocked folder of sealed files.
#[derive(Clone)]
pub struct Vault {
    dir: PathBuf,
    key: Key,
}

/// What a sealed file holds.
#[non_exhaustive]
pub struct Contents {
    /// The format version that it was written with.
    pub version: u16,
    /// The plain bytes, wiped when dropped.
    pub bytes: Zeroizing<Vec<u8>>,
}

/// Keeps other processes and threads out until it is dropped, or its process ends.
#[must_use = "the lock is released as soon as it is dropped"]
pub struct Lock(#[expect(dead_code, reason = "held for its lock")] File);

impl Lock {
    /// Waits for the lock on the file at `path`, which is made if it is missing.
    #[doc(hidden)]
    pub fn acquire(path: &Path) -> io::Result<Self> {
        // Windows cannot lock a file that is open only to append.
        let file = File::options().create(true).read(true).append(true).open(path)?;
        file.lock().map(|()| Self(file))
    }
}

impl Vault {
    /// Makes a new vault in `dir` that `password` opens. An existing vault is never replaced.
    pub fn create(dir: &Path, password: &Password) -> Result<Self, Error> {
        let key = Key::random();
        let path = dir.join(KEY_FILE);
        create_private_dir(dir).map_err(Error::io(dir))?;
        disk::write_new(&path, &password.wrap(&key)?).map_err(Error::io(&path))?;
        Ok(Self { dir: dir.to_owned(), key })
    }

    /// A vault in the existing folder `dir` whose key is never stored, so that its files are of no
    /// use to anyone once it is dropped.
    pub fn ephemeral(dir: &Path) -> Self {
        Self { dir: dir.to_owned(), key: Key::random() }
    }

    /// Opens the vault in `dir`.
    pub fn unlock(dir: &Path, password: &Password) -> Result<Self, Error> {
        let path = dir.join(KEY_FILE);
        let wrapped = fs::read(&path).map_err(Error::io(&path))?;
        let key = password.unwrap_key(&wrapped).map_err(|fault| fault.at(&path))?;
        Ok(Self { dir: dir.to_owned(), key })
    }

    /// Renames the vault's folder, in one step that is on disk when this returns.
    pub fn move_to(self, dir: &Path) -> Result<Self, Error> {
        disk::rename_durably(&self.dir, dir).map_err(Error::io(dir))?;
        Ok(Self { dir: dir.to_owned(), ..self })
    }

    /// The name of every sealed file in it and in its plain subfolders.
    pub fn file_names(&self) -> Result<Vec<String>, Error> {
        let (mut names, mut folders) = (Vec::new(), vec![String::new()]);
        while let Some(prefix) = folders.pop() {
            let dir = self.dir.join(&prefix);
            for entry in disk::visible_names(&dir).map_err(Error::io(&dir))? {
                let name = format!("{prefix}{}", entry.to_string_lossy());
                if dir.join(entry).is_dir() {
                    folders.push(name + "/");
                } else if name != KEY_FILE {
                    names.push(name);
                }
            }
        }
        Ok(names)
    }

    /// The file `name`, or `None` if there is none. A file in a format later than `newest_version`
    /// is an error, so that an old program never overwrites what a newer one stored.
    pub fn read(&self, name: &str, newest_version: u16) -> Result<Option<Contents>, Error> {
        let path = self.dir.join(name);
        let sealed = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(Error::io(&path))?,
        };
        let contents = self.key.open(name, &sealed).map_err(|fault| fault.at(&path))?;
        if contents.version > newest_version {
            return Err(Error::TooNew { path });
        }
        Ok(Some(contents))
    }

    /// As [`Self::read`], for a file that holds one value in SCALE.
    pub fn decoded<T: DecodeAll>(
        &self,
        name: &str,
        newest_version: u16,
    ) -> Result<Option<T>, Error> {
        let decode = |file: Contents| T::decode_all(&mut &file.bytes[..]);
        self.read(name, newest_version)?.map(decode).transpose().map_err(|_| self.damaged(name))
    }

    /// Replaces the file `name`. When this returns the file is on disk, and a crash at any earlier
    /// moment leaves the old one whole.
    pub fn write(&self, name: &str, version: u16, bytes: &[u8]) -> Result<(), Error> {
        let path = self.dir.join(name);
        write_atomically(&path, &self.key.seal(name, version, bytes)?).map_err(Error::io(&path))
    }

    /// Deletes the file `name`, if there is one.
    pub fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.dir.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            other => other.map_err(Error::io(&path)),
        }
    }

    /// Waits for the lock `name`. Hold it from the read to the write of any change.
    pub fn lock(&self, name: &str) -> Result<Lock, Error> {
        let path = self.dir.join(format!(".{name}.lock"));
        Lock::acquire(&path).map_err(Error::io(&path))
    }

    /// The error for a file that opens but whose contents its reader cannot use.
    pub fn damaged(&self, name: &str) -> Error {
        Error::Damaged { path: self.dir.join(name) }
    }
}
