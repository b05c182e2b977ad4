//! The circuit for an aggregate or a figure: the locked answer is the request over the snapshot,
//! plus noise.
//!
//! # Public inputs
//!
//! The contract derives six from the order:
//!
//! 1. The snapshot's commitment.
//! 2. The request, as `Request::to_scalar` or `FigureRequest::to_scalar` packs it.
//! 3. The hash of the noise table's thresholds.
//! 4. The order tag: the contract's address (160 bits), then the order's number (64).
//! 5. The confirmation, which is the buyer's commitment to the locked answer.
//! 6. The key that unlocks it.
//!
//! # Rules
//!
//! - The request unpacks in one way, and its cuts are in order. An aggregate has no cuts of its own:
//!   it is about one of the first six metrics, whose ranges the circuit has as constants.
//! - Each of the measure's 366 slots is empty, or lies between both ends of the one piece that the
//!   prover names. That is also its range check.
//! - The totals are over exactly the window, which runs forwards and lies inside the snapshot.
//! - The commitment opens to these slots in the leaf of the measure asked, to this first day and to
//!   this noise secret.
//! - No slot past the snapshot's last day has a value, and those that do meet the measure's floor.
//! - The thresholds hash to the public noise table.
//! - The coins are the hash's output: each element splits into coins and a high part that is too
//!   small to wrap round the field.
//! - Each digit and sign of the noise is the borrow of a coin less its threshold.
//! - The released totals, or 0, plus the pads hash to the confirmation.
//!
//! A test pins the matrices, because any change needs a new setup.

pub(crate) mod coins;
mod days;
mod noise;
mod request;
pub(crate) mod snapshot;
#[cfg(test)]
mod tests;
mod witness;

use ark_bn254::Fr;
use twinmarket_protocol::PUBLIC_INPUTS;

pub(crate) use witness::Witness;

use crate::{
    poseidon::Domain,
    r1cs::{Rule, System, Wire},
};

/// The size of the circuit. Past 32,761 the prover's polynomials would double in length.
pub(crate) const CONSTRAINTS: usize = 32_145;
/// Its variables, counting the constant 1 and the public inputs.
pub(crate) const VARIABLES: usize = 31_031;

const REQUEST: Rule = "the request unpacks in one way only, with its cuts in order";
const WINDOW: Rule = "the window is a run of the snapshot's days";
const PIECE: Rule = "a day is in one piece, or in none if it is absent";
const VALUE: Rule = "a day's level lies between the ends of its piece";
const TOTALS: Rule = "the totals are the rule's results over exactly the window";
const SNAPSHOT: Rule = "the commitment opens to these days and this noise secret";
const COVERAGE: Rule = "as many of the snapshot's days have a value as its floor says";
pub(crate) const DIGITS: Rule =
    "a digit of the noise is 1 exactly when its coin is below its threshold";
pub(crate) const ANSWER: Rule =
    "the confirmation commits to the released totals, locked under the key";

/// A sum and a count.
pub(crate) struct TotalWires {
    pub(crate) sum: Wire,
    pub(crate) count: Wire,
}

/// The constraints, with the values that `inputs` and `witness` give them.
pub(crate) fn build(inputs: [Fr; PUBLIC_INPUTS], witness: &Witness) -> System {
    let (mut system, inputs) = System::new(inputs, VARIABLES);
    let [snapshot, request, noise_table, order_tag, confirmation, key] = inputs;

    let asked = request::unpack(&mut system, &request, &witness.request);
    let days = days::allocate(&mut system, &asked, &witness.days);
    let opened = snapshot::open(&mut system, &snapshot, &asked, &days, witness);
    let exact = days::totals(&mut system, &asked, &days, &opened.day_count);
    days::cover(&mut system, &days, &opened);

    let thresholds = coins::thresholds(&mut system, &noise_table, &witness.thresholds);
    let seed = [opened.noise_secret, snapshot, request, noise_table];
    let coins = coins::cut(&mut system, &seed, &witness.coins);
    let noise = noise::draw(&mut system, &thresholds, &coins, &witness.digits);

    system.rule(ANSWER);
    let sum = system.product(&(exact.sum + &noise.sum), &asked.releases.sum);
    let count = system.product(&(exact.count + &noise.count), &asked.releases.count);
    let released = TotalWires { sum, count };
    lock(&mut system, released, [key, order_tag], witness.answer_blinding, confirmation);

    system
}

/// Enforces that `confirmation` commits to `released`, under the pads of this key and order tag.
pub(crate) fn lock(
    system: &mut System,
    released: TotalWires,
    key_and_tag: [Wire; 2],
    blinding: Fr,
    confirmation: Wire,
) {
    let [sum_pad, count_pad] = system.expand(Domain::Pads, &key_and_tag);
    let locked = [released.sum + &sum_pad, released.count + &count_pad, system.variable(blinding)];
    let committed = system.hash(Domain::Confirmation, &locked);
    system.enforce_equal(committed, confirmation);
}
