//! The key that proves aggregates.

use std::fmt;

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use twinmarket_protocol::{PUBLIC_INPUTS, Proof, Statement, VerifyingKey};

use crate::{
    Error, Opening,
    circuit::{self, CONSTRAINTS, VARIABLES, Witness},
    error::require,
    field,
    groth16::{Format, Key},
    noise_table_hash,
};

const FORMAT: Format =
    Format { name: "proving key", version: 1, constraints: CONSTRAINTS, variables: VARIABLES };

/// The public parameters that a seller proves aggregates with.
#[derive(Clone)]
pub struct ProvingKey(Key);

/// Makes a new pair of keys from the operating system's randomness.
///
/// This is a trusted step: whoever kept that randomness could forge proofs.
pub fn setup() -> Result<ProvingKey, Error> {
    Key::generate(&circuit::build([Fr::ZERO; PUBLIC_INPUTS], &Witness::blank())).map(ProvingKey)
}

impl ProvingKey {
    /// The key that the contract checks this one's proofs with.
    pub fn verifying_key(&self) -> VerifyingKey {
        self.0.verifying_key()
    }

    /// Proves that `statement` is what `opening` gives. A proof that is returned has been verified.
    pub fn prove(&self, opening: &Opening, statement: &Statement) -> Result<Proof, Error> {
        let Statement { request, order_tag, .. } = statement;
        require(statement.snapshot == opening.commitment(), "snapshot")?;
        let table = noise_table_hash(request.aggregate, request.epsilon);
        require(statement.noise_table == table, "noise table")?;
        let answer = opening.answer(request, *order_tag)?;
        require(statement.key == answer.key, "key")?;
        require(statement.confirmation == answer.locked.confirmation(), "confirmation")?;

        let inputs = statement.public_inputs();
        let witness = Witness::new(opening, request, &answer.locked);
        self.0.prove(inputs, &circuit::build(inputs.map(field::from_scalar), &witness))
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes(&FORMAT)
    }

    /// Reads what [`Self::to_bytes`] wrote.
    ///
    /// This finds damage, not malice: a key made to leak the witness is well formed. Check the
    /// bytes against a hash that you trust first.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Key::from_bytes(bytes, &FORMAT).map(Self)
    }
}

impl fmt::Debug for ProvingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProvingKey").finish_non_exhaustive()
    }
}
