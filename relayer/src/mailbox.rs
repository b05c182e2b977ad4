//! A store of blobs that is trusted for nothing.
//!
//! A blob is named by its hash, so nobody can take a name that another will need, and a changed
//! blob shows.

use std::{fs, path::PathBuf};

use alloy_primitives::keccak256;
use futures::TryStreamExt;
use object_store::{ObjectStore, ObjectStoreExt, local::LocalFileSystem, path::Path};

use crate::Error;

/// A place with more blobs than this is not read, so that a flood cannot hold up other orders.
const MOST_BLOBS: usize = 256;

/// Where sellers leave sealed answers, and the operator leaves the proving key.
#[derive(Clone)]
pub struct Mailbox(PathBuf);

/// The blobs found in one place.
#[derive(Default)]
pub(crate) struct Found {
    pub blobs: Vec<Vec<u8>>,
    /// How many were too large, unreadable, or not what their name says.
    pub skipped: usize,
}

fn mailbox_error(cause: impl ToString) -> Error {
    Error::Mailbox(cause.to_string())
}

impl Mailbox {
    /// The mailbox in a local folder. It is first touched when a step needs it, so a broken one
    /// blocks no refund.
    pub fn folder(dir: impl Into<PathBuf>) -> Self {
        Self(dir.into())
    }

    fn store(&self) -> Result<impl ObjectStore, Error> {
        fs::create_dir_all(&self.0).map_err(mailbox_error)?;
        Ok(LocalFileSystem::new_with_prefix(&self.0).map_err(mailbox_error)?.with_fsync(true))
    }

    /// Adds a blob to `place`, and gives its hash.
    pub(crate) async fn put(&self, place: &str, blob: Vec<u8>) -> Result<[u8; 32], Error> {
        let hash = keccak256(&blob).0;
        self.store()?.put(&name(place, hash), blob.into()).await.map_err(mailbox_error)?;
        Ok(hash)
    }

    /// The blob in `place` with this hash, if it is there whole and has at most `max_len` bytes.
    pub(crate) async fn get(
        &self,
        place: &str,
        hash: [u8; 32],
        max_len: u64,
    ) -> Result<Option<Vec<u8>>, Error> {
        let found = match self.store()?.get(&name(place, hash)).await {
            Err(object_store::Error::NotFound { .. }) => return Ok(None),
            other => other.map_err(mailbox_error)?,
        };
        if found.meta.size > max_len {
            return Ok(None);
        }
        let blob = found.bytes().await.map_err(mailbox_error)?;
        Ok((keccak256(&blob) == hash).then(|| blob.into()))
    }

    /// Every blob in `place` of at most `max_len` bytes.
    pub(crate) async fn all(&self, place: &str, max_len: u64) -> Result<Found, Error> {
        let mut found = Found::default();
        let mut listing = self.store()?.list(Some(&place.into()));
        while let Some(object) = listing.try_next().await.map_err(mailbox_error)? {
            if found.blobs.len() + found.skipped == MOST_BLOBS {
                return Err(Error::Mailbox(format!(
                    "{place} is flooded. Empty it, or end the order."
                )));
            }
            let name = object.location.filename().unwrap_or_default();
            let blob = match hex::FromHex::from_hex(name) {
                Ok(hash) => self.get(place, hash, max_len).await.unwrap_or_default(),
                Err(_) => None,
            };
            match blob {
                Some(blob) => found.blobs.push(blob),
                None => found.skipped += 1,
            }
        }
        Ok(found)
    }
}

fn name(place: &str, hash: [u8; 32]) -> Path {
    format!("{place}/{}", hex::encode(hash)).into()
}
