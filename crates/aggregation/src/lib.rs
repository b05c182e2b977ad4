//! Sums of many contributions that no single party sees.
//!
//! This is Prio3SumVec of draft-irtf-cfrg-vdaf-18, from the `prio` crate, with two aggregators,
//! signed values and discrete Gaussian noise. Carrying the messages in secret, and taking each
//! participant's report only once, is left to the caller.
//!
//! A cohort's table uses Prio3L1BoundSum (draft-ietf-ppm-l1-bound-sum-01) in the same steps, with
//! discrete Laplace noise: see [`Scheme::with_total`].
//!
//! ```
//! use twinmarket_aggregation::{Scheme, Side};
//!
//! let scheme = Scheme::new(3, 100)?;
//! let (context, nonce, verify_key) = (b"round 1", [1; 16], [2; 32]);
//! let [to_first, to_second] = scheme.split(context, &nonce, &[-100, 0, 7])?;
//!
//! let first = scheme.check(Side::First, &verify_key, context, &nonce, &to_first)?;
//! let second = scheme.check(Side::Second, &verify_key, context, &nonce, &to_second)?;
//!
//! let (mut first_sum, mut second_sum) = (scheme.sum(Side::First), scheme.sum(Side::Second));
//! first_sum.add(context, &first.state, [&first.verifier, &second.verifier])?;
//! second_sum.add(context, &second.state, [&first.verifier, &second.verifier])?;
//!
//! let total = scheme.combine([&first_sum.release(0)?, &second_sum.release(0)?], 1)?;
//! assert_eq!(total, [-100, 0, 7]);
//! # Ok::<(), twinmarket_aggregation::Error>(())
//! ```
//!
//! # Steps
//!
//! 1. `split`: a participant raises each value by the bound, shares its bits, and proves that they
//!    are bits.
//! 2. `check`: each aggregator turns its message into a secret state, and a verifier for the other.
//! 3. `add`: each aggregator adds the report, if the two verifiers prove it in range.
//! 4. `release`: each aggregator adds the full noise to its share of the sum.
//! 5. `combine`: anyone with both shares gets the sum, with noise of variance 2σ².
//!
//! Privacy holds while one aggregator is honest. A correct sum needs both, and a verify key that no
//! participant knows. The proof of [`Scheme::new`] bounds each value, and not the vector's norm.
//!
//! # Parameters
//!
//! - The field is Field64, with three proofs. The draft requires that, or Field128 with one.
//! - A report has up to 2^17 values, each within a bound of up to 2^32. A sum has up to 2^20
//!   reports, and so is within ±2^52.
//! - The noise is `prio`'s exact discrete Gaussian, whose running time depends on the draw. σ is up
//!   to 2^52, which leaves over 1,000σ from each side before the field wraps.
//! - Randomness is ChaCha12, seeded by the operating system.
//!
//! A value takes as many bits as twice the bound, and the cost grows with the bits. So a bound of
//! 2^k − 1 is one bit cheaper than 2^k. A round's time is spread over Keccak, X25519 and the range
//! proof.
//!
//! # What differs from `prio`
//!
//! - Both sides reach one verdict. In Prio3, a lie about one part of the joint randomness can fail
//!   on one side only. Here a verifier also carries the public share that its side was given, and
//!   both sides compare both copies with the two true parts.
//! - The context includes the length and the bound, so a report passes only under its own scheme.
//! - Proving and querying are specialised to this circuit, since `prio`'s general ones took most of
//!   a round's time. Tests compare their output with `prio`'s, element for element.

mod circuit;
mod error;
mod merkle;
mod noise;
mod range;
mod scheme;
mod sum;

pub use error::Error;
pub use merkle::merkle_root;
pub use scheme::{Checked, Scheme};
pub use sum::Sum;

/// One of the two aggregators. A pair of anything has the first's before the second's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Prio3's leader, whose message holds its share in full.
    First,
    /// Prio3's helper, whose message holds only seeds.
    Second,
}

impl Side {
    fn index(self) -> usize {
        match self {
            Self::First => 0,
            Self::Second => 1,
        }
    }
}
