//! Reads files, then adds what they hold to the store in one write.

mod archive;
mod commit;
mod document;
mod export;
mod readers;
mod sink;

use std::{
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

pub(crate) use commit::commit;
pub(crate) use document::Document;
use readers::Readers;
pub(crate) use sink::{Findings, Moment, Sink, Source};

use crate::{Cause, Error, Limit};

/// Choices for formats that need them. Start from `ImportOptions::default()` and set its fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {}

/// Reads every file without touching the store, so that a failure leaves nothing to undo.
pub(crate) fn read_files(
    paths: &[PathBuf],
    options: &ImportOptions,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<Vec<Findings>, Error> {
    // A mistyped last path is found before the first file is read.
    let sizes = paths.iter().map(|path| size_of_file(path).map_err(|cause| cause.at(path)));
    let sizes = sizes.collect::<Result<Vec<_>, _>>()?;
    let total = sizes.iter().sum();

    let mut findings = Vec::new();
    let mut done = 0;
    progress(done, total);
    for (path, size) in paths.iter().zip(sizes) {
        let file = File::open(path).map_err(|error| Cause::from(error).at(path))?;
        let mut read = 0;
        let on_read = |bytes| {
            read += bytes;
            // Parts of a zip are read twice.
            progress(done + size.min(read), total);
        };
        findings.extend(read_file(path, Metered { file, on_read }, size, options)?);
        done += size;
        progress(done, total);
    }
    Ok(findings)
}

fn size_of_file(path: &Path) -> Result<u64, Cause> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(if metadata.is_dir() { Cause::Folder } else { Cause::NotAFile });
    }
    Limit::UnpackedSize.check(metadata.len())?;
    Ok(metadata.len())
}

fn read_file(
    path: &Path,
    mut file: impl Read + Seek,
    size: u64,
    options: &ImportOptions,
) -> Result<Vec<Findings>, Error> {
    let at_path = |cause: Cause| cause.at(path);
    let mut readers = Readers::new(path, options);
    let name = path.to_string_lossy();
    let document = Document::open(&name, &mut file).map_err(at_path)?;
    if document.is_zip() {
        drop(document);
        archive::read(path, file, size, &mut readers)?;
    } else {
        let format = document.format().ok_or_else(|| at_path(document.why_unknown()))?;
        readers.read(format, document).map_err(at_path)?;
    }
    readers.finish().map_err(at_path)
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
