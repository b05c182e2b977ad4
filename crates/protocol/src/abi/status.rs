//! The market's totals, to and from the interface's struct.

use super::IMarket as sol;
use crate::{Amount, LogHead, Status};

impl From<Status> for sol::Status {
    fn from(status: Status) -> Self {
        Self {
            operator: status.operator.into(),
            federation: status.federation.into(),
            provingKeyHashes: status.proving_keys.into(),
            listings: status.listings,
            grants: status.grants,
            orders: status.orders,
            subscriptions: status.subscriptions,
            cohorts: status.cohorts,
            escrowed: status.escrowed.0,
            credited: status.credited.0,
            log: sol::LogHead {
                entries: status.log.entries,
                block: status.log.block,
                hash: status.log.hash.into(),
            },
        }
    }
}

impl From<sol::Status> for Status {
    fn from(raw: sol::Status) -> Self {
        Self {
            operator: raw.operator.into(),
            federation: raw.federation.into(),
            proving_keys: raw.provingKeyHashes.into(),
            listings: raw.listings,
            grants: raw.grants,
            orders: raw.orders,
            subscriptions: raw.subscriptions,
            cohorts: raw.cohorts,
            escrowed: Amount(raw.escrowed),
            credited: Amount(raw.credited),
            log: LogHead { entries: raw.log.entries, block: raw.log.block, hash: raw.log.hash.0 },
        }
    }
}
