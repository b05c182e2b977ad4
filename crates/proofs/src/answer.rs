//! Answering a request from an opening.
//!
//! ```text
//! noise table  = H(4; 37 thresholds)
//! elements     = H(5; noise secret, commitment, request, noise table)
//! key          = H(6; noise secret, commitment, request, order tag)
//! blinding     = H(7; noise secret, commitment, request, order tag)
//! 2 pads       = H(8; key, order tag)
//! locked       = (noisy sum + first pad, noisy count + second pad, blinding)
//! confirmation = H(9; locked)
//! ```
//!
//! Coin `i` is the 60 bits of element `⌊i/3⌋` that start at bit `60 × (i mod 3)`. The first
//! generation takes 74 coins, and the second 39.
//!
//! - Nothing is drawn when an order is answered, so a relayer that restarts gives the same answer.
//! - A figure's request does not hold ε, so its key and blinding also take the noise table, last.
//!   Otherwise a chain that is rolled back could get a sharper answer under a key that is public.
//! - The key has its own domain, so publishing it says nothing about the noise.
//! - The locked answer is 96 bytes, and goes only to the buyer. Its blinding keeps the confirmation
//!   from revealing it once the key is public.

use std::fmt;

use twinmarket_privacy::{NoiseTable, Totals};
use twinmarket_protocol::{
    Day, Figure, FigureRequest, Generation, Pieces, Request, Scalar, Shape, Statistic,
};
use zeroize::Zeroizing;

use crate::{
    Error, LockedAnswer, Opening, field,
    noise::table_hash,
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

/// An aggregate's request or a figure's, as far as answering treats them alike.
pub(crate) struct Asked {
    /// The public input.
    pub(crate) request: Scalar,
    pub(crate) table: NoiseTable,
    pub(crate) figure: Figure,
    pub(crate) pieces: Pieces,
    snapshot_start: Day,
    is_figure: bool,
    /// Whether each of the sum and the count is released.
    releases: [bool; 2],
}

impl From<&Request> for Asked {
    fn from(request: &Request) -> Self {
        let Request { aggregate, snapshot_start, epsilon, .. } = *request;
        let of_its_sum = twinmarket_protocol::Aggregate { statistic: Statistic::Sum, ..aggregate };
        Self {
            request: request.to_scalar(),
            table: NoiseTable::new(aggregate.statistic, aggregate.metric, epsilon),
            figure: aggregate.into(),
            pieces: Pieces::of(of_its_sum.into()),
            snapshot_start,
            is_figure: false,
            releases: [Statistic::Count, Statistic::Sum].map(|it| aggregate.statistic != it),
        }
    }
}

impl From<&FigureRequest> for Asked {
    fn from(request: &FigureRequest) -> Self {
        let FigureRequest { figure, snapshot_start, epsilon, .. } = *request;
        let pieces = Pieces::of(figure);
        Self {
            request: request.to_scalar(),
            table: NoiseTable::of_figure(figure, epsilon),
            figure,
            pieces,
            snapshot_start,
            is_figure: true,
            releases: [true, pieces.shape == Shape::CountedLine],
        }
    }
}

impl Opening {
    /// The noisy answer to `request`, locked for the order with this tag. The same arguments always
    /// give the same answer, so answering again after a crash costs no more privacy.
    pub fn answer(&self, request: &Request, order_tag: Scalar) -> Result<Answer, Error> {
        self.answer_to(&request.into(), order_tag)
    }

    /// The same for a figure. Its total is in the place of the sum, and a mean's is centred.
    pub fn figure_answer(
        &self,
        request: &FigureRequest,
        order_tag: Scalar,
    ) -> Result<Answer, Error> {
        self.leaves()?;
        self.answer_to(&request.into(), order_tag)
    }

    /// The noise in the answer to `request`. Whoever learns it and the answer has the exact totals.
    pub fn noise(&self, request: &Request) -> Result<Totals, Error> {
        self.noise_in(&request.into())
    }

    /// The same for a figure.
    pub fn figure_noise(&self, request: &FigureRequest) -> Result<Totals, Error> {
        self.leaves()?;
        self.noise_in(&request.into())
    }

    pub(crate) fn answer_to(&self, asked: &Asked, order_tag: Scalar) -> Result<Answer, Error> {
        let noise = self.noise_in(asked)?;
        let exact = self.totals(asked);
        let noisy = Totals { sum: exact.sum + noise.sum, count: exact.count + noise.count };

        let [request, tag] = [asked.request, order_tag].map(field::from_scalar);
        let table = field::from_scalar(table_hash(&asked.table));
        let whole = Zeroizing::new([self.noise_secret, self.commitment, request, tag, table]);
        let seed = &whole[..4 + usize::from(asked.is_figure)];
        let key = field::to_scalar(poseidon::hash(Domain::Key, seed));
        let blinding = poseidon::hash(Domain::Blinding, seed);
        Ok(Answer { locked: LockedAnswer::new(noisy, key, order_tag, blinding), key })
    }

    fn noise_in(&self, asked: &Asked) -> Result<Totals, Error> {
        if asked.snapshot_start != self.range().first() {
            return Err(Error::WrongSnapshotStart);
        }
        if !self.range().covers(asked.figure.window()) {
            return Err(Error::WindowOutsideSnapshot);
        }
        Ok(match self.generation() {
            Generation::First => asked.table.noise(&self.coins(asked)),
            _ => asked.table.signed_noise(&self.coins(asked)),
        })
    }

    /// The exact totals that are released.
    fn totals(&self, Asked { figure, pieces, releases, .. }: &Asked) -> Totals {
        let bottom = i64::from(Pieces::level(*self.values_of(figure.measure()).start()));
        let mut totals = Totals::default();
        for day in self.days_in(figure.measure(), figure.window()) {
            let presence = i64::from(day.presence());
            totals.sum += presence * result(pieces, bottom + i64::from(day.offset()));
            totals.count += presence;
        }
        let [sum, count] = releases.map(i64::from);
        Totals { sum: sum * totals.sum, count: count * totals.count }
    }
}

/// What a day at this level adds, with no branch on it.
fn result(pieces: &Pieces, level: i64) -> i64 {
    let (cuts, amounts) = (pieces.cuts.map(i64::from), pieces.amounts.map(i64::from));
    let past = cuts.map(|cut| i64::from(level >= cut));
    match pieces.shape {
        Shape::CountedLine | Shape::Line => {
            cuts[0] + past[0] * (level - cuts[0]) - past[1] * (level - cuts[1]) - amounts[0]
        }
        Shape::Steps | Shape::StepsFromOne => {
            let lowest = i64::from(pieces.shape == Shape::StepsFromOne);
            let below = [lowest, amounts[0], amounts[1]];
            lowest + (0..3).map(|cut| past[cut] * (amounts[cut] - below[cut])).sum::<i64>()
        }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").finish_non_exhaustive()
    }
}
