//! Zips, read member by member without unpacking anything to disk.

use std::{
    io::{self, BufReader, Read, Seek},
    path::Path,
};

use zip::{ZipArchive, result::ZipError};

use super::{Document, Readers};
use crate::{Cause, Error, Limit, report::counted};

/// A zip that unpacks to less is read in a moment, however well it compresses.
const RATIO_CHECKED_FROM: u64 = 256 << 20;

/// Hands each member in a known format to its reader. It is an error if there is none.
pub(super) fn read(
    path: &Path,
    file: impl Read + Seek,
    size: u64,
    readers: &mut Readers<'_>,
) -> Result<(), Error> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(|e| zip_cause(e).at(path))?;
    let members = list_members(&archive, size).map_err(|cause| cause.at(path))?;

    let (mut any_read, mut unknown, mut unreadable) = (false, 0, Vec::new());
    for Member { index, name, size } in members {
        let outcome = read_member(&mut archive, index, &name, size, readers)
            .map_err(|cause| blame_zip(cause).at_member(path, &name))?;
        match outcome {
            Outcome::Read => any_read = true,
            Outcome::Unknown => unknown += 1,
            Outcome::Unreadable(cause) => unreadable.push(blame_zip(cause).at_member(path, &name)),
        }
    }

    if !any_read {
        return Err(unreadable.into_iter().next().unwrap_or_else(|| readers.why_empty().at(path)));
    }
    readers.ignored_members += unknown;
    if !unreadable.is_empty() {
        let files = counted(unreadable.len() as u64, "file");
        readers.warnings.push(format!("Left out {files} in the zip that cannot be unpacked."));
    }
    Ok(())
}

struct Member {
    index: usize,
    name: String,
    size: u64,
}

enum Outcome {
    Read,
    Unknown,
    /// It failed before its format could be told, so it may be nothing that the twin reads.
    Unreadable(Cause),
}

/// The files in the zip, once its index shows that it is within the limits.
fn list_members(archive: &ZipArchive<impl Read + Seek>, size: u64) -> Result<Vec<Member>, Cause> {
    Limit::ZipMembers.check(archive.len())?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(zip_cause)?;
        if !entry.is_dir() {
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            members.push(Member { index, name, size: entry.size() });
        }
    }
    let unpacked = members.iter().map(|member| member.size).fold(0, u64::saturating_add);
    Limit::UnpackedSize.check(unpacked)?;
    if unpacked >= RATIO_CHECKED_FROM {
        Limit::CompressionRatio.check(unpacked / size.max(1))?;
    }
    Ok(members)
}

fn read_member(
    archive: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    name: &str,
    size: u64,
    readers: &mut Readers<'_>,
) -> Result<Outcome, Cause> {
    let mut member = match archive.by_index(index) {
        Ok(member) => AsDeclared { member, left: size },
        Err(error) => return Ok(Outcome::Unreadable(zip_cause(error))),
    };
    let document = match Document::open(name, &mut member) {
        Ok(document) => document,
        Err(cause) => return Ok(Outcome::Unreadable(cause)),
    };
    let Some(format) = readers.format_of(&document, true) else { return Ok(Outcome::Unknown) };
    if !readers.read_found(format, document)? {
        return Ok(Outcome::Unknown);
    }
    // The checksum is only compared at the end, which a reader may not have reached.
    io::copy(&mut member, &mut io::sink())?;
    Ok(Outcome::Read)
}

/// A member that may not unpack to more than the index says, since the limits rest on that.
struct AsDeclared<R> {
    member: R,
    left: u64,
}

impl<R: Read> Read for AsDeclared<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.member.read(buffer)?;
        self.left = self.left.checked_sub(count as u64).ok_or(io::ErrorKind::InvalidData)?;
        Ok(count)
    }
}

fn zip_cause(error: ZipError) -> Cause {
    match error {
        ZipError::Io(error) => blame_zip(Cause::Unreadable(error)),
        ZipError::UnsupportedArchive(_)
        | ZipError::InvalidPassword
        | ZipError::CompressionMethodNotSupported(_) => Cause::UnsupportedZip,
        _ => Cause::DamagedZip,
    }
}

/// A failed read that the operating system did not cause comes from the zip's own bytes.
fn blame_zip(cause: Cause) -> Cause {
    match cause {
        Cause::Unreadable(error)
            if error.raw_os_error().is_none() || error.kind() == io::ErrorKind::InvalidInput =>
        {
            Cause::DamagedZip
        }
        other => other,
    }
}
