//! One file for each command.

pub mod ask;
pub mod attestation;
pub mod audit;
pub mod buy;
pub mod buyer;
pub mod cohort;
pub mod consent;
pub mod demo;
pub mod deploy;
pub mod federation;
pub mod init;
pub mod listing;
pub mod mailbox;
pub mod manual;
pub mod market;
pub mod model;
pub mod offer;
pub mod relayer;
pub mod serve;
pub mod subscription;
pub mod twin;
pub mod wallet;

use twinmarket_app::Until;

/// What `--once` stands for.
fn until(once: bool) -> Until {
    if once { Until::Idle } else { Until::Finished }
}
