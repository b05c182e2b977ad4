//! Sums of many contributions that no single party sees.
//!
//! This is Prio3SumVec of draft-irtf-cfrg-vdaf-18, from the `prio` crate, with two aggregators,
//! signed values and discrete Gaussian noise. Carrying the messages in secret, and taking each
//! participant's report only once, is left to the caller.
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

mod error;
mod gaussian;
mod merkle;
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
