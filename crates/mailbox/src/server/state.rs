//! What all of a server's requests share.

use std::sync::Mutex;

use super::{allowance::Allowances, disk::Disk, limits::Limits};

pub(super) struct State {
    pub limits: Limits,
    pub disk: Disk,
    pub requests: Mutex<Allowances>,
}
