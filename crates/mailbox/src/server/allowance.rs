//! A token bucket for each client address.

use std::{
    collections::HashMap,
    net::IpAddr,
    time::{Duration, Instant},
};

/// Beyond this many addresses with something spent, a new one waits for room.
const MOST_CLIENTS: usize = 100_000;
const PRUNE_EVERY: Duration = Duration::from_secs(1);

/// Each client may spend `amount` at once, and gets it back evenly over `period`.
pub(super) struct Allowances {
    amount: f64,
    per_second: f64,
    spent: HashMap<IpAddr, (f64, Instant)>,
    pruned: Instant,
}

impl Allowances {
    pub fn new(amount: u64, period: Duration) -> Self {
        let amount = amount as f64;
        let per_second = amount / period.as_secs_f64();
        Self { amount, per_second, spent: HashMap::new(), pruned: Instant::now() }
    }

    /// Spends `cost` if the client has that much left, and says whether it did.
    pub fn spend(&mut self, client: IpAddr, cost: u64, now: Instant) -> bool {
        let per_second = self.per_second;
        let owed = |&(spent, at): &(f64, Instant)| {
            (spent - now.duration_since(at).as_secs_f64() * per_second).max(0.0)
        };
        if self.spent.len() >= MOST_CLIENTS && now.duration_since(self.pruned) >= PRUNE_EVERY {
            self.spent.retain(|_, entry| owed(entry) > 0.0);
            self.pruned = now;
        }
        let known = self.spent.get(&client);
        let spent = known.map_or(0.0, owed) + cost as f64;
        let fits = spent <= self.amount && (known.is_some() || self.spent.len() < MOST_CLIENTS);
        if fits {
            self.spent.insert(client, (spent, now));
        }
        fits
    }

    pub fn refund(&mut self, client: IpAddr, cost: u64) {
        if let Some((spent, _)) = self.spent.get_mut(&client) {
            *spent -= cost as f64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_client_regains_its_own_allowance_and_saves_no_more() {
        let mut allowances = Allowances::new(10, Duration::from_secs(10));
        let start = Instant::now();
        let mut spend = |client: u8, cost, second| {
            allowances.spend([192, 0, 2, client].into(), cost, start + Duration::from_secs(second))
        };
        assert!(spend(1, 10, 0) && !spend(1, 1, 0) && spend(2, 10, 0));
        assert!(!spend(1, 4, 3) && spend(1, 3, 3));
        assert!(!spend(1, 11, 1000) && spend(1, 10, 1000));
    }

    #[test]
    fn a_full_table_admits_a_new_client_once_others_owe_nothing() {
        let mut allowances = Allowances::new(1, Duration::from_secs(1));
        let start = Instant::now();
        let client = |number: usize| IpAddr::from((number as u32).to_be_bytes());
        assert!((0..MOST_CLIENTS).all(|number| allowances.spend(client(number), 1, start)));
        assert!(!allowances.spend(client(MOST_CLIENTS), 1, start));
        assert!(allowances.spend(client(MOST_CLIENTS), 1, start + 2 * PRUNE_EVERY));
    }
}
