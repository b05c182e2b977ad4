//! The one hash: a Poseidon sponge (Grassi et al., ePrint 2019/458) over BN254's scalar field.
//!
//! The permutations are the 128-bit instances that circomlib uses for 14 inputs and for 4. Stored
//! commitments depend on everything here.
//!
//! `H(domain; inputs)` is the sponge of `ark-crypto-primitives`, with these parameters:
//!
//! - The state has 15 elements: 1 of capacity, then 14 of rate.
//! - The S-box is x^5, with 8 full and 60 partial rounds.
//! - The constants and the matrix come from the Poseidon paper's Grain generator.
//! - The capacity starts as `domain × 2^32 + number of inputs`, and the rest as 0.
//! - Absorbing adds up to 14 inputs to the rate and permutes, until none is left.
//! - The output is the rate's elements in order, with a permutation after each 14.
//!
//! Domains 11 to 14, 16, 18 and 20 take few inputs, so they use a state of 5 and a rate of 4, with the same
//! rounds.

use std::sync::LazyLock;

use ark_bn254::Fr;
use ark_crypto_primitives::sponge::{
    CryptographicSponge, FieldBasedCryptographicSponge,
    poseidon::{PoseidonConfig, PoseidonSponge, find_poseidon_ark_and_mds},
};
use ark_ff::PrimeField;
use zeroize::{Zeroize, Zeroizing};

pub(crate) const FULL_ROUNDS: usize = 8;
/// The same at both widths, as it happens.
pub(crate) const PARTIAL_ROUNDS: usize = 60;

/// The size of a sponge's state: one element of capacity, then the rate.
#[derive(Clone, Copy)]
pub(crate) enum Width {
    /// Costs the fewest constraints for each element.
    Wide = 15,
    /// Costs the fewest for a hash of four elements.
    Narrow = 5,
}

impl Width {
    /// Elements absorbed or squeezed for each permutation.
    pub(crate) fn rate(self) -> usize {
        self as usize - 1
    }

    /// The round constants and the matrix, from the paper's Grain generator.
    pub(crate) fn config(self) -> &'static PoseidonConfig<Fr> {
        static WIDE: LazyLock<PoseidonConfig<Fr>> = LazyLock::new(|| Width::Wide.generate());
        static NARROW: LazyLock<PoseidonConfig<Fr>> = LazyLock::new(|| Width::Narrow.generate());
        match self {
            Self::Wide => &WIDE,
            Self::Narrow => &NARROW,
        }
    }

    fn generate(self) -> PoseidonConfig<Fr> {
        let (constants, matrix) = find_poseidon_ark_and_mds(
            Fr::MODULUS_BIT_SIZE.into(),
            self.rate(),
            FULL_ROUNDS as u64,
            PARTIAL_ROUNDS as u64,
            0,
        );
        PoseidonConfig::new(FULL_ROUNDS, PARTIAL_ROUNDS, 5, matrix, constants, self.rate(), 1)
    }
}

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
    Weights = 10,
    BandCoin = 11,
    ModelKey = 12,
    ModelBlinding = 13,
    ModelPads = 14,
    Levels = 15,
    Leaf = 16,
    Group = 17,
    SecretLeaf = 18,
    Root = 19,
    Commitment = 20,
}

impl Domain {
    pub(crate) fn width(self) -> Width {
        match self {
            Self::BandCoin
            | Self::ModelKey
            | Self::ModelBlinding
            | Self::ModelPads
            | Self::Leaf
            | Self::SecretLeaf
            | Self::Commitment => Width::Narrow,
            _ => Width::Wide,
        }
    }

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
    let outputs = squeeze(domain, inputs, N);
    std::array::from_fn(|index| outputs[index])
}

pub(crate) fn squeeze(domain: Domain, inputs: &[Fr], count: usize) -> Zeroizing<Vec<Fr>> {
    let mut sponge = PoseidonSponge::new(domain.width().config());
    sponge.state[0] = domain.tag(inputs.len());
    sponge.absorb(&inputs);
    let outputs = Zeroizing::new(sponge.squeeze_native_field_elements(count));
    // The permutation can be run backwards from the state to the inputs.
    sponge.state.zeroize();
    outputs
}

#[cfg(test)]
mod tests {
    use super::*;

    /// circomlib's hash is the first element of the permutation of 0 and its inputs. The values are
    /// those that iden3's test suites expect of `poseidon([1, …, 14])` and `poseidon([1, …, 4])`.
    #[test]
    fn the_permutations_are_circomlibs() {
        let hash = |width: Width| {
            let mut sponge = PoseidonSponge::new(width.config());
            sponge.absorb(&(1..=width.rate() as u64).map(Fr::from).collect::<Vec<_>>());
            sponge.squeeze_native_field_elements(1);
            sponge.state[0]
        };
        assert_eq!(
            hash(Width::Wide).to_string(),
            "8354478399926161176778659061636406690034081872658507739535256090879947077494"
        );
        assert_eq!(
            hex::encode(crate::field::to_bytes(hash(Width::Narrow))),
            "299c867db6c1fdd79dcefa40e4510b9837e60ebb1ce0663dbaa525df65250465"
        );
    }
}
