//! The nonces of transactions that are on their way, which the endpoint does not count.

use std::{
    collections::HashSet,
    sync::{Mutex, MutexGuard, PoisonError},
};

use twinmarket_protocol::Address;

#[derive(Default)]
pub(super) struct InFlight(Mutex<HashSet<(Address, u64)>>);

/// It is free again once dropped, so that later ones never wait behind a transaction that was lost.
pub(super) struct Nonce<'a> {
    pub account: Address,
    pub number: u64,
    among: &'a InFlight,
}

impl InFlight {
    /// The first free nonce from `lowest` on.
    pub fn take(&self, account: Address, lowest: u64) -> Nonce<'_> {
        let mut taken = self.taken();
        let free = (lowest..=u64::MAX).find(|&number| taken.insert((account, number)));
        Nonce { account, number: free.unwrap_or(u64::MAX), among: self }
    }

    fn taken(&self) -> MutexGuard<'_, HashSet<(Address, u64)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Nonce<'_> {
    fn drop(&mut self) {
        self.among.taken().remove(&(self.account, self.number));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_nonce_is_used_again_and_one_on_its_way_is_not() {
        let (in_flight, account) = (InFlight::default(), Address([1; 20]));
        let (lost, waiting) = (in_flight.take(account, 5), in_flight.take(account, 5));
        assert_eq!((lost.number, waiting.number), (5, 6));
        drop(lost);
        let next = [(); 2].map(|()| in_flight.take(account, 5));
        assert_eq!(next.map(|nonce| nonce.number), [5, 7]);
        assert_eq!(in_flight.take(Address([2; 20]), 6).number, 6);
    }
}
