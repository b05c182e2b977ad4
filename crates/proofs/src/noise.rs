//! The coins behind an answer's noise, and the hash that binds the table they are compared with.

use ark_bn254::Fr;
use ark_ff::PrimeField;
use twinmarket_privacy::{COIN_BITS, COINS, NoiseTable};
use twinmarket_protocol::{Aggregate, Epsilon, Scalar};
use zeroize::Zeroizing;

use crate::{
    Opening,
    answer::Asked,
    field,
    poseidon::{self, Domain},
};

/// Coins cut from the low end of each pseudorandom element.
pub(crate) const COINS_PER_ELEMENT: usize = 3;
// The bound on δ allows for the bias of this many bits of this many elements.
const _: () = assert!(COINS_PER_ELEMENT * COIN_BITS <= 180 && COINS <= 25 * COINS_PER_ELEMENT);

/// The hash of the noise table that an order for `aggregate` at `epsilon` must name.
pub fn noise_table_hash(aggregate: Aggregate, epsilon: Epsilon) -> Scalar {
    table_hash(&NoiseTable::new(aggregate.statistic, aggregate.metric, epsilon))
}

pub(crate) fn table_hash(table: &NoiseTable) -> Scalar {
    field::to_scalar(poseidon::hash(Domain::NoiseTable, &table.thresholds().map(Fr::from)))
}

impl Opening {
    /// The secret coins for one request.
    pub(crate) fn coins<const N: usize>(&self, asked: &Asked) -> Zeroizing<[u64; N]> {
        let [request, table] = [asked.request, table_hash(&asked.table)].map(field::from_scalar);
        let seed = Zeroizing::new([self.noise_secret, self.commitment, request, table]);
        let elements = poseidon::squeeze(Domain::Coins, &*seed, N.div_ceil(COINS_PER_ELEMENT));
        Zeroizing::new(std::array::from_fn(|index| {
            let element = elements[index / COINS_PER_ELEMENT].into_bigint();
            let shift = (index % COINS_PER_ELEMENT * COIN_BITS) as u32;
            (element >> shift).0[0] & ((1 << COIN_BITS) - 1)
        }))
    }
}
