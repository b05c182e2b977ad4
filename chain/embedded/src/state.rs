//! Running the runtime on the state of one block.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::{Mutex, PoisonError},
};

use sp_core::{H256, storage::StateVersion};
use sp_runtime::traits::BlakeTwo256;
use sp_state_machine::{Ext, OverlayedChanges, TrieBackendBuilder, TrieBackendStorage};

use crate::{Error, database::Database};

/// The trie wants storage that threads can share, and a connection is not.
struct Nodes<'a>(Mutex<&'a mut Database>);

impl TrieBackendStorage<BlakeTwo256> for Nodes<'_> {
    fn get(&self, hash: &H256, _prefix: (&[u8], Option<u8>)) -> Result<Option<Vec<u8>>, String> {
        let node = self.0.lock().unwrap_or_else(PoisonError::into_inner).node(*hash);
        // The runtime has no way to fail a read and would panic. Unwinding past it directly
        // keeps the cause and prints nothing.
        Ok(Some(node.unwrap_or_else(|error| panic::resume_unwind(Box::new(error)))))
    }
}

/// What some work in the runtime returned, and the state that it left.
pub(crate) struct Outcome<T> {
    pub value: T,
    pub root: H256,
    pub new_nodes: Vec<Vec<u8>>,
}

/// Runs `work` on the state at `root` and throws its changes away.
pub(crate) fn inspect<T>(
    database: &mut Database,
    root: H256,
    work: impl FnOnce() -> T,
) -> Result<T, Error> {
    let backend = TrieBackendBuilder::new(Nodes(Mutex::new(database)), root).build();
    let mut overlay = OverlayedChanges::default();
    guarded(|| {
        let mut externalities = Ext::new(&mut overlay, &backend, None);
        Ok(sp_externalities::set_and_run_with_externalities(&mut externalities, work))
    })
}

/// Runs `work` on the state at `root` and returns its changes. Nothing is stored yet.
pub(crate) fn change<T>(
    database: &mut Database,
    root: H256,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<Outcome<T>, Error> {
    let backend = TrieBackendBuilder::new(Nodes(Mutex::new(database)), root).build();
    let mut overlay = OverlayedChanges::default();
    guarded(|| {
        let mut externalities = Ext::new(&mut overlay, &backend, None);
        let value = sp_externalities::set_and_run_with_externalities(&mut externalities, work)?;
        let mut changes =
            overlay.drain_storage_changes(&backend, StateVersion::V1).map_err(Error::Damaged)?;
        let touched = changes.transaction.drain().into_values();
        let new_nodes = touched.filter(|(_, uses)| *uses > 0).map(|(node, _)| node).collect();
        Ok(Outcome { value, root: changes.transaction_storage_root, new_nodes })
    })
}

/// A runtime reports a request that it cannot decode by panicking, which a node's executor would
/// catch as a trap.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        Err(cause
            .downcast()
            .map_or_else(|_| Error::BadRequest("the runtime trapped".into()), |e| *e))
    })
}
