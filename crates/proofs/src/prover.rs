//! The key that proves aggregates and figures.

use std::fmt;

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use twinmarket_protocol::{
    FigureStatement, Generation, PUBLIC_INPUTS, Proof, Scalar, Statement, VerifyingKey,
};

use crate::{
    Error, LockedAnswer, Opening,
    answer::Asked,
    circuit,
    error::require,
    field, first,
    groth16::{Format, Key},
    noise::table_hash,
    opening::Layout,
};

const FORMAT: Format = Format {
    name: "proving key",
    sizes: [
        (first::circuit::CONSTRAINTS, first::circuit::VARIABLES),
        (circuit::CONSTRAINTS, circuit::VARIABLES),
    ],
};

/// The public parameters that a seller proves aggregates and figures with.
#[derive(Clone)]
pub struct ProvingKey(Key);

/// [`ProvingKey::generate`] for the first generation.
pub fn setup() -> Result<ProvingKey, Error> {
    ProvingKey::generate(Generation::First)
}

impl ProvingKey {
    /// Makes a new pair of keys from the operating system's randomness.
    ///
    /// This is a trusted step: whoever kept that randomness could forge proofs.
    pub fn generate(generation: Generation) -> Result<Self, Error> {
        let inputs = [Fr::ZERO; PUBLIC_INPUTS];
        let blank = match generation {
            Generation::First => first::circuit::build(inputs, &first::circuit::Witness::blank()),
            _ => circuit::build(inputs, &circuit::Witness::blank()),
        };
        Key::generate(&blank, generation).map(Self)
    }

    /// The key that the contract checks this one's proofs with.
    pub fn verifying_key(&self) -> VerifyingKey {
        self.0.verifying_key()
    }

    /// Proves that `statement` is what `opening` gives. A proof that is returned has been verified.
    pub fn prove(&self, opening: &Opening, statement: &Statement) -> Result<Proof, Error> {
        let (asked, inputs) = (Asked::from(&statement.request), statement.public_inputs());
        let Layout::Flat(flat) = &opening.layout else {
            return self.prove_of(opening, &asked, inputs);
        };
        let locked = self.answer_in(opening, &asked, inputs)?;
        let witness = first::circuit::Witness::new(opening, flat, &statement.request, &locked);
        self.0.prove(inputs, &first::circuit::build(inputs.map(field::from_scalar), &witness))
    }

    /// The same for a figure.
    pub fn prove_figure(
        &self,
        opening: &Opening,
        statement: &FigureStatement,
    ) -> Result<Proof, Error> {
        self.prove_of(opening, &(&statement.request).into(), statement.public_inputs())
    }

    fn prove_of(
        &self,
        opening: &Opening,
        asked: &Asked,
        inputs: [Scalar; PUBLIC_INPUTS],
    ) -> Result<Proof, Error> {
        let leaves = opening.leaves()?;
        let locked = self.answer_in(opening, asked, inputs)?;
        let witness = circuit::Witness::new(opening, leaves, asked, &locked);
        self.0.prove(inputs, &circuit::build(inputs.map(field::from_scalar), &witness))
    }

    /// The opening's answer, if that is the one that these public inputs state.
    fn answer_in(
        &self,
        opening: &Opening,
        asked: &Asked,
        [snapshot, _, noise_table, order_tag, confirmation, key]: [Scalar; PUBLIC_INPUTS],
    ) -> Result<LockedAnswer, Error> {
        self.0.check_opens(opening)?;
        require(snapshot == opening.commitment(), "snapshot")?;
        require(noise_table == table_hash(&asked.table), "noise table")?;
        let answer = opening.answer_to(asked, order_tag)?;
        require(key == answer.key, "key")?;
        require(confirmation == answer.locked.confirmation(), "confirmation")?;
        Ok(answer.locked)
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

impl fmt::Debug for ProvingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProvingKey").finish_non_exhaustive()
    }
}
