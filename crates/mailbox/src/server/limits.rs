//! The limits that a server's operator sets.

use std::time::Duration;

/// What a [`Server`](crate::Server) accepts, and for how long it keeps it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The largest blob, in bytes.
    pub max_blob: u64,
    /// The most that it stores, in bytes. One place may hold a quarter, and one client address may
    /// add a quarter a day; either may always have one blob of the largest size.
    pub max_total: u64,
    /// For each client address.
    pub requests_per_second: u32,
    /// How long answers, reports and checks stay after they were last put. All else stays for good.
    pub expiry: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_blob: 32_000_000,
            max_total: 4_000_000_000,
            requests_per_second: 2_000,
            expiry: Duration::from_secs(90 * 24 * 3600),
        }
    }
}
