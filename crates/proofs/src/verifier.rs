//! Checking proofs off chain, from the same bytes that the contract checks.

use std::fmt;

use ark_bn254::Bn254;
use ark_ec::AffineRepr;
use ark_groth16::{Groth16, PreparedVerifyingKey};
use twinmarket_protocol::{ModelStatement, PUBLIC_INPUTS, Proof, Scalar, Statement, VerifyingKey};

use crate::{Error, field, points};

/// A verifying key that is checked and ready for use.
#[derive(Clone)]
pub struct Verifier(PreparedVerifyingKey<Bn254>);

impl Verifier {
    /// Checks that every point of `key` is in its group, and that none is the point at infinity,
    /// which would leave part of a statement unchecked.
    pub fn new(key: &VerifyingKey) -> Result<Self, Error> {
        let key = decode_key(key).ok_or(Error::Malformed("verifying key"))?;
        Ok(Self(ark_groth16::prepare_verifying_key(&key)))
    }

    /// Whether `proof` is well formed and proves `statement`.
    ///
    /// This does not check that the statement names the right noise table for its request: compare
    /// it with [`noise_table_hash`](crate::noise_table_hash).
    #[must_use]
    pub fn verify(&self, statement: &Statement, proof: &Proof) -> bool {
        self.accepts(statement.public_inputs(), proof)
    }

    /// Whether `proof` is well formed and proves `statement`, under the model circuit's key.
    ///
    /// This does not check that the request's threshold is the right one for its ε: compare it
    /// with [`band_threshold`](twinmarket_privacy::band_threshold).
    #[must_use]
    pub fn verify_model(&self, statement: &ModelStatement, proof: &Proof) -> bool {
        self.accepts(statement.public_inputs(), proof)
    }

    pub(crate) fn accepts(&self, inputs: [Scalar; PUBLIC_INPUTS], proof: &Proof) -> bool {
        let inputs = inputs.map(field::from_scalar);
        decode_proof(proof).is_some_and(|proof| {
            Groth16::<Bn254>::verify_proof(&self.0, &proof, &inputs).unwrap_or(false)
        })
    }
}

pub(crate) fn encode_key(key: &ark_groth16::VerifyingKey<Bn254>) -> VerifyingKey {
    let mut bytes = Vec::with_capacity(VerifyingKey::LEN);
    points::write(&[key.alpha_g1], &mut bytes);
    points::write(&[-key.beta_g2, -key.gamma_g2, -key.delta_g2], &mut bytes);
    points::write(&key.gamma_abc_g1, &mut bytes);
    VerifyingKey(bytes.try_into().expect("the circuit has the protocol's public inputs"))
}

pub(crate) fn decode_key(key: &VerifyingKey) -> Option<ark_groth16::VerifyingKey<Bn254>> {
    let bytes = &mut key.0.as_slice();
    let key = ark_groth16::VerifyingKey::<Bn254> {
        alpha_g1: points::read(bytes)?,
        beta_g2: -points::read(bytes)?,
        gamma_g2: -points::read(bytes)?,
        delta_g2: -points::read(bytes)?,
        gamma_abc_g1: (0..=PUBLIC_INPUTS).map(|_| points::read(bytes)).collect::<Option<_>>()?,
    };
    let degenerate = key.gamma_abc_g1.iter().chain([&key.alpha_g1]).any(AffineRepr::is_zero)
        || [key.beta_g2, key.gamma_g2, key.delta_g2].iter().any(AffineRepr::is_zero);
    (!degenerate).then_some(key)
}

pub(crate) fn encode_proof(proof: &ark_groth16::Proof<Bn254>) -> Proof {
    let mut bytes = Vec::new();
    points::write(&[proof.a], &mut bytes);
    points::write(&[proof.b], &mut bytes);
    points::write(&[proof.c], &mut bytes);
    Proof(bytes.try_into().expect("three points fill a proof"))
}

fn decode_proof(proof: &Proof) -> Option<ark_groth16::Proof<Bn254>> {
    let bytes = &mut proof.0.as_slice();
    Some(ark_groth16::Proof {
        a: points::read(bytes)?,
        b: points::read(bytes)?,
        c: points::read(bytes)?,
    })
}

impl fmt::Debug for Verifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Verifier").finish_non_exhaustive()
    }
}
