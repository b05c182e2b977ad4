//! A figure's rule as the circuit takes it, and the statement that its proof makes.
//!
//! Three cuts part all that a slot can hold into four pieces. So every snapshot has a proof for
//! every rule, and a rule bounds what a day adds whatever its owner has committed to.

use crate::{
    Coded, Day, Epsilon, Figure, PUBLIC_INPUTS, Rule, Scalar, Tier, Tiers, statement::day_bytes,
};

/// What the pieces give. The codes follow those of [`Statistic`](crate::Statistic), which the same
/// circuit proves.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The value, held between the first two cuts, less the first amount. The count is released too.
    CountedLine = 3,
    /// The same, with no count.
    Line = 4,
    /// 0 below the first cut, and from each cut on its amount.
    Steps = 5,
    /// The same, with 1 below the first cut.
    StepsFromOne = 6,
}

/// A rule in levels, which are values counted from the bottom of [`Figure::VALUES`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pieces {
    pub shape: Shape,
    /// Where the second, third and fourth piece begin. Equal cuts leave a piece empty.
    pub cuts: [u16; 3],
    pub amounts: [u16; 3],
}

impl Pieces {
    /// A value of [`Figure::VALUES`], or the one above them, as a level.
    pub fn level(value: i32) -> u16 {
        value.abs_diff(*Figure::VALUES.start()) as u16
    }

    pub fn of(figure: Figure) -> Self {
        let bounds = figure.bounds();
        let line = |shape, centre| Self {
            shape,
            cuts: [bounds.low, bounds.high, bounds.high].map(Self::level),
            amounts: [Self::level(centre), 0, 0],
        };
        let step = |shape, from, points| Self::steps(shape, &[Tier { from, points }]);
        match figure.rule() {
            Rule::Mean(_) => line(Shape::CountedLine, bounds.centre()),
            Rule::Sum(_) => line(Shape::Line, 0),
            Rule::Count => step(Shape::Steps, *Figure::VALUES.start(), 1),
            Rule::AtLeast(threshold) => step(Shape::Steps, threshold, 1),
            Rule::AtMost(threshold) => step(Shape::StepsFromOne, threshold.saturating_add(1), 0),
            Rule::Points(tiers) => Self::steps(Shape::Steps, tiers.as_slice()),
        }
    }

    /// The highest tier is repeated for any that is missing.
    fn steps(shape: Shape, tiers: &[Tier]) -> Self {
        let tier = |index| tiers.get(index).or(tiers.last()).copied().unwrap_or_default();
        let tiers: [Tier; Tiers::MOST] = core::array::from_fn(tier);
        Self {
            shape,
            cuts: tiers.map(|it| Self::level(it.from)),
            amounts: tiers.map(|it| it.points),
        }
    }
}

/// Everything about an order that decides a figure, beside the snapshot and the noise table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FigureRequest {
    /// The question.
    pub figure: Figure,
    /// The first day of the snapshot asked.
    pub snapshot_start: Day,
    /// The privacy that it costs. It enters the proof through the noise table.
    pub epsilon: Epsilon,
    /// The buyer's share of the randomness. Its last eight bytes count.
    pub nonce: [u8; 16],
}

impl FigureRequest {
    /// One public input. From the most significant end: nonce (64 bits), three cuts and three
    /// amounts (16 each), the snapshot's first day, the window's first day and its last (24 each),
    /// measure (8), shape (8).
    pub fn to_scalar(&self) -> Scalar {
        let Pieces { shape, cuts, amounts } = Pieces::of(self.figure);
        let window = self.figure.window();
        Scalar::pack(&[
            &self.nonce[8..],
            cuts.map(u16::to_be_bytes).as_flattened(),
            amounts.map(u16::to_be_bytes).as_flattened(),
            [self.snapshot_start, window.first(), window.last()].map(day_bytes).as_flattened(),
            &[self.figure.measure().code(), shape as u8],
        ])
    }
}

/// As [`Statement`](crate::Statement), for a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields are those of `Statement`")]
pub struct FigureStatement {
    pub snapshot: Scalar,
    pub request: FigureRequest,
    pub noise_table: Scalar,
    pub order_tag: Scalar,
    pub confirmation: Scalar,
    pub key: Scalar,
}

impl FigureStatement {
    /// The public inputs, in the circuit's order.
    pub fn public_inputs(&self) -> [Scalar; PUBLIC_INPUTS] {
        let Self { snapshot, request, noise_table, order_tag, confirmation, key } = *self;
        [snapshot, request.to_scalar(), noise_table, order_tag, confirmation, key]
    }
}
