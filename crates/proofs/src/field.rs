//! Conversions between BN254's fields and the bytes and integers outside this crate.

use ark_bn254::Fr;
use ark_ff::{BigInt, Field, PrimeField};
use rand::{RngCore, rngs::OsRng};
use twinmarket_protocol::{Generation, Scalar};
use zeroize::Zeroizing;

use crate::Error;

/// Every noisy total is far smaller than this in size, and a random element almost never is.
const SMALL: i64 = 1 << 31;

/// The element as 32 big-endian bytes.
pub(crate) fn to_bytes<F: PrimeField<BigInt = BigInt<4>>>(element: F) -> [u8; 32] {
    let mut bytes = [0; 32];
    for (chunk, limb) in bytes.rchunks_exact_mut(8).zip(element.into_bigint().0) {
        chunk.copy_from_slice(&limb.to_be_bytes());
    }
    bytes
}

/// Takes 32 big-endian bytes off the front, if they are there and are below the modulus.
pub(crate) fn read<F: PrimeField<BigInt = BigInt<4>>>(bytes: &mut &[u8]) -> Option<F> {
    let mut limbs = [0; 4];
    for limb in limbs.iter_mut().rev() {
        *limb = u64::from_be_bytes(take(bytes)?);
    }
    F::from_bigint(BigInt(limbs))
}

/// Takes `N` bytes off the front, if they are there.
pub(crate) fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (head, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*head)
}

/// The format version of an opening or a proving key, each of which fits one generation.
pub(crate) fn version_of(generation: Generation) -> u16 {
    if generation == Generation::First { 1 } else { 2 }
}

/// Takes that version off the front of the stored `what`.
pub(crate) fn take_generation(bytes: &mut &[u8], what: &'static str) -> Result<Generation, Error> {
    let version = take(bytes).map(u16::from_be_bytes).ok_or(Error::Malformed(what))?;
    let found =
        [Generation::First, Generation::Second].into_iter().find(|it| version_of(*it) == version);
    found.ok_or(Error::UnknownVersion { what, version })
}

pub(crate) fn to_scalar(element: Fr) -> Scalar {
    Scalar::from_bytes(to_bytes(element)).expect("an element is below the modulus")
}

pub(crate) fn from_scalar(scalar: Scalar) -> Fr {
    Fr::from_be_bytes_mod_order(&scalar.to_bytes())
}

pub(crate) fn power_of_two(exponent: usize) -> Fr {
    Fr::from(2u8).pow([exponent as u64])
}

/// A noisy total as an element, with no branch on its sign.
pub(crate) fn from_small(value: i64) -> Fr {
    Fr::from((value + SMALL).cast_unsigned()) - Fr::from(SMALL)
}

/// The inverse of [`from_small`], for the elements that have one.
pub(crate) fn to_small(element: Fr) -> Option<i64> {
    let [low, 0, 0, 0] = (element + Fr::from(SMALL)).into_bigint().0 else { return None };
    u32::try_from(low).ok().map(|shifted| i64::from(shifted) - SMALL)
}

/// A uniform element from the operating system. Reducing 512 bits leaves a bias below 2^-256.
pub(crate) fn random() -> Result<Fr, Error> {
    let mut bytes = Zeroizing::new([0; 64]);
    OsRng.try_fill_bytes(bytes.as_mut()).map_err(|_| Error::NoRandomness)?;
    Ok(Fr::from_le_bytes_mod_order(bytes.as_ref()))
}
