//! The Groth16 setup (Groth, ePrint 2016/260), the proving key's stored form, and proving.

use std::fmt;

use ark_bn254::{Bn254, Fr};
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ff::AdditiveGroup;
use ark_groth16::Groth16;
use rand::rngs::OsRng;
use twinmarket_protocol::{PUBLIC_INPUTS, Proof, Statement, VerifyingKey};

use crate::{
    Error, Opening, Verifier,
    circuit::{self, CONSTRAINTS, VARIABLES, Witness},
    field, noise_table_hash,
    points::{self, Coordinate, G1_LEN, G2_LEN},
    verifier::{decode_key, encode_key, encode_proof},
};

/// Changes with the circuit, since a key fits one circuit only.
const FORMAT_VERSION: u16 = 1;

/// The constant 1 and the public inputs.
const PUBLIC_VARIABLES: usize = 1 + PUBLIC_INPUTS;
const PRIVATE_VARIABLES: usize = VARIABLES - PUBLIC_VARIABLES;
/// Coefficients of the quotient polynomial. arkworks adds a constraint for each public variable.
const QUOTIENT_TERMS: usize = (CONSTRAINTS + PUBLIC_VARIABLES).next_power_of_two() - 1;
const STORED_LEN: usize = 2
    + VerifyingKey::LEN
    + G1_LEN * (2 + 2 * VARIABLES + QUOTIENT_TERMS + PRIVATE_VARIABLES)
    + G2_LEN * VARIABLES;

/// The public parameters that a seller proves with.
#[derive(Clone)]
pub struct ProvingKey(ark_groth16::ProvingKey<Bn254>);

/// Makes a new pair of keys from the operating system's randomness.
///
/// This is a trusted step: whoever kept that randomness could forge proofs.
pub fn setup() -> Result<ProvingKey, Error> {
    // arkworks would panic on a generator that fails.
    field::random()?;
    let blank = circuit::build([Fr::ZERO; PUBLIC_INPUTS], &Witness::blank());
    Groth16::<Bn254>::generate_random_parameters_with_reduction(&blank, &mut OsRng)
        .map(ProvingKey)
        .map_err(|_| Error::Setup)
}

impl ProvingKey {
    /// The key that the contract checks this one's proofs with.
    pub fn verifying_key(&self) -> VerifyingKey {
        encode_key(&self.0.vk)
    }

    /// Proves that `statement` is what `opening` gives. A proof that is returned has been verified.
    pub fn prove(&self, opening: &Opening, statement: &Statement) -> Result<Proof, Error> {
        let Statement { request, order_tag, .. } = statement;
        let require = |holds: bool, part| holds.then_some(()).ok_or(Error::WrongStatement(part));
        require(statement.snapshot == opening.commitment(), "snapshot")?;
        let table = noise_table_hash(request.aggregate, request.epsilon);
        require(statement.noise_table == table, "noise table")?;
        let answer = opening.answer(request, *order_tag)?;
        require(statement.key == answer.key, "key")?;
        require(statement.confirmation == answer.locked.confirmation(), "confirmation")?;

        let inputs = statement.public_inputs().map(field::from_scalar);
        let system = circuit::build(inputs, &Witness::new(opening, request, &answer.locked));
        if !system.broken_rules().is_empty() {
            return Err(Error::Unprovable);
        }
        let (matrices, assignment) = system.into_parts();
        let proof = Groth16::<Bn254>::create_proof_with_reduction_and_matrices(
            &self.0,
            field::random()?,
            field::random()?,
            &matrices,
            matrices.num_instance_variables,
            matrices.num_constraints,
            &assignment,
        )
        .map_err(|_| Error::Unprovable)?;

        // Settling with a bad proof would give the key away unpaid.
        let proof = encode_proof(&proof);
        let valid = Verifier::new(&self.verifying_key())?.verify(statement, &proof);
        if valid { Ok(proof) } else { Err(Error::WrongProvingKey) }
    }

    /// The stored form. Points are not compressed, so that loading takes no square roots.
    pub fn to_bytes(&self) -> Vec<u8> {
        let key = &self.0;
        let mut bytes = Vec::with_capacity(STORED_LEN);
        bytes.extend(FORMAT_VERSION.to_be_bytes());
        bytes.extend(self.verifying_key().0);
        points::write(&[key.beta_g1, key.delta_g1], &mut bytes);
        points::write(&key.a_query, &mut bytes);
        points::write(&key.b_g1_query, &mut bytes);
        points::write(&key.b_g2_query, &mut bytes);
        points::write(&key.h_query, &mut bytes);
        points::write(&key.l_query, &mut bytes);
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote.
    ///
    /// This finds damage, not malice: a key made to leak the witness is well formed. Check the
    /// bytes against a hash that you trust first.
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        field::expect_version(&mut bytes, FORMAT_VERSION, "proving key")?;
        Self::read(bytes).ok_or(Error::Malformed("proving key"))
    }

    fn read(mut bytes: &[u8]) -> Option<Self> {
        let key = ark_groth16::ProvingKey {
            vk: decode_key(&VerifyingKey(field::take(&mut bytes)?))?,
            beta_g1: points::read(&mut bytes)?,
            delta_g1: points::read(&mut bytes)?,
            a_query: read_query(&mut bytes, VARIABLES)?,
            b_g1_query: read_query(&mut bytes, VARIABLES)?,
            b_g2_query: read_query(&mut bytes, VARIABLES)?,
            h_query: read_query(&mut bytes, QUOTIENT_TERMS)?,
            l_query: read_query(&mut bytes, PRIVATE_VARIABLES)?,
        };
        bytes.is_empty().then_some(Self(key))
    }
}

fn read_query<C: SWCurveConfig<BaseField: Coordinate>>(
    bytes: &mut &[u8],
    count: usize,
) -> Option<Vec<Affine<C>>> {
    (0..count).map(|_| points::read_on_curve(bytes)).collect()
}

impl fmt::Debug for ProvingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProvingKey").finish_non_exhaustive()
    }
}
