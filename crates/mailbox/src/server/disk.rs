//! The server's folder. Every function that touches it blocks.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use tokio::sync::Semaphore;

use super::{
    limits::Limits,
    tasks::lock,
    usage::Usage,
    walk::{Walk, present},
};
use crate::place;

/// No place has a dot, so no request reaches these.
const INCOMING: &str = ".incoming";
const LOCK: &str = ".lock";

pub(super) struct Disk {
    pub root: PathBuf,
    pub usage: Mutex<Usage>,
    /// Room for one upload past the limits, so that a full mailbox can still be healed.
    pub spare: Arc<Semaphore>,
    /// Keeps expiry from removing a blob or a folder that an upload has just renewed.
    renaming: Mutex<()>,
    uploads: AtomicU64,
    _lock: File,
}

impl Disk {
    pub fn open(root: PathBuf, limits: &Limits) -> io::Result<Self> {
        fs::create_dir_all(&root)?;
        let only_server = File::create(root.join(LOCK))?;
        only_server.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => io::Error::other("another server is using this folder."),
            TryLockError::Error(error) => error,
        })?;
        present(fs::remove_dir_all(root.join(INCOMING)))?;

        let (mut usage, mut files) = (Usage::new(limits), Walk::new(&root)?);
        while let Some(path) = files.next_file()? {
            if let Some(place) = place_of(&root, &path) {
                usage.add(&place, fs::metadata(&path)?.len());
            }
        }
        Ok(Self {
            root,
            usage: Mutex::new(usage),
            spare: Arc::new(Semaphore::new(1)),
            renaming: Mutex::default(),
            uploads: AtomicU64::default(),
            _lock: only_server,
        })
    }

    /// A new file for an upload, out of sight until it is installed.
    pub fn stage(&self) -> io::Result<(PathBuf, File)> {
        let dir = self.root.join(INCOMING);
        fs::create_dir_all(&dir)?;
        let path = dir.join(self.uploads.fetch_add(1, Ordering::Relaxed).to_string());
        File::create_new(&path).map(|file| (path, file))
    }

    /// Moves a staged file to `target`, and says whether the name is new.
    pub fn install(&self, staged: &Path, target: &Path) -> io::Result<bool> {
        let _renaming = lock(&self.renaming);
        let is_new = !target.exists();
        fs::create_dir_all(target.parent().unwrap_or(&self.root))?;
        fs::rename(staged, target)?;
        Ok(is_new)
    }

    /// Makes the name of an installed file survive a loss of power.
    pub fn flush_folders(&self, target: &Path) -> io::Result<()> {
        // Only Unix lets a folder be opened for this.
        let folders = self.folders_above(target).chain([&*self.root]).filter(|_| cfg!(unix));
        folders.map(File::open).try_for_each(|folder| folder?.sync_all())
    }

    /// Removes the short-lived blobs that are older than `expiry`, and the folders left empty.
    pub fn expire(&self, expiry: Duration) -> io::Result<()> {
        let mut files = Walk::new(&self.root)?;
        while let Some(path) = files.next_file()? {
            let Some(place) = place_of(&self.root, &path).filter(|it| place::expires(it)) else {
                continue;
            };
            let _renaming = lock(&self.renaming);
            let Some(file) = present(fs::metadata(&path))? else { continue };
            if file.modified()?.elapsed().is_ok_and(|age| age > expiry) {
                fs::remove_file(&path)?;
                lock(&self.usage).remove(&place, file.len());
                // It stops at the first folder that holds something else.
                self.folders_above(&path).try_for_each(fs::remove_dir).ok();
            }
        }
        Ok(())
    }

    fn folders_above<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        path.ancestors().skip(1).take_while(|folder| *folder != self.root)
    }
}

/// `None` for a file that is no blob, which is neither counted nor ever removed.
fn place_of(root: &Path, path: &Path) -> Option<String> {
    place::parse_hash(path.file_name()?.to_str()?)?;
    let folders = path.parent()?.strip_prefix(root).ok()?.iter().map(|name| name.to_str());
    Some(folders.collect::<Option<Vec<_>>>()?.join("/")).filter(|place| place::is_valid(place))
}
