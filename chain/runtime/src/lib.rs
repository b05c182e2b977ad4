//! The FRAME runtime that runs twinmarket's contracts.
