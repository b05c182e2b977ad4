//! The coins behind an answer's noise, and the hash that binds the table they are compared with.

use ark_bn254::Fr;
use ark_ff::PrimeField;
use twinmarket_privacy::{COIN_BITS, COINS, NoiseTable};
use twinmarket_protocol::{Aggregate, Epsilon, Request, Scalar};
use zeroize::Zeroizing;

use crate::{
    Opening, field,
    poseidon::{self, Domain},
};

/// Coins cut from the low end of each pseudorandom element.
pub(crate) const COINS_PER_ELEMENT: usize = 3;
pub(crate) const COIN_ELEMENTS: usize = COINS.div_ceil(COINS_PER_ELEMENT);
// The bound on δ allows for the bias of this many bits of this many elements.
const _: () = assert!(COINS_PER_ELEMENT * COIN_BITS <= 180 && COIN_ELEMENTS <= 25);

/// The hash of the noise table that an order for `aggregate` at `epsilon` must name.
pub fn noise_table_hash(aggregate: Aggregate, epsilon: Epsilon) -> Scalar {
    field::to_scalar(hash(&NoiseTable::new(aggregate.statistic, aggregate.metric, epsilon)))
}

fn hash(table: &NoiseTable) -> Fr {
    poseidon::hash(Domain::NoiseTable, &table.thresholds().map(Fr::from))
}

/// The table and the secret coins for one request.
pub(crate) struct Draw {
    pub(crate) table: NoiseTable,
    pub(crate) coins: Zeroizing<[u64; COINS]>,
}

impl Draw {
    pub(crate) fn new(opening: &Opening, request: &Request) -> Self {
        let Aggregate { statistic, metric, .. } = request.aggregate;
        let table = NoiseTable::new(statistic, metric, request.epsilon);
        let request = field::from_scalar(request.to_scalar());
        let seed =
            Zeroizing::new([opening.noise_secret, opening.commitment, request, hash(&table)]);
        let elements = Zeroizing::new(poseidon::expand::<COIN_ELEMENTS>(Domain::Coins, &*seed));
        let coins = Zeroizing::new(std::array::from_fn(|index| {
            let element = elements[index / COINS_PER_ELEMENT].into_bigint();
            let shift = (index % COINS_PER_ELEMENT * COIN_BITS) as u32;
            (element >> shift).0[0] & ((1 << COIN_BITS) - 1)
        }));
        Self { table, coins }
    }
}
