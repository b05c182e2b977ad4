//! Encrypted, versioned, crash-safe files.
//!
//! A [`Vault`] is a folder whose files are sealed with XChaCha20-Poly1305 under one random key.
//! That key is kept in the folder's `key` file, itself sealed under a password (Argon2id) or under
//! the key of the vault that holds the folder. docs/storage.md gives the byte layout.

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
pub struct Contents {
    /// The format version that it was written with.
    pub version: u16,
    /// The plain bytes, wiped when dropped.
    pub bytes: Zeroizing<Vec<u8>>,
}

/// Keeps other processes and threads out until it is dropped, or its process ends.
#[must_use = "the lock is released as soon as it is dropped"]
pub struct Lock(#[expect(dead_code, reason = "held for its lock")] File);

impl Vault {
    /// Makes a new vault in `dir` that `password` opens. An existing vault is never replaced.
    pub fn create(dir: &Path, password: &Password) -> Result<Self, Error> {
        let key = Key::random();
        let path = dir.join(KEY_FILE);
        create_private_dir(dir).map_err(Error::io(dir))?;
        disk::write_new(&path, &password.wrap(&key)?).map_err(Error::io(&path))?;
        Ok(Self { dir: dir.to_owned(), key })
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

    /// Opens the vault in the subfolder `name`, and makes it if there is none. It has a key of its
    /// own, so destroying that one file destroys all that it holds.
    pub fn child(&self, name: &str) -> Result<Self, Error> {
        let dir = self.dir.join(name);
        let key_name = format!("{name}/{KEY_FILE}");
        let _lock = self.lock(name)?;
        if let Some(stored) = self.read(&key_name, KEY_VERSION)? {
            let key = Key::from_slice(&stored.bytes)
                .ok_or_else(|| Error::Damaged { path: dir.join(KEY_FILE) })?;
            return Ok(Self { dir, key });
        }
        // A new key would hide that the files already there have lost theirs.
        if !disk::visible_names(&dir).map_err(Error::io(&dir))?.is_empty() {
            return Err(Error::Damaged { path: dir.join(KEY_FILE) });
        }
        let key = Key::random();
        self.write(&key_name, KEY_VERSION, key.as_slice())?;
        Ok(Self { dir, key })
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
        let file = File::options().create(true).append(true).open(&path);
        file.and_then(|file| file.lock().map(|()| Lock(file))).map_err(Error::io(&path))
    }

    /// The error for a file that opens but whose contents its reader cannot use.
    pub fn damaged(&self, name: &str) -> Error {
        Error::Damaged { path: self.dir.join(name) }
    }
}
