//! Showing an answer to a third party.
