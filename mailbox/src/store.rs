//! Putting, getting and listing blobs.

use std::{
    fs,
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use futures::TryStreamExt;
use object_store::{ObjectStore, ObjectStoreExt, local::LocalFileSystem, path::Path};
use sha3::{Digest, Keccak256};

/// The mailbox could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("Cannot use the mailbox: {0}")]
pub struct Error(String);

fn failed(cause: impl ToString) -> Error {
    Error(cause.to_string())
}

/// A store of blobs, each in a place and named by its Keccak-256 hash.
#[derive(Clone)]
pub struct Mailbox {
    dir: PathBuf,
    store: Arc<OnceLock<LocalFileSystem>>,
}

/// What one place holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Names {
    /// The hashes that its blobs claim to have, in order.
    pub hashes: Vec<[u8; 32]>,
    /// How many other things are there.
    pub strays: usize,
}

impl Mailbox {
    /// The mailbox in a local folder. It is first touched when a step needs it, so a broken one
    /// blocks no refund.
    pub fn folder(dir: impl Into<PathBuf>) -> Self {
        Self { dir: dir.into(), store: Arc::default() }
    }

    fn store(&self) -> Result<&impl ObjectStore, Error> {
        if let Some(store) = self.store.get() {
            return Ok(store);
        }
        fs::create_dir_all(&self.dir).map_err(failed)?;
        let store = LocalFileSystem::new_with_prefix(&self.dir).map_err(failed)?;
        Ok(self.store.get_or_init(|| store.with_fsync(true)))
    }

    /// Adds a blob to `place`, and gives its hash.
    pub async fn put(&self, place: &str, blob: Vec<u8>) -> Result<[u8; 32], Error> {
        let hash = Keccak256::digest(&blob).into();
        self.store()?.put(&name(place, hash), blob.into()).await.map_err(failed)?;
        Ok(hash)
    }

    /// Adds a blob to `place` unless it is there whole, and says whether it did.
    pub async fn ensure(&self, place: &str, blob: &[u8]) -> Result<bool, Error> {
        let is_missing =
            self.get(place, Keccak256::digest(blob).into(), blob.len() as u64).await?.is_none();
        if is_missing {
            self.put(place, blob.to_vec()).await?;
        }
        Ok(is_missing)
    }

    /// The blob in `place` with this hash, if it is there whole and has at most `max_len` bytes.
    pub async fn get(
        &self,
        place: &str,
        hash: [u8; 32],
        max_len: u64,
    ) -> Result<Option<Vec<u8>>, Error> {
        let found = match self.store()?.get(&name(place, hash)).await {
            Err(object_store::Error::NotFound { .. }) => return Ok(None),
            other => other.map_err(failed)?,
        };
        if found.meta.size > max_len {
            return Ok(None);
        }
        let blob = found.bytes().await.map_err(failed)?;
        Ok((Keccak256::digest(&blob)[..] == hash).then(|| blob.into()))
    }

    /// The names in `place`. More than `most` is an error, so that a flood of one place cannot hold
    /// up the work on others.
    pub async fn names(&self, place: &str, most: usize) -> Result<Names, Error> {
        let mut names = Names::default();
        let mut listing = self.store()?.list(Some(&place.into()));
        while let Some(object) = listing.try_next().await.map_err(failed)? {
            if names.hashes.len() + names.strays == most {
                return Err(Error(format!("{place} is flooded. Empty it.")));
            }
            match hex::FromHex::from_hex(object.location.filename().unwrap_or_default()) {
                Ok(hash) if object.location == name(place, hash) => names.hashes.push(hash),
                _ => names.strays += 1,
            }
        }
        names.hashes.sort_unstable();
        Ok(names)
    }
}

fn name(place: &str, hash: [u8; 32]) -> Path {
    format!("{place}/{}", hex::encode(hash)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_a_whole_blob_within_the_limit_comes_back() {
        let dir = tempfile::tempdir().unwrap();
        let mailbox = Mailbox::folder(dir.path());
        let hash = mailbox.put("place", b"abc".to_vec()).await.unwrap();
        // The Keccak team's value for "abc".
        assert!(hex::encode(hash).starts_with("4e03657aea45a94f"));
        assert_eq!(mailbox.get("place", hash, 3).await.unwrap().unwrap(), b"abc");
        assert_eq!(mailbox.get("place", hash, 2).await.unwrap(), None);
        assert_eq!(mailbox.get("other", hash, 3).await.unwrap(), None);

        fs::write(dir.path().join("place").join(hex::encode(hash)), b"abd").unwrap();
        assert_eq!(mailbox.get("place", hash, 3).await.unwrap(), None);
    }

    #[tokio::test]
    async fn strays_are_counted_and_a_flood_is_an_error() {
        let dir = tempfile::tempdir().unwrap();
        let mailbox = Mailbox::folder(dir.path());
        let hash = mailbox.put("place", vec![1]).await.unwrap();
        mailbox.put("place/deeper", vec![1]).await.unwrap();
        fs::write(dir.path().join("place/note.txt"), b"").unwrap();

        let names = mailbox.names("place", 3).await.unwrap();
        assert_eq!((names.hashes, names.strays), (vec![hash], 2));
        assert!(mailbox.names("place", 2).await.unwrap_err().to_string().contains("flooded"));
    }
}
