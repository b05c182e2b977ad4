//! Taking in a blob: room first, then its bytes a piece at a time, and its name only if they fit it.

use std::{
    fs::{self, File},
    io::{self, Write},
    net::IpAddr,
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use http_body_util::BodyExt;
use hyper::body::{Body, Incoming};
use sha3::{Digest, Keccak256};
use tokio::{
    sync::OwnedSemaphorePermit,
    time::{Instant, timeout_at},
};
use twinmarket_http::{Response, text};

use super::{
    state::State,
    tasks::{blocking, lock},
};

const LONGEST_SILENCE: Duration = Duration::from_secs(20);
const LONGEST_UPLOAD: Duration = Duration::from_secs(300);

/// However it ends, dropping it gives back whatever room the blob does not keep.
struct Upload {
    state: Arc<State>,
    client: IpAddr,
    place: String,
    len: u64,
    target: PathBuf,
    /// What the client was charged, while that is only a reservation.
    charged: Option<u64>,
    spare: Option<OwnedSemaphorePermit>,
    staged: Option<PathBuf>,
    hasher: Keccak256,
}

pub(super) async fn receive(
    state: Arc<State>,
    client: IpAddr,
    place: &str,
    hash: [u8; 32],
    mut body: Incoming,
) -> io::Result<Response> {
    // The body cannot outrun this length: hyper ends it there.
    let Some(len) = body.size_hint().exact() else {
        return Ok(text(411, "Give a Content-Length.\n"));
    };
    if len > state.limits.max_blob {
        return Ok(text(413, format!("A blob has at most {} bytes.\n", state.limits.max_blob)));
    }
    let place = place.to_owned();
    let (mut upload, mut file) =
        match blocking(move || Upload::begin(state, client, place, hash, len)).await? {
            Ok(begun) => begun,
            Err(limit) => return Ok(text(507, limit)),
        };

    let deadline = Instant::now() + LONGEST_UPLOAD;
    loop {
        let next = timeout_at(deadline.min(Instant::now() + LONGEST_SILENCE), body.frame()).await;
        let piece = match next {
            Ok(Some(Ok(frame))) => frame.into_data().unwrap_or_default(),
            Ok(None) => return blocking(move || upload.finish(file, hash)).await,
            Ok(Some(Err(_))) => return upload.abandon(400, "The body broke off.\n").await,
            Err(_) => return upload.abandon(408, "The body came too slowly.\n").await,
        };
        (upload, file) = blocking(move || {
            upload.hasher.update(&piece);
            file.write_all(&piece)?;
            Ok((upload, file))
        })
        .await?;
    }
}

impl Upload {
    /// The inner error is the limit that leaves no room.
    fn begin(
        state: Arc<State>,
        client: IpAddr,
        place: String,
        hash: [u8; 32],
        len: u64,
    ) -> io::Result<Result<(Self, File), &'static str>> {
        let target = state.disk.root.join(&place).join(hex::encode(hash));
        let reserved = lock(&state.disk.usage).reserve(&place, len, client);
        let spare = (reserved.is_err() && target.is_file())
            .then(|| Arc::clone(&state.disk.spare).try_acquire_owned().ok())
            .flatten();
        if let (Err(limit), None) = (reserved, &spare) {
            return Ok(Err(limit));
        }
        let (charged, hasher) = (reserved.ok(), Keccak256::new());
        let mut upload =
            Self { state, client, place, len, target, charged, spare, staged: None, hasher };
        let (path, file) = upload.state.disk.stage()?;
        upload.staged = Some(path);
        Ok(Ok((upload, file)))
    }

    fn finish(mut self, file: File, hash: [u8; 32]) -> io::Result<Response> {
        let is_as_named = self.hasher.finalize_reset()[..] == hash;
        let Some(staged) = self.staged.as_ref().filter(|_| is_as_named) else {
            return Ok(text(400, "The body does not hash to its name.\n"));
        };
        file.sync_all()?;
        let disk = &self.state.disk;
        if disk.install(staged, &self.target)? {
            self.charged = None;
            if self.spare.is_some() {
                // The copy that it was to replace expired meanwhile.
                lock(&disk.usage).add(&self.place, self.len);
            }
        }
        self.staged = None;
        disk.flush_folders(&self.target)?;
        Ok(text(204, ""))
    }

    async fn abandon(self, status: u16, reason: &'static str) -> io::Result<Response> {
        blocking(move || {
            drop(self);
            Ok(text(status, reason))
        })
        .await
    }
}

impl Drop for Upload {
    fn drop(&mut self) {
        if let Some(charged) = self.charged {
            lock(&self.state.disk.usage).release(&self.place, self.len, self.client, charged);
        }
        if let Some(staged) = &self.staged {
            // One that stays is removed at the next start.
            fs::remove_file(staged).ok();
        }
    }
}
