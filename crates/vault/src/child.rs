//! Vaults inside a vault, each under a key of its own that can be destroyed.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::{Error, KEY_FILE, KEY_VERSION, Vault, cipher::Key, disk, write_atomically};

impl Vault {
    /// Opens the vault in the subfolder `name`, and makes it if there is none.
    pub fn child(&self, name: &str) -> Result<Self, Error> {
        let _lock = self.lock(name)?;
        self.open_child(name)
    }

    /// Destroys the child `name` and its key, and leaves one under a new key with only the files in
    /// `keep`. Any of them that is missing or does not open is left behind. A crash leaves the old
    /// child or the new.
    pub fn erase_child(&self, name: &str, keep: &[&str]) -> Result<(), Error> {
        let _lock = self.lock(name)?;
        let old = self.open_child(name).ok();
        let fresh = Self { dir: self.aside(name, "new"), key: Key::random() };
        shred(&fresh.dir).map_err(Error::io(&fresh.dir))?;
        self.store_key(name, &fresh)?;
        for file in keep {
            if let Some(kept) = old.as_ref().and_then(|old| old.read(file, u16::MAX).ok()?) {
                fresh.write(file, kept.version, &kept.bytes)?;
            }
        }
        let dir = self.dir.join(name);
        disk::rename_durably(&dir, &self.aside(name, "old")).map_err(Error::io(&dir))?;
        self.finish_erasing(name).map_err(Error::io(&dir))
    }

    fn open_child(&self, name: &str) -> Result<Self, Error> {
        let dir = self.dir.join(name);
        self.finish_erasing(name).map_err(Error::io(&dir))?;
        let damaged = || Error::Damaged { path: dir.join(KEY_FILE) };
        if let Some(stored) = self.read(&key_name(name), KEY_VERSION)? {
            return Ok(Self { key: Key::from_slice(&stored.bytes).ok_or_else(damaged)?, dir });
        }
        // A new key would hide that the files already there have lost theirs.
        if !disk::visible_names(&dir).map_err(Error::io(&dir))?.is_empty() {
            return Err(damaged());
        }
        let child = Self { dir, key: Key::random() };
        self.store_key(name, &child).map(|()| child)
    }

    fn store_key(&self, name: &str, child: &Self) -> Result<(), Error> {
        let sealed = self.key.seal(&key_name(name), KEY_VERSION, child.key.as_slice())?;
        write_atomically(&child.dir.join(KEY_FILE), &sealed).map_err(Error::io(&child.dir))
    }

    /// The old child is set aside only once the new one is whole, so from there the way is forward.
    fn finish_erasing(&self, name: &str) -> io::Result<()> {
        let (old, new) = (self.aside(name, "old"), self.aside(name, "new"));
        if old.exists() && new.exists() {
            disk::rename_durably(&new, &self.dir.join(name))?;
        }
        shred(&old)
    }

    fn aside(&self, name: &str, stage: &str) -> PathBuf {
        self.dir.join(format!(".{name}.{stage}"))
    }
}

fn key_name(child: &str) -> String {
    format!("{child}/{KEY_FILE}")
}

/// Overwrites a vault's key where it lies, then removes the folder, if there is one.
fn shred(dir: &Path) -> io::Result<()> {
    if let Ok(mut key) = File::options().write(true).open(dir.join(KEY_FILE)) {
        key.write_all(&[0; 4096])?;
        key.sync_all()?;
    }
    if dir.exists() { fs::remove_dir_all(dir) } else { Ok(()) }
}
