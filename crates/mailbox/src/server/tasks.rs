//! Running work beside the server's loop: off its threads, under a lock, and saying if it failed.

use std::{
    io,
    sync::{Mutex, MutexGuard, PoisonError},
};

pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await?
}

/// Nothing under these locks is left half done by a panic.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The server's only output. A closed stderr must not stop it.
pub(super) fn report(cause: &io::Error) {
    use io::Write;
    writeln!(io::stderr(), "warning: the mailbox's folder failed: {cause}").ok();
}
