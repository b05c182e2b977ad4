//! How an operation asks and tells the person who started it.

use anyhow::{Context as _, Result, bail, ensure};
use zeroize::Zeroizing;

/// A password or a phrase. It is wiped when dropped.
pub type SecretText = Zeroizing<String>;

/// The person at a front end. An error from any method ends the operation, which has then done
/// nothing that it asked about. No text holds a secret.
pub trait Dialog: Send + Sync {
    /// The password of an account that exists.
    fn password(&self, account: &str) -> Result<SecretText>;

    /// The password for an account that is about to be made.
    fn new_password(&self, account: &str) -> Result<SecretText> {
        self.password(account)
    }

    /// Asks about something that must not happen without a clear yes.
    fn confirm(&self, caution: &str) -> Result<()>;

    /// Shows what is about to happen. A person may stop it, and a program need not.
    fn review(&self, notice: &str) -> Result<()> {
        self.say(notice);
        Ok(())
    }

    /// Tells something that is not part of the result.
    fn say(&self, _text: &str) {}

    /// Tells of something that went wrong and did not stop the operation.
    fn warn(&self, _text: &str) {}

    /// Tells how far a long task has come.
    fn progress(&self, _progress: Progress<'_>) {}
}

/// The state of the one task under way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// It has no known length.
    Busy(&'a str),
    /// It has done so many steps.
    Steps { task: &'a str, done: u64, total: u64 },
    /// It has read so many bytes.
    Bytes { task: &'a str, done: u64, total: u64 },
    /// It has ended, well or badly.
    Ended,
}

/// The dialog of a program: it shows nothing, and refuses whatever needs a clear yes.
#[derive(Default)]
pub struct Unattended(Option<SecretText>);

impl Unattended {
    /// One that unlocks any account with `password`.
    pub fn with_password(password: String) -> Self {
        Self(Some(password.into()))
    }
}

impl Dialog for Unattended {
    fn password(&self, account: &str) -> Result<SecretText> {
        self.0.clone().with_context(|| format!("The account {account} is locked."))
    }

    fn confirm(&self, caution: &str) -> Result<()> {
        bail!("{caution} Nothing was done, as nobody is there to agree.")
    }
}

/// A task whose progress is shown until this is dropped.
pub(crate) struct Task<'a>(&'a dyn Dialog);

impl<'a> Task<'a> {
    pub fn begin(dialog: &'a dyn Dialog, progress: Progress<'_>) -> Self {
        dialog.progress(progress);
        Self(dialog)
    }

    pub fn update(&self, progress: Progress<'_>) {
        self.0.progress(progress);
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.0.progress(Progress::Ended);
    }
}

/// A password that is about to protect something.
pub(crate) fn chosen(password: SecretText) -> Result<SecretText> {
    ensure!(
        !password.is_empty(),
        "The password is empty. Choose one, as it protects your data and money."
    );
    Ok(password)
}
