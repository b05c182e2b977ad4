//! The circuit for an aggregate: the locked answer is the request over the snapshot, plus noise.
//!
//! # Public inputs
//!
//! The contract derives six from the order:
//!
//! 1. The snapshot's commitment.
//! 2. The request, as `Request::to_scalar` packs it.
//! 3. The hash of the noise table's thresholds.
//! 4. The order tag: the contract's address (160 bits), then the order's number (64).
//! 5. The confirmation, which is the buyer's commitment to the locked answer.
//! 6. The key that unlocks it.
//!
//! # Rules
//!
//! - The request unpacks in one way: each part is held to its width, and the metric and statistic
//!   are known ones.
//! - Each of the metric's 366 slots is valid: presence is a bit, and the value is inside that
//!   metric's range, or zero if absent.
//! - The totals are over exactly the window, which runs forwards and lies inside the slots.
//! - The commitment opens to these slots under the metric asked, this first day and this noise
//!   secret.
//! - The thresholds hash to the public noise table.
//! - The coins are the hash's output: each element splits into coins and a high part that is too
//!   small to wrap round the field.
//! - Each digit of the noise is the borrow of `coin − threshold`.
//! - The released totals, or 0, plus the pads hash to the confirmation.
//!
//! There are 25,112 constraints, of which 5,400 are ten Poseidon permutations. A test pins the
//! matrices, because any change needs a new setup.

mod days;
mod noise;
mod request;
#[cfg(test)]
mod tests;
mod witness;

use ark_bn254::Fr;
use twinmarket_protocol::{PUBLIC_INPUTS, Statistic};

pub(crate) use witness::Witness;

use self::request::RequestWires;
use crate::{
    circuit::{ANSWER, DIGITS, TotalWires, coins, lock},
    poseidon::Domain,
    r1cs::{Rule, System, Wire},
};

/// The size of the circuit, which fixes the size of a proving key.
pub(crate) const CONSTRAINTS: usize = 25_112;
/// Its variables, counting the constant 1 and the public inputs.
pub(crate) const VARIABLES: usize = 24_686;

const REQUEST: Rule = "the request unpacks in one way only";
const WINDOW: Rule = "the window is a run of the snapshot's slots";
const PRESENCE: Rule = "a day is present or absent, and holds zero if absent";
const VALUE: Rule = "a day's value is inside the metric's range";
const TOTALS: Rule = "the totals are over exactly the window";
const SNAPSHOT: Rule = "the commitment opens to these days and this noise secret";
/// The constraints, with the values that `inputs` and `witness` give them.
pub(crate) fn build(inputs: [Fr; PUBLIC_INPUTS], witness: &Witness) -> System {
    let (mut system, inputs) = System::new(inputs, VARIABLES);
    let [snapshot, request, noise_table, order_tag, confirmation, key] = inputs;

    let asked = request::unpack(&mut system, &request, &witness.request);
    let days = days::allocate(&mut system, &asked, &witness.days);
    let exact = days::totals(&mut system, &asked, &days);

    system.rule(SNAPSHOT);
    let days_hash = days::hash(&mut system, &days);
    let noise_secret = open_snapshot(&mut system, &snapshot, &asked, &days_hash, witness);

    let thresholds = coins::thresholds(&mut system, &noise_table, &witness.thresholds);
    let seed = [noise_secret, snapshot, request, noise_table];
    let coins = coins::cut(&mut system, &seed, &witness.coins);
    let noise = noise::draw(&mut system, &thresholds, &coins, &witness.digits);

    system.rule(ANSWER);
    let unless = |statistic| Wire::one() - asked.statistic.is(statistic);
    let sum = system.product(&(exact.sum + &noise.sum), &unless(Statistic::Count));
    let count = system.product(&(exact.count + &noise.count), &unless(Statistic::Sum));
    let released = TotalWires { sum, count };
    lock(&mut system, released, [key, order_tag], witness.answer_blinding, confirmation);

    system
}

/// Enforces that `snapshot` holds `days_hash` for the metric asked, and returns its noise secret.
/// The other metrics and the features stay closed.
fn open_snapshot(
    system: &mut System,
    snapshot: &Wire,
    asked: &RequestWires,
    days_hash: &Wire,
    witness: &Witness,
) -> Wire {
    let mut parts = Vec::new();
    for ((_, is_asked), hash) in asked.metric.options().zip(witness.metric_hashes) {
        let hash = system.variable(hash);
        system.enforce(hash.clone() - days_hash, is_asked.clone(), Wire::ZERO);
        parts.push(hash);
    }
    let noise_secret = system.variable(witness.noise_secret);
    parts.extend([
        system.variable(witness.features_hash),
        asked.snapshot_start.clone(),
        noise_secret.clone(),
        system.variable(witness.snapshot_blinding),
    ]);
    let commitment = system.hash(Domain::Snapshot, &parts);
    system.enforce_equal(commitment, snapshot.clone());
    noise_secret
}
