//! Every file below a folder, one at a time.

use std::{
    fs::{self, ReadDir},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

/// It follows no link, and skips what is removed as it goes.
pub(super) struct Walk(Vec<ReadDir>);

/// `None` for a failure that only says that no such file or folder is there.
pub(super) fn present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl Walk {
    pub fn new(dir: &Path) -> io::Result<Self> {
        Ok(Self(present(fs::read_dir(dir))?.into_iter().collect()))
    }

    pub fn next_file(&mut self) -> io::Result<Option<PathBuf>> {
        while let Some(dir) = self.0.last_mut() {
            let Some(entry) = present(dir.next().transpose())?.flatten() else {
                self.0.pop();
                continue;
            };
            match present(entry.file_type())? {
                Some(kind) if kind.is_file() => return Ok(Some(entry.path())),
                // The root of a volume has this folder, which only its administrator can read.
                Some(kind) if kind.is_dir() && entry.file_name() != "lost+found" => {
                    self.0.extend(present(fs::read_dir(entry.path()))?);
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
