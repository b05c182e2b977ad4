//! Putting, getting and listing blobs, wherever they are kept.

use std::{path::PathBuf, sync::Arc};

use sha3::{Digest, Keccak256};

use crate::{
    client::Client,
    error::{Error, failed},
    objects::Objects,
    place::Names,
    s3,
};

/// A store of blobs, each in a place and named by its Keccak-256 hash.
#[derive(Clone)]
pub struct Mailbox {
    store: Store,
    tell_skipped: Arc<dyn Fn(String) + Send + Sync>,
}

#[derive(Clone)]
enum Store {
    Objects(Objects),
    Server(Client),
}

impl Mailbox {
    /// The mailbox at `http://HOST:PORT[/PREFIX]`, `https://…`, `s3://BUCKET[/PREFIX]`,
    /// `file://DIR` or a plain folder. An S3 store takes its keys from the usual `AWS_` variables.
    /// Only the spelling is checked here: it is first touched when a step needs it.
    pub fn at(location: &str) -> Result<Self, Error> {
        let (scheme, rest) = location.split_once("://").unwrap_or(("file", location));
        match scheme.to_ascii_lowercase().as_str() {
            "file" if rest.is_empty() => {
                Err(failed("its location is empty. Give a folder or a URL."))
            }
            "file" => Ok(Self::folder(rest)),
            "s3" => Ok(Self::of(Store::Objects(s3::open(location)?))),
            "http" | "https" => Ok(Self::of(Store::Server(Client::new(location)?))),
            _ => Err(failed(format_args!(
                "{scheme}:// is not supported. Give http://, https://, s3://, file:// or a folder."
            ))),
        }
    }

    /// The mailbox in a local folder. It is first touched when a step needs it, so a broken one
    /// blocks no refund.
    pub fn folder(dir: impl Into<PathBuf>) -> Self {
        Self::of(Store::Objects(Objects::in_folder(dir.into())))
    }

    fn of(store: Store) -> Self {
        Self { store, tell_skipped: Arc::new(drop) }
    }

    /// The same mailbox, where `tell` hears the path of each blob that [`Self::search`] skips.
    pub fn telling_skipped(self, tell: impl Fn(String) + Send + Sync + 'static) -> Self {
        Self { tell_skipped: Arc::new(tell), ..self }
    }

    /// Adds a blob to `place`, and gives its hash.
    pub async fn put(&self, place: &str, blob: Vec<u8>) -> Result<[u8; 32], Error> {
        let hash = Keccak256::digest(&blob).into();
        match &self.store {
            Store::Objects(objects) => objects.put(place, hash, blob).await?,
            Store::Server(client) => client.put(place, hash, blob).await?,
        }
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
        let blob = match &self.store {
            Store::Objects(objects) => objects.get(place, hash, max_len).await?,
            Store::Server(client) => client.get(place, hash, max_len).await?,
        };
        Ok(blob.filter(|blob| Keccak256::digest(blob)[..] == hash))
    }

    /// What `open` makes of the first of these blobs that it takes. Anyone can add to a place, so
    /// the others are skipped as damaged, forged or replayed.
    pub async fn search<T>(
        &self,
        place: &str,
        hashes: &[[u8; 32]],
        max_len: u64,
        open: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        for &hash in hashes {
            match self.get(place, hash, max_len).await?.and_then(|blob| open(&blob)) {
                None => (self.tell_skipped)(format!("{place}/{}", hex::encode(hash))),
                found => return Ok(found),
            }
        }
        Ok(None)
    }

    /// The names in `place`. More than `most` is an error, so that a flood of one place cannot hold
    /// up the work on others.
    pub async fn names(&self, place: &str, most: usize) -> Result<Names, Error> {
        let mut names = match &self.store {
            Store::Objects(objects) => objects.names(place, most).await?,
            Store::Server(client) => client.names(place, most).await?,
        };
        names.hashes.sort_unstable();
        // A server could repeat a name, to have one blob counted twice.
        names.hashes.dedup();
        Ok(names)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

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
