//! A folder that is slow to make, held in memory so that each test can have a copy.

use std::{
    fs::{self, Permissions},
    path::{Path, PathBuf},
};

/// All that a folder held at one moment. It lasts only as long as the process, so it never comes
/// from an earlier build and leaves nothing on disk.
pub struct Prepared(Vec<Entry>);

struct Entry {
    path: PathBuf,
    permissions: Permissions,
    /// A folder has none, and comes before what it holds.
    bytes: Option<Vec<u8>>,
}

impl Prepared {
    /// Reads `folder`, which nothing may be writing to.
    pub fn from_folder(folder: &Path) -> Self {
        let mut entries = Vec::new();
        let mut unread = vec![PathBuf::new()];
        while let Some(inner) = unread.pop() {
            for entry in fs::read_dir(folder.join(&inner)).expect("a folder") {
                let entry = entry.expect("an entry");
                let path = inner.join(entry.file_name());
                let metadata = entry.metadata().expect("its metadata");
                if metadata.is_dir() {
                    unread.push(path.clone());
                }
                let bytes = metadata.is_file().then(|| fs::read(entry.path()).expect("its bytes"));
                entries.push(Entry { path, permissions: metadata.permissions(), bytes });
            }
        }
        Self(entries)
    }

    /// Writes a copy into `folder`, which is made if need be.
    pub fn copy_to(&self, folder: &Path) {
        fs::create_dir_all(folder).expect("a folder");
        for entry in &self.0 {
            let path = folder.join(&entry.path);
            match &entry.bytes {
                Some(bytes) => fs::write(&path, bytes).expect("a new file"),
                None => fs::create_dir(&path).expect("a new folder"),
            }
            fs::set_permissions(path, entry.permissions.clone()).expect("its permissions");
        }
    }
}
