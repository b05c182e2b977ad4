//! How much room is taken: in all, in each place, and lately by each client.

use std::{
    collections::HashMap,
    net::IpAddr,
    time::{Duration, Instant},
};

use super::{allowance::Allowances, limits::Limits};

/// Files and folders count in whole blocks, so that tiny ones cannot fill the disk unseen.
const BLOCK: u64 = 4096;
const SHARES: u64 = 4;
const DAY: Duration = Duration::from_secs(24 * 3600);

pub(super) struct Usage {
    max_total: u64,
    share: u64,
    total: u64,
    places: HashMap<String, u64>,
    clients: Allowances,
}

fn file_cost(len: u64) -> u64 {
    len.div_ceil(BLOCK).max(1).saturating_mul(BLOCK)
}

fn folders_cost(place: &str) -> u64 {
    place.split('/').count() as u64 * BLOCK
}

impl Usage {
    pub fn new(limits: &Limits) -> Self {
        let one_blob =
            file_cost(limits.max_blob).saturating_add(crate::place::MOST_SEGMENTS as u64 * BLOCK);
        let share = (limits.max_total / SHARES).max(one_blob);
        let clients = Allowances::new(share, DAY);
        Self { max_total: limits.max_total, share, total: 0, places: HashMap::new(), clients }
    }

    /// Counts a blob that `client` is about to send and gives what it was charged, or says which
    /// limit that would pass.
    pub fn reserve(&mut self, place: &str, len: u64, client: IpAddr) -> Result<u64, &'static str> {
        let held = self.places.get(place).copied();
        let cost = file_cost(len).saturating_add(held.map_or(folders_cost(place), |_| 0));
        if self.total.saturating_add(cost) > self.max_total {
            return Err("The mailbox is full.\n");
        }
        if held.unwrap_or(0).saturating_add(file_cost(len)) > self.share {
            return Err("This place is full.\n");
        }
        if !self.clients.spend(client, cost, Instant::now()) {
            return Err("This address has added its share for the day.\n");
        }
        self.add(place, len);
        Ok(cost)
    }

    /// Undoes a reservation.
    pub fn release(&mut self, place: &str, len: u64, client: IpAddr, charged: u64) {
        self.remove(place, len);
        self.clients.refund(client, charged);
    }

    pub fn add(&mut self, place: &str, len: u64) {
        let held = self.places.entry(place.into()).or_default();
        let folders = if *held == 0 { folders_cost(place) } else { 0 };
        *held = held.saturating_add(file_cost(len));
        self.total = self.total.saturating_add(file_cost(len)).saturating_add(folders);
    }

    /// Files that others changed or added can be larger than they were counted.
    pub fn remove(&mut self, place: &str, len: u64) {
        let Some(held) = self.places.get_mut(place) else { return };
        let mut freed = file_cost(len).min(*held);
        *held -= freed;
        if *held == 0 {
            self.places.remove(place);
            freed = freed.saturating_add(folders_cost(place));
        }
        self.total = self.total.saturating_sub(freed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_and_a_client_each_get_a_share_and_many_fill_the_whole() {
        let limits = Limits { max_blob: BLOCK, max_total: 40 * BLOCK, ..Limits::default() };
        let mut usage = Usage::new(&limits);
        let mut reserve = |place, blocks, client| {
            usage.reserve(place, blocks * BLOCK, [192, 0, 2, client].into())
        };
        assert_eq!(reserve("a", 9, 1), Ok(10 * BLOCK));
        assert!(reserve("a", 2, 2).unwrap_err().contains("place"));
        assert!(reserve("b", 0, 1).unwrap_err().contains("address"));
        for (place, client) in [("b", 2), ("c", 3), ("d", 4)] {
            reserve(place, 9, client).unwrap();
        }
        assert!(reserve("e", 0, 5).unwrap_err().contains("mailbox"));

        let client = [192, 0, 2, 1].into();
        usage.release("a", 9 * BLOCK, client, 10 * BLOCK);
        assert_eq!(usage.reserve("e", 9 * BLOCK, client), Ok(10 * BLOCK));
    }
}
