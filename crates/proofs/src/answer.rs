//! Answering a request from an opening.
//!
//! ```text
//! noise table  = H(4; 37 thresholds)
//! 25 elements  = H(5; noise secret, commitment, request, noise table)
//! key          = H(6; noise secret, commitment, request, order tag)
//! blinding     = H(7; noise secret, commitment, request, order tag)
//! 2 pads       = H(8; key, order tag)
//! locked       = (noisy sum + first pad, noisy count + second pad, blinding)
//! confirmation = H(9; locked)
//! ```
//!
//! Coin `i` is the 60 bits of element `⌊i/3⌋` that start at bit `60 × (i mod 3)`.
//!
//! - Nothing is drawn when an order is answered, so a relayer that restarts gives the same answer.
//! - The key has its own domain, so publishing it says nothing about the noise.
//! - The locked answer is 96 bytes, and goes only to the buyer. Its blinding keeps the confirmation
//!   from revealing it once the key is public.

use std::fmt;

use twinmarket_privacy::Totals;
use twinmarket_protocol::{Aggregate, Request, Scalar, Statistic};
use zeroize::Zeroizing;

use crate::{
    Error, LockedAnswer, Opening, field,
    noise::Draw,
    poseidon::{self, Domain},
};

/// The two halves of a sale.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// What the buyer gets first.
    pub locked: LockedAnswer,
    /// What unlocks it. It must stay secret until the order is settled.
    pub key: Scalar,
}

impl Opening {
    /// The noisy answer to `request`, locked for the order with this tag. The same arguments always
    /// give the same answer, so answering again after a crash costs no more privacy.
    pub fn answer(&self, request: &Request, order_tag: Scalar) -> Result<Answer, Error> {
        let noise = self.noise(request)?;
        let exact = self.totals(request.aggregate);
        let noisy = Totals { sum: exact.sum + noise.sum, count: exact.count + noise.count };

        let [request, tag] = [request.to_scalar(), order_tag].map(field::from_scalar);
        let seed = Zeroizing::new([self.noise_secret, self.commitment, request, tag]);
        let key = field::to_scalar(poseidon::hash(Domain::Key, &*seed));
        let blinding = poseidon::hash(Domain::Blinding, &*seed);
        Ok(Answer { locked: LockedAnswer::new(noisy, key, order_tag, blinding), key })
    }

    /// The noise in the answer to `request`. Whoever learns it and the answer has the exact totals.
    pub fn noise(&self, request: &Request) -> Result<Totals, Error> {
        if request.snapshot_start != self.range().first() {
            return Err(Error::WrongSnapshotStart);
        }
        if !self.range().covers(request.aggregate.window) {
            return Err(Error::WindowOutsideSnapshot);
        }
        let draw = Draw::new(self, request);
        Ok(draw.table.noise(&draw.coins))
    }

    /// The exact totals that the statistic releases, over a window inside the range.
    fn totals(&self, Aggregate { statistic, metric, window }: Aggregate) -> Totals {
        let skipped = (window.first().number() - self.range().first().number()) as usize;
        let days = self.days(metric).iter().skip(skipped).take(window.day_count() as usize);
        let count: i64 = days.clone().map(|day| i64::from(day.presence())).sum();
        let offsets: i64 = days.map(|day| i64::from(day.offset())).sum();
        let sum = offsets + count * i64::from(*metric.range().start());
        match statistic {
            Statistic::Mean => Totals { sum, count },
            Statistic::Sum => Totals { sum, count: 0 },
            Statistic::Count => Totals { sum: 0, count },
        }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").finish_non_exhaustive()
    }
}
