//! Reading a picture's text with the Tesseract program.

use std::process::Command;

use super::program::{Failure, pipe_through};
use crate::Cause;

/// Tesseract takes input that is not a picture for a list of files to open, so it gets nothing else.
const SIGNATURES: [&[u8]; 2] = [b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"];
const ENGLISH: &str = "eng";
/// The page layout mode that also finds which way is up. Phones store many photographs sideways.
const ANY_ORIENTATION: &str = "1";

const NOT_A_LANGUAGE: &str = "--lang takes Tesseract's three-letter names, such as fra, or fra+eng \
    for two languages. `tesseract --list-langs` shows those that are installed.";

pub(super) fn is_picture(start: &[u8]) -> bool {
    SIGNATURES.iter().any(|signature| start.starts_with(signature))
}

/// An installed Tesseract that has all the languages asked for.
pub(super) struct Tesseract {
    languages: String,
}

impl Tesseract {
    /// `languages` are joined by `+`. Each is checked, as Tesseract goes on without those it lacks.
    pub fn find(languages: Option<&str>) -> Result<Self, Cause> {
        let languages = languages.unwrap_or(ENGLISH);
        let wanted: Vec<_> = languages.split('+').collect();
        if !wanted.iter().copied().all(is_language_name) {
            return Err(Cause::Unusable(NOT_A_LANGUAGE.into()));
        }
        let listing = pipe_through(command().arg("--list-langs"), Vec::new()).map_err(|failure| {
            Cause::Unusable(format!(
                "it is a picture, and Tesseract, which reads those, {failure}. On Debian or Ubuntu, \
                 run `sudo apt install tesseract-ocr {}`.",
                packages(&wanted)
            ))
        })?;
        let listing = String::from_utf8_lossy(&listing);
        let is_installed = |language: &str| listing.lines().any(|line| line.trim() == language);
        let missing: Vec<_> = wanted.into_iter().filter(|name| !is_installed(name)).collect();
        if !missing.is_empty() {
            return Err(Cause::Unusable(format!(
                "Tesseract has no language named {}. Check --lang or, on Debian or Ubuntu, run \
                 `sudo apt install {}`.",
                missing.join(" or "),
                packages(&missing)
            )));
        }
        Ok(Self { languages: languages.to_owned() })
    }

    pub fn read(&self, picture: Vec<u8>) -> Result<String, Cause> {
        let arguments = ["stdin", "stdout", "-l", &self.languages, "--psm", ANY_ORIENTATION];
        match pipe_through(command().args(arguments), picture) {
            Ok(text) => Ok(String::from_utf8_lossy(&text).into_owned()),
            Err(failure @ Failure::Failed(_)) => Err(Cause::Unusable(format!(
                "Tesseract {failure}, so the picture may be damaged or cut short. Copy it again, or \
                 save it again as JPEG or PNG."
            ))),
            Err(failure) => Err(Cause::Unusable(format!(
                "Tesseract {failure}. Try a smaller picture, or type the note into a .txt file."
            ))),
        }
    }
}

fn command() -> Command {
    let mut command = Command::new("tesseract");
    // Its threads spin while they wait, which stalls it on a busy machine.
    command.env("OMP_THREAD_LIMIT", "1");
    command
}

/// Such as `fra`, `chi_sim` or `script/Latin`.
fn is_language_name(name: &str) -> bool {
    name.len() >= 3 && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '/'))
}

fn packages(languages: &[&str]) -> String {
    let package = |name: &&str| format!("tesseract-ocr-{}", name.to_lowercase().replace('_', "-"));
    languages.iter().map(package).collect::<Vec<_>>().join(" ")
}
