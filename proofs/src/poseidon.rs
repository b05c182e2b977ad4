//! The one hash: a Poseidon sponge (Grassi et al., ePrint 2019/458) over BN254's scalar field.
//!
//! The permutation is the 128-bit instance of width 15 that circomlib uses for 14 inputs. Stored
//! commitments depend on everything here.

use std::sync::LazyLock;

use ark_bn254::Fr;
use ark_crypto_primitives::sponge::{
    CryptographicSponge, FieldBasedCryptographicSponge,
    poseidon::{PoseidonConfig, PoseidonSponge, find_poseidon_ark_and_mds},
};
use ark_ff::PrimeField;
use zeroize::{Zeroize, Zeroizing};

/// Elements absorbed or squeezed for each permutation. A wide sponge costs the fewest constraints
/// for each element.
pub(crate) const RATE: usize = 14;
/// The state: one element of capacity, then the rate.
pub(crate) const WIDTH: usize = 1 + RATE;
pub(crate) const FULL_ROUNDS: usize = 8;
pub(crate) const PARTIAL_ROUNDS: usize = 60;

/// The round constants and the matrix, from the paper's Grain generator.
pub(crate) static CONFIG: LazyLock<PoseidonConfig<Fr>> = LazyLock::new(|| {
    let (constants, matrix) = find_poseidon_ark_and_mds(
        Fr::MODULUS_BIT_SIZE.into(),
        RATE,
        FULL_ROUNDS as u64,
        PARTIAL_ROUNDS as u64,
        0,
    );
    PoseidonConfig::new(FULL_ROUNDS, PARTIAL_ROUNDS, 5, matrix, constants, RATE, 1)
});

/// What a hash is for. No output under one domain says anything about another.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Days = 1,
    Features = 2,
    Snapshot = 3,
    NoiseTable = 4,
    Coins = 5,
    Key = 6,
    Blinding = 7,
    Pads = 8,
    Confirmation = 9,
}

impl Domain {
    /// The capacity element that the sponge starts with. It holds the length, so inputs need no
    /// padding.
    pub(crate) fn tag(self, input_count: usize) -> Fr {
        Fr::from(((self as u64) << 32) + input_count as u64)
    }
}

pub(crate) fn hash(domain: Domain, inputs: &[Fr]) -> Fr {
    let [output] = expand(domain, inputs);
    output
}

/// Absorbs `inputs` and squeezes `N` elements.
pub(crate) fn expand<const N: usize>(domain: Domain, inputs: &[Fr]) -> [Fr; N] {
    let mut sponge = PoseidonSponge::new(&CONFIG);
    sponge.state[0] = domain.tag(inputs.len());
    sponge.absorb(&inputs);
    let outputs = Zeroizing::new(sponge.squeeze_native_field_elements(N));
    // The permutation can be run backwards from the state to the inputs.
    sponge.state.zeroize();
    std::array::from_fn(|index| outputs[index])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// circomlib's hash is the first element of the permutation of 0 and its inputs. The value is
    /// the one that iden3's test suites expect of `poseidon([1, …, 14])`.
    #[test]
    fn the_permutation_is_circomlibs() {
        let mut sponge = PoseidonSponge::new(&CONFIG);
        sponge.absorb(&(1..=14u8).map(Fr::from).collect::<Vec<_>>());
        sponge.squeeze_native_field_elements(1);
        assert_eq!(
            sponge.state[0].to_string(),
            "8354478399926161176778659061636406690034081872658507739535256090879947077494"
        );
    }
}
