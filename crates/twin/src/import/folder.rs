//! Finding the files under a folder.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::{Cause, Error, Limit};

/// The regular files under `dir` with their sizes, in order of path. Hidden files are left out, and
/// a link to a folder is not followed, so no loop is possible.
pub(super) fn files_under(dir: &Path) -> Result<Vec<(PathBuf, u64)>, Error> {
    let (mut files, mut folders, mut seen) = (Vec::new(), vec![dir.to_owned()], 0_u64);
    while let Some(folder) = folders.pop() {
        let at_folder = |error| Cause::from(error).at(&folder);
        for entry in fs::read_dir(&folder).map_err(at_folder)? {
            let entry = entry.map_err(at_folder)?;
            seen += 1;
            Limit::ZipMembers.check(seen).map_err(|cause| cause.at(dir))?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(at_folder)?.is_dir() {
                folders.push(entry.path());
            } else if let Some(file) = fs::metadata(entry.path()).ok().filter(fs::Metadata::is_file)
            {
                files.push((entry.path(), file.len()));
            }
        }
    }
    files.sort();
    Ok(files)
}
