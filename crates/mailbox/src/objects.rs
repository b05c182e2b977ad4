//! A mailbox in an object store: a local folder or a bucket.

use std::{
    fs,
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use futures::TryStreamExt;
use object_store::{ObjectStore, ObjectStoreExt, local::LocalFileSystem, path::Path};
use tokio::time::timeout;

use crate::{
    client::LONGEST_REQUEST,
    error::{Error, failed, flooded},
    place::Names,
};

#[derive(Clone)]
pub(crate) enum Objects {
    /// The folder is made when it is first needed.
    Folder(PathBuf, Arc<OnceLock<LocalFileSystem>>),
    Remote(Arc<dyn ObjectStore>),
}

impl Objects {
    pub fn in_folder(dir: PathBuf) -> Self {
        Self::Folder(dir, Arc::default())
    }

    pub fn remote(store: impl ObjectStore) -> Self {
        Self::Remote(Arc::new(store))
    }

    fn store(&self) -> Result<&dyn ObjectStore, Error> {
        let (dir, opened) = match self {
            Self::Folder(dir, opened) => (dir, opened),
            Self::Remote(store) => return Ok(store.as_ref()),
        };
        if let Some(store) = opened.get() {
            return Ok(store);
        }
        fs::create_dir_all(dir).map_err(failed)?;
        let store = LocalFileSystem::new_with_prefix(dir).map_err(failed)?;
        Ok(opened.get_or_init(|| store.with_fsync(true)))
    }

    pub async fn put(&self, place: &str, hash: [u8; 32], blob: Vec<u8>) -> Result<(), Error> {
        self.store()?.put(&name(place, hash), blob.into()).await.map(drop).map_err(failed)
    }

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
        // A download that is resumed can run past the size that was stated.
        let (mut blob, mut chunks) = (Vec::new(), found.into_stream());
        while let Some(chunk) = chunks.try_next().await.map_err(failed)? {
            blob.extend_from_slice(&chunk);
            if blob.len() as u64 > max_len {
                return Ok(None);
            }
        }
        Ok(Some(blob))
    }

    pub async fn names(&self, place: &str, most: usize) -> Result<Names, Error> {
        // A server could go on sending empty pages.
        let listed = timeout(LONGEST_REQUEST, self.list(place, most)).await;
        listed.map_err(|_| failed(format_args!("the listing of {place} does not end.")))?
    }

    async fn list(&self, place: &str, most: usize) -> Result<Names, Error> {
        let mut names = Names::default();
        let mut listing = self.store()?.list(Some(&place.into()));
        while let Some(object) = listing.try_next().await.map_err(failed)? {
            if names.hashes.len() + names.strays == most {
                return Err(flooded(place));
            }
            match hex::FromHex::from_hex(object.location.filename().unwrap_or_default()) {
                Ok(hash) if object.location == name(place, hash) => names.hashes.push(hash),
                _ => names.strays += 1,
            }
        }
        Ok(names)
    }
}

fn name(place: &str, hash: [u8; 32]) -> Path {
    format!("{place}/{}", hex::encode(hash)).into()
}
