//! Takes apart the public input that a request packs, and works out the rule that it stands for.

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Metric, Pieces, Shape, Statistic};

use super::{REQUEST, TotalWires, witness::RequestParts};
use crate::{
    field::power_of_two,
    leaves::{LEAVES, NEAR},
    r1cs::{Bound, System, Wire},
};

pub(super) const LEVEL_BITS: usize = 16;
const CODE_BITS: usize = 8;
const DAY_BITS: usize = 24;
const NONCE_BITS: usize = 64;
const SHAPES: usize = Shape::StepsFromOne as usize + 1;

/// The parts of a request that decide the exact totals. The nonce acts only through the seed of the
/// noise.
pub(super) struct RequestWires {
    /// A bit for each measure, of which exactly one is set.
    pub(super) measure: Vec<Wire>,
    pub(super) snapshot_start: Wire,
    pub(super) first: Wire,
    pub(super) last: Wire,
    pub(super) cuts: [Wire; 3],
    /// 1 if a day adds its level, held between the first two cuts, less `centre`.
    pub(super) is_line: Wire,
    pub(super) centre: Wire,
    /// Otherwise, what a day in each piece adds.
    pub(super) steps: [Wire; 4],
    /// 1 for each total that is released.
    pub(super) releases: TotalWires,
}

/// Every part is held to its width, and the widths come to 248 bits, so the packing cannot wrap
/// and no other parts give the same scalar.
pub(super) fn unpack(system: &mut System, request: &Wire, parts: &RequestParts) -> RequestWires {
    system.rule(REQUEST);
    let mut from_the_top = Vec::new();
    let mut part = |value: u64, width: usize| {
        let wire = system.bounded(value, &Bound::bits(width));
        from_the_top.push((wire.clone(), width));
        wire
    };
    part(parts.nonce, NONCE_BITS);
    let [cuts, amounts] = [parts.cuts, parts.amounts].map(|it| it.map(|it| part(it, LEVEL_BITS)));
    let [snapshot_start, first, last] =
        [parts.snapshot_start, parts.first, parts.last].map(|day| part(day, DAY_BITS));
    let [measure, shape] = [(parts.measure, LEAVES), (parts.shape, SHAPES)].map(|(code, count)| {
        let bits: Vec<_> = (0..count as u64).map(|option| system.bit(option == code)).collect();
        system.enforce_equal(bits.iter().cloned().sum(), Wire::one());
        from_the_top.push((weighted(&bits, 0..), CODE_BITS));
        bits
    });
    let append = |packed: Wire, (part, width): &(Wire, usize)| packed * power_of_two(*width) + part;
    system.enforce_equal(from_the_top.iter().fold(Wire::ZERO, append), request.clone());

    // In an aggregate's request, the bits of the cuts and amounts are its nonce and ε.
    let is = |code: u8| &shape[usize::from(code)];
    let is_aggregate: Wire = Statistic::ALL.iter().map(|it| is(it.code()).clone()).sum();
    system.enforce(measure[NEAR..].iter().cloned().sum(), is_aggregate.clone(), Wire::ZERO);
    let mut unless_aggregate =
        |stated: &Wire, fixed: Wire| system.product(&(fixed - stated), &is_aggregate) + stated;
    let end = |end: fn(Metric) -> i32| {
        weighted(&measure, Metric::ALL.iter().map(|&metric| Pieces::level(end(metric)).into()))
    };
    let (low, high) = (end(|it| *it.range().start()), end(|it| *it.range().end()));
    let cuts = [
        unless_aggregate(&cuts[0], low),
        unless_aggregate(&cuts[1], high.clone()),
        unless_aggregate(&cuts[2], high),
    ];
    let centre = unless_aggregate(&amounts[0], Wire::constant(Pieces::level(0)));
    for pair in cuts.windows(2) {
        system.enforce_within(&(pair[1].clone() - &pair[0]), &Bound::bits(LEVEL_BITS));
    }

    let is_counted_line = is(Shape::CountedLine as u8);
    let is_count = is(Statistic::Count.code());
    let [second, third, fourth] = amounts;
    RequestWires {
        is_line: is_aggregate + is_counted_line + is(Shape::Line as u8),
        steps: [is(Shape::StepsFromOne as u8).clone(), second, third, fourth],
        releases: TotalWires {
            sum: Wire::one() - is_count,
            count: is(Statistic::Mean.code()).clone() + is_count + is_counted_line,
        },
        measure,
        snapshot_start,
        first,
        last,
        cuts,
        centre,
    }
}

/// The constant of whichever bit is set.
fn weighted(bits: &[Wire], constants: impl Iterator<Item = u64>) -> Wire {
    bits.iter().zip(constants).map(|(bit, constant)| bit.clone() * Fr::from(constant)).sum()
}
