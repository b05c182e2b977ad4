//! Snapshot commitments and Groth16 proofs of noised aggregates and of models' answers.
//!
//! The seller keeps an [`Opening`] and publishes its commitment. For each order it works out an
//! [`Answer`], sends the buyer the [`LockedAnswer`], and later publishes the key with a proof from
//! the [`ProvingKey`]. Anyone can check that proof with a [`Verifier`]. A model's answer
//! goes the same way, with its [`Weights`] and the [`ModelProvingKey`].
//!
//! ```
//! use twinmarket_proofs::Opening;
//! use twinmarket_protocol::{Aggregate, Day, Epsilon, Metric, Request, Scalar, Statistic, Window};
//!
//! let week = Window::new(Day::MIN, Day::from_number(6).unwrap()).unwrap();
//! let opening = Opening::new(week, |_, _| Some(8_000), |_| None)?;
//! let request = Request {
//!     aggregate: Aggregate { statistic: Statistic::Sum, metric: Metric::Steps, window: week },
//!     snapshot_start: week.first(),
//!     epsilon: Epsilon::MAX,
//!     nonce: [7; 16],
//! };
//! let order_tag = Scalar::ZERO;
//!
//! let answer = opening.answer(&request, order_tag)?;
//! let noisy = answer.locked.unlock(answer.key, order_tag)?;
//! assert_eq!(noisy.sum - opening.noise(&request)?.sum, 56_000);
//! # Ok::<(), twinmarket_proofs::Error>(())
//! ```
//!
//! # Where the details are
//!
//! - `poseidon.rs`: the hash, written `H(domain; inputs)` throughout.
//! - `leaves.rs`, `opening.rs` and `excerpt.rs`: the commitment to a snapshot, the stored opening,
//!   and what an attester is shown.
//! - `answer.rs` and `circuit/mod.rs`: how an aggregate or a figure is answered, and what its proof
//!   enforces.
//! - `model/fixed.rs`, `model/weights.rs` and `model/circuit/mod.rs`: the same for a model.
//! - `first/`: the commitment and the circuit that a first-generation market has instead.
//! - `groth16/mod.rs`: the formats of keys and proofs, and the prover.
//!
//! # What the circuits leave to others
//!
//! - That the key and the blinding follow their formulas. They protect only the seller's own
//!   answer.
//! - That the noise table, or a band's threshold, is the right one for ε, and that the model's
//!   commitment is that of a given file. Anyone can derive these again, and the prover refuses any
//!   other.
//! - In the first generation, that the window ends by the snapshot's last day. The contract checks
//!   that.
//!
//! Fewer than one answer in 2^68 has a hash output too close to the modulus to split into coins,
//! and so has no proof. That does not depend on the data.
//!
//! Answering takes no branch on a day's value, but neither arkworks' arithmetic nor the sums of
//! points take constant time. So the time to prove varies slightly with the witness, which the
//! relayer's pace hides.

mod answer;
mod circuit;
mod claim;
mod error;
mod excerpt;
mod field;
mod first;
mod groth16;
mod leaves;
mod lock;
mod model;
mod noise;
mod opening;
mod points;
mod poseidon;
mod prover;
mod r1cs;
mod slot;
mod verifier;

pub use answer::Answer;
pub use claim::{names_right_noise, noise_table_for};
pub use error::Error;
pub use excerpt::Excerpt;
pub use leaves::proven_coverage;
pub use lock::LockedAnswer;
pub use model::{ModelAnswer, ModelProvingKey, Weights, setup_model};
pub use noise::noise_table_hash;
pub use opening::Opening;
pub use prover::{ProvingKey, setup};
pub use verifier::Verifier;
