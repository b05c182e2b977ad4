//! Health importers, the daily timeline and its encrypted store.
