//! What twinmarket's contracts share: the host, the log and the interface's glue.
#![no_std]

extern crate alloc;

pub mod abi;
pub mod host;
