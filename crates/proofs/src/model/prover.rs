//! The key that proves models' answers.

use std::fmt;

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use twinmarket_protocol::{Generation, ModelStatement, PUBLIC_INPUTS, Proof, VerifyingKey};

use super::{
    Weights,
    circuit::{self, SIZES, Witness},
};
use crate::{
    Error, Opening,
    error::require,
    field,
    groth16::{Format, Key},
};

const FORMAT: Format = Format { name: "proving key for models", sizes: SIZES };

/// The public parameters that a seller proves any model's answers with.
#[derive(Clone)]
pub struct ModelProvingKey(Key);

/// [`ModelProvingKey::generate`] for the first generation.
pub fn setup_model() -> Result<ModelProvingKey, Error> {
    ModelProvingKey::generate(Generation::First)
}

impl ModelProvingKey {
    /// Makes a new pair of keys for the model circuit from the operating system's randomness.
    ///
    /// This is a trusted step: whoever kept that randomness could forge proofs.
    pub fn generate(generation: Generation) -> Result<Self, Error> {
        let blank = circuit::build([Fr::ZERO; PUBLIC_INPUTS], &Witness::blank(generation));
        Key::generate(&blank, generation).map(Self)
    }

    /// The key that the contract checks this one's proofs with.
    pub fn verifying_key(&self) -> VerifyingKey {
        self.0.verifying_key()
    }

    /// Proves that `statement` is what `weights` give on `opening`. A proof that is returned has
    /// been verified.
    pub fn prove(
        &self,
        opening: &Opening,
        weights: &Weights,
        statement: &ModelStatement,
    ) -> Result<Proof, Error> {
        self.0.check_opens(opening)?;
        require(statement.snapshot == opening.commitment(), "snapshot")?;
        let answer = opening.model_answer(weights, &statement.request, statement.order_tag)?;
        require(statement.key == answer.key, "key")?;
        require(statement.confirmation == answer.locked.confirmation(), "confirmation")?;

        let inputs = statement.public_inputs();
        let witness = Witness::new(opening, weights, &statement.request, &answer.locked);
        self.0.prove(inputs, &circuit::build(inputs.map(field::from_scalar), &witness))
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what [`Self::to_bytes`] wrote.
    ///
    /// This finds damage, not malice: a key made to leak the witness is well formed. Check the
    /// bytes against a hash that you trust first.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Key::from_bytes(bytes, &FORMAT).map(Self)
    }
}

impl fmt::Debug for ModelProvingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelProvingKey").finish_non_exhaustive()
    }
}
