//! Groth16 verification on BN254 (Groth, 2016), through the chain's precompiles.
//!
//! The precompiles reject a point that is off the curve or outside its subgroup, and a [`Scalar`]
//! is below the field's modulus by construction.

use twinmarket_common::host;
use twinmarket_protocol::{Address, Circuit, Claim, Proof, Refusal, Scalar, VerifyingKey, require};

use crate::books::KeyPieces;

/// The key is stored in pieces because one storage item holds at most 416 bytes.
pub const PIECE_LEN: usize = 416;

const G1: usize = 64;
const G2: usize = 128;

/// The precompiles of EIP-196 and EIP-197.
#[derive(Clone, Copy)]
enum Precompile {
    Add = 6,
    Multiply = 7,
    Pairing = 8,
}

fn precompile<const N: usize>(which: Precompile, input: &[u8]) -> Option<[u8; N]> {
    let mut address = Address::ZERO;
    address.0[19] = which as u8;
    host::ask(address, input)
}

/// The points of a verifying key. See [`VerifyingKey`] for which are negated.
struct KeyPoints<'a> {
    alpha: &'a [u8],
    beta: &'a [u8],
    gamma: &'a [u8],
    delta: &'a [u8],
    constant: &'a [u8],
    per_input: core::slice::Chunks<'a, u8>,
}

impl<'a> KeyPoints<'a> {
    fn of(key: &'a VerifyingKey) -> Self {
        let (alpha, rest) = key.0.split_at(G1);
        let (beta, rest) = rest.split_at(G2);
        let (gamma, rest) = rest.split_at(G2);
        let (delta, rest) = rest.split_at(G2);
        let (constant, rest) = rest.split_at(G1);
        Self { alpha, beta, gamma, delta, constant, per_input: rest.chunks(G1) }
    }

    /// Whether the pairing equation holds, or `None` if a precompile fails.
    fn accept(self, inputs: &[Scalar], a: &[u8], b: &[u8], c: &[u8]) -> Option<bool> {
        let mut sum: [u8; G1] = self.constant.try_into().ok()?;
        for (point, input) in self.per_input.zip(inputs) {
            let term: [u8; G1] =
                precompile(Precompile::Multiply, &[point, &input.to_bytes()].concat())?;
            sum = precompile(Precompile::Add, &[sum, term].concat())?;
        }
        let pairs = [a, b, self.alpha, self.beta, &sum, self.gamma, c, self.delta].concat();
        let verdict: [u8; 32] = precompile(Precompile::Pairing, &pairs)?;
        Some(matches!(verdict, [.., 1]))
    }
}

/// Stores the key, once the precompiles have taken each of its points: with a bad one no order
/// could ever settle.
pub fn install(circuit: Circuit, bytes: &[u8]) -> Result<(), Refusal> {
    let key = VerifyingKey(bytes.try_into().map_err(|_| Refusal::InvalidVerifyingKey)?);
    // The pairing skips a point at infinity, so with one in the key anyone could make a proof.
    require(bytes.chunks(G1).all(|part| part != [0; G1]), Refusal::InvalidVerifyingKey)?;
    let inputs = [Scalar::ZERO; twinmarket_protocol::PUBLIC_INPUTS];
    // A proof made of points at infinity is well formed, and no sound key accepts it.
    let verdict = KeyPoints::of(&key).accept(&inputs, &[0; G1], &[0; G2], &[0; G1]);
    require(verdict == Some(false), Refusal::InvalidVerifyingKey)?;

    for (index, part) in (0..=u8::MAX).zip(bytes.chunks(PIECE_LEN)) {
        let mut piece = [0; PIECE_LEN];
        piece[..part.len()].copy_from_slice(part);
        KeyPieces::new().insert((circuit, index), &piece);
    }
    Ok(())
}

pub fn verifying_key(circuit: Circuit) -> Result<VerifyingKey, Refusal> {
    let mut key = VerifyingKey([0; VerifyingKey::LEN]);
    for (index, part) in (0..=u8::MAX).zip(key.0.chunks_mut(PIECE_LEN)) {
        let piece = KeyPieces::new().get((circuit, index)).ok_or(Refusal::InvalidVerifyingKey)?;
        part.copy_from_slice(&piece[..part.len()]);
    }
    Ok(key)
}

pub fn verify(claim: &Claim, proof: &Proof) -> Result<(), Refusal> {
    let key = verifying_key(claim.circuit())?;
    let (a, rest) = proof.0.split_at(G1);
    let (b, c) = rest.split_at(G2);
    let verdict = KeyPoints::of(&key).accept(&claim.public_inputs(), a, b, c);
    require(verdict == Some(true), Refusal::InvalidProof)
}
