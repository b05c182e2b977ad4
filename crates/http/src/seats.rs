//! How many connections each client holds.

use std::{
    collections::HashMap,
    net::{IpAddr, Ipv6Addr, SocketAddr},
    sync::{Arc, Weak},
};

const MOST_FOR_ONE_CLIENT: usize = 64;

/// The address that a peer's limits count against. For IPv6 that is its /64 network, since one
/// machine commonly has all of it.
pub fn client_address(peer: SocketAddr) -> IpAddr {
    match peer.ip().to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

/// Each client's open connections are the references to its seat.
#[derive(Default)]
pub(crate) struct Seats(HashMap<IpAddr, Weak<()>>);

impl Seats {
    /// A seat that is free again once dropped, unless this client has its share already.
    pub fn take(&mut self, peer: SocketAddr) -> Option<Arc<()>> {
        self.0.retain(|_, seat| seat.strong_count() > 0);
        let known = self.0.entry(client_address(peer)).or_default();
        let seat = known.upgrade().unwrap_or_default();
        *known = Arc::downgrade(&seat);
        (Arc::strong_count(&seat) <= MOST_FOR_ONE_CLIENT).then_some(seat)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_client_has_its_share_of_seats_and_leaves_the_rest() {
        let mut seats = Seats::default();
        let mut take = |peer: &str| seats.take(peer.parse().unwrap());
        let mut held: Vec<_> =
            (0..MOST_FOR_ONE_CLIENT).map(|_| take("[2001:db8::1]:1").unwrap()).collect();
        assert!(take("[2001:db8::2]:2").is_none());
        assert!(take("[2001:db8:0:1::1]:1").is_some());
        held.pop();
        assert!(take("[2001:db8::2]:2").is_some());
    }

    #[test]
    fn ipv4_clients_of_an_ipv6_socket_stay_apart() {
        let address = client_address("[::ffff:192.0.2.7]:1".parse().unwrap());
        assert_eq!(address.to_string(), "192.0.2.7");
    }
}
