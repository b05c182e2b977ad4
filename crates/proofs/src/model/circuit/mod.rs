//! The circuit for a model: the locked answer is its score, or its randomized band, on the snapshot.
//!
//! A bit of the witness costs the prover next to nothing and a hash costs it much, so the weights
//! are packed into a single permutation and taken apart bit by bit.
//!
//! # Public inputs
//!
//! They are an aggregate's, with the model's commitment in place of the noise table.
//! `ModelRequest::to_scalar` packs the request. A score has 0 for ε and the threshold.
//!
//! # Rules
//!
//! - The request unpacks in one way: each part is held to its width, and the threshold to 59 bits.
//! - Each feature's slot is valid: presence is a bit, and the value is inside that feature's range,
//!   or zero if absent.
//! - The commitment opens to these features and this noise secret.
//! - Each input is multiplied by its bit of the request's set. So a model reads no other feature,
//!   whatever its weights or its registry entry say.
//! - The weights and cut-offs are built from bits, and hash to the model's commitment.
//! - Each unit is a ReLU: its sign is the borrow that leaves its sum 42 bits.
//! - The logit lies from the score's edge to below the next one.
//! - The coin is the hash's output: the element splits into the coin and a high part that is too
//!   small to wrap round the field.
//! - The band follows from comparing the score with the cut-offs, and the coin with the threshold
//!   and twice the threshold.
//! - The answer and the detail asked for, plus the pads, hash to the confirmation.
//!
//! The generations differ only in the commitment that they open. The first has 7,969 constraints, of
//! which 2,760 are six Poseidon permutations and 3,381 are the weights' bits. The second also opens
//! six leaves, which takes it past 2^13. A test pins the matrices.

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

/// For each generation, the constraints, and the variables with the constant 1 and the public inputs.
pub(super) const SIZES: [(usize, usize); 2] = [(7_969, 7_949), (9_829, 9_818)];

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
    let (mut system, inputs) = System::new(inputs, SIZES[1].1);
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
