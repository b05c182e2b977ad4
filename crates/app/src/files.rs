//! Files that the user names.

use std::{fs, path::Path};

use anyhow::{Result, anyhow, bail};
use serde::Serialize;
use twinmarket_vault::write_atomically;

use crate::{App, SecretText};

/// A file that an operation wrote.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Written {
    pub file: String,
}

impl Written {
    pub(crate) fn at(path: &Path) -> Self {
        Self { file: path.display().to_string() }
    }
}

impl App {
    /// Writes the whole file or none of it, and asks first if there is one.
    pub fn write_file(&self, path: &Path, bytes: &[u8]) -> Result<Written> {
        self.confirm_replacing(path)?;
        write_atomically(path, bytes)
            .map_err(|cause| anyhow!("Cannot write {}: {cause}.", path.display()))?;
        Ok(Written::at(path))
    }

    pub(crate) fn confirm_replacing(&self, path: &Path) -> Result<()> {
        if path.is_dir() {
            bail!("{} is a folder. Name a file.", path.display())
        } else if path.exists() {
            self.dialog.confirm(&format!("This replaces {}.", path.display()))
        } else {
            Ok(())
        }
    }
}

/// A file's text, without the byte-order mark that some editors add.
pub fn read_text(path: &Path) -> Result<SecretText> {
    let text = fs::read_to_string(path)
        .map_err(|cause| anyhow!("Cannot read {}: {cause}.", path.display()))?;
    Ok(SecretText::new(text).trim_start_matches('\u{feff}').to_owned().into())
}
