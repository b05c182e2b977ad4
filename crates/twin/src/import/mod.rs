//! Reads files, then adds what they hold to the store in one write.
//!
//! In a zip or folder, a table with no known column is left out with a warning, and a zip inside a
//! zip is not opened. A folder's hidden files and links to folders are not read. Nor are readme and
//! licence texts, or the tables and texts that Apple and Google pack beside their data.

mod archive;
mod commit;
mod document;
mod export;
mod folder;
mod mapped;
mod options;
mod readers;
mod sink;
mod text;

use std::{
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

pub(crate) use commit::commit;
pub(crate) use document::Document;
use mapped::MappedColumns;
pub(crate) use mapped::Sighting;
pub use options::{DateOrder, DecimalMark, ImportOptions};
use readers::Readers;
pub(crate) use sink::{Findings, Moment, Sink, Source};
pub(crate) use text::{decode, json_cause, read_within};

use crate::{Cause, Error, Limit};

/// A path as the owner gave it.
struct Input<'a> {
    path: &'a Path,
    is_folder: bool,
    /// The file itself, or those under the folder, with their sizes.
    files: Vec<(PathBuf, u64)>,
}

impl<'a> Input<'a> {
    fn at(path: &'a Path) -> Result<Self, Error> {
        let metadata = fs::metadata(path).map_err(|error| Cause::from(error).at(path))?;
        let files = match metadata.file_type() {
            kind if kind.is_dir() => folder::files_under(path)?,
            kind if kind.is_file() => vec![(path.to_owned(), metadata.len())],
            _ => return Err(Cause::NotAFile.at(path)),
        };
        for (file, size) in &files {
            Limit::UnpackedSize.check(*size).map_err(|cause| cause.at(file))?;
        }
        Ok(Self { path, is_folder: metadata.is_dir(), files })
    }
}

/// Reads every file without touching the store, so that a failure leaves nothing to undo.
pub(crate) fn read_files(
    paths: &[PathBuf],
    options: &ImportOptions,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<Vec<Findings>, Error> {
    // A mistyped last path is found before the first file is read.
    let inputs = paths.iter().map(|path| Input::at(path)).collect::<Result<Vec<_>, _>>()?;
    let total = inputs.iter().flat_map(|input| &input.files).map(|(_, size)| size).sum();

    let mut findings = Vec::new();
    let mut mapped = MappedColumns::default();
    let mut done = 0;
    progress(done, total);
    for input in &inputs {
        // A folder's files share their readers, as those of a bulk export refer to each other.
        let mut readers = Readers::new(input.path, options, &mut mapped);
        for (path, size) in &input.files {
            let file = File::open(path).map_err(|error| Cause::from(error).at(path))?;
            let mut read = 0;
            let on_read = |bytes| {
                read += bytes;
                // Parts of a zip are read twice.
                progress(done + read.min(*size), total);
            };
            let was_read = read_file(input, path, Metered { file, on_read }, *size, &mut readers)?;
            readers.ignored_members += u64::from(!was_read);
            done += size;
            progress(done, total);
        }
        findings.extend(readers.finish().map_err(|cause| cause.at(input.path))?);
    }
    mapped.check()?;
    Ok(findings)
}

/// Says whether the file was of use. One that is not is an error, unless it is in a folder.
fn read_file(
    input: &Input<'_>,
    path: &Path,
    mut file: impl Read + Seek,
    size: u64,
    readers: &mut Readers<'_>,
) -> Result<bool, Error> {
    let at_path = |cause: Cause| cause.at(path);
    let name = path.to_string_lossy();
    let document = Document::open(&name, &mut file).map_err(at_path)?;
    if document.is_zip() {
        drop(document);
        return match archive::read(path, file, size, readers) {
            Err(Error::File { cause: Cause::Foreign | Cause::UnknownColumns(_), .. })
                if input.is_folder =>
            {
                Ok(false)
            }
            other => other.map(|()| true),
        };
    }
    match (readers.format_of(&document, input.is_folder), input.is_folder) {
        (Some(format), true) => readers.read_found(format, document).map_err(at_path),
        (Some(format), false) => readers.read(format, document).map(|()| true).map_err(at_path),
        (None, true) => Ok(false),
        (None, false) => Err(at_path(document.why_unknown())),
    }
}

/// A file that tells how many bytes each read took.
struct Metered<F> {
    file: File,
    on_read: F,
}

impl<F: FnMut(u64)> Read for Metered<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        (self.on_read)(count as u64);
        Ok(count)
    }
}

impl<F> Seek for Metered<F> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
