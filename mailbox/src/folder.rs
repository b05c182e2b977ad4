//! A mailbox in a local folder.

use std::{
    fs,
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use futures::TryStreamExt;
use object_store::{ObjectStore, ObjectStoreExt, local::LocalFileSystem, path::Path};

use crate::store::{Error, Names, failed, flooded};

#[derive(Clone)]
pub(crate) struct Folder {
    dir: PathBuf,
    store: Arc<OnceLock<LocalFileSystem>>,
}

impl Folder {
    pub fn new(dir: PathBuf) -> Self {
        Self { dir, store: Arc::default() }
    }

    fn store(&self) -> Result<&impl ObjectStore, Error> {
        if let Some(store) = self.store.get() {
            return Ok(store);
        }
        fs::create_dir_all(&self.dir).map_err(failed)?;
        let store = LocalFileSystem::new_with_prefix(&self.dir).map_err(failed)?;
        Ok(self.store.get_or_init(|| store.with_fsync(true)))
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
        Ok(Some(found.bytes().await.map_err(failed)?.into()))
    }

    pub async fn names(&self, place: &str, most: usize) -> Result<Names, Error> {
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
