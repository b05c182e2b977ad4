//! The circuit for a model: the locked answer is its score, or its randomized band, on the snapshot.
//!
//! A bit of the witness costs the prover next to nothing and a hash costs it much, so the weights
//! are packed into a single permutation and taken apart bit by bit.

mod band;
mod features;
mod network;
mod request;
#[cfg(test)]
mod tests;
mod witness;

use ark_bn254::Fr;
use twinmarket_protocol::PUBLIC_INPUTS;

pub(super) use witness::Witness;

use crate::{
    poseidon::Domain,
    r1cs::{Rule, System},
};

/// The size of the circuit. Past 8,185 the prover's polynomials would double in length.
pub(super) const CONSTRAINTS: usize = 7_969;
/// Its variables, counting the constant 1 and the public inputs.
pub(super) const VARIABLES: usize = 7_949;

const REQUEST: Rule = "the request unpacks in one way only";
const PRESENCE: Rule = "a feature is present or absent, and holds zero if absent";
const VALUE: Rule = "a feature's value is inside its range";
const INPUTS: Rule = "an input is its scaled feature if the request names that, and else zero";
const SNAPSHOT: Rule = "the commitment opens to these features and this noise secret";
const WEIGHTS: Rule = "the model's commitment opens to these weights and cut-offs";
const UNITS: Rule = "a hidden unit gives its weighted sum, or zero if that is negative";
const SCORE: Rule = "the logit lies between the edges of the score";
const COIN: Rule = "the coin is the low bits of the pseudorandom function's output";
const BAND: Rule = "the band is the score's, moved on as the coin and the threshold say";
const ANSWER: Rule = "the confirmation commits to the detail asked for, locked under the key";

/// The constraints, with the values that `inputs` and `witness` give them.
pub(super) fn build(inputs: [Fr; PUBLIC_INPUTS], witness: &Witness) -> System {
    let (mut system, inputs) = System::new(inputs, VARIABLES);
    let [snapshot, request, model, order_tag, confirmation, key] = inputs;

    let asked = request::unpack(&mut system, &request, &witness.request);
    let features = features::allocate(&mut system, &witness.features);
    let noise_secret = features::open_snapshot(&mut system, &snapshot, &features, witness);
    let inputs = features::inputs(&mut system, &features, &asked.reads);

    let weights = network::open(&mut system, &model, &witness.network, witness.cutoffs);
    let logit = network::logit(&mut system, &weights, &inputs, &witness.inactive);
    let score = network::score(&mut system, &logit, witness.score);

    let coin = band::coin(&mut system, &[noise_secret, snapshot, request, model], witness.coin);
    let band = band::randomized(&mut system, &score, &weights.cutoffs, &coin, &asked.threshold);

    system.rule(ANSWER);
    let released = system.product(&(score - &band), &asked.is_score) + &band;
    let [answer_pad, detail_pad] = system.expand(Domain::ModelPads, &[key, order_tag]);
    let blinding = system.variable(witness.answer_blinding);
    let locked = [released + &answer_pad, asked.is_score + &detail_pad, blinding];
    let committed = system.hash(Domain::Confirmation, &locked);
    system.enforce_equal(committed, confirmation);

    system
}
