//! Writing files so that a crash leaves either the old one or the new, and only their owner reads.

use std::{
    ffi::OsString,
    fs::{self, DirBuilder},
    io::{self, Write},
    path::Path,
};

use tempfile::NamedTempFile;

/// Makes `dir` and its missing parents, readable by the present user alone.
pub fn create_private_dir(dir: &Path) -> io::Result<()> {
    if dir.is_dir() {
        return Ok(());
    }
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(dir)?;
    sync_dir(folder_of(dir))
}

/// Replaces the file at `path` in one step, and returns once the change is on disk.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    staged(path, bytes)?.persist(path)?;
    sync_dir(folder_of(path))
}

/// Renames a file or folder, and returns once the change is on disk.
pub(crate) fn rename_durably(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)?;
    sync_dir(folder_of(to))
}

/// As [`write_atomically`], but fails if the file exists.
pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    staged(path, bytes)?.persist_noclobber(path)?;
    sync_dir(folder_of(path))
}

/// The names in `dir` apart from locks and unfinished writes, which start with a dot.
pub(crate) fn visible_names(dir: &Path) -> io::Result<Vec<OsString>> {
    let entries = match fs::read_dir(dir) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        other => other?,
    };
    let mut names = entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    Ok(names)
}

fn staged(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    create_private_dir(folder_of(path))?;
    let mut file = NamedTempFile::new_in(folder_of(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A rename is durable only once its folder is. Windows cannot open a folder to flush it.
fn sync_dir(dir: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(dir)?.sync_all() } else { Ok(()) }
}
