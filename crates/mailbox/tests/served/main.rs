//! The server and its client, over real sockets on loopback.

#![cfg(test)]

mod blobs;
mod expiry;
mod liars;
mod limits;
mod support;
