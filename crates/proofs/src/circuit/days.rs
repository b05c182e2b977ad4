//! The days of the measure asked: their pieces, their totals and their coverage.

use ark_bn254::Fr;
use twinmarket_protocol::{Coverage, SNAPSHOT_DAYS};

use super::{
    COVERAGE, PIECE, TOTALS, TotalWires, VALUE, WINDOW,
    request::{LEVEL_BITS, RequestWires},
    snapshot::Opened,
    witness::DayParts,
};
use crate::r1cs::{Bound, System, Wire};

/// Wide enough for a snapshot's days and one step of coverage.
const COUNT_BITS: usize = 9;

/// One [`crate::slot::Slot`].
pub(super) struct DayWires {
    /// A bit for each piece, of which at most one is set.
    pieces: [Wire; 4],
    pub(super) presence: Wire,
    pub(super) level: Wire,
}

/// Checks every slot, in the window or not. The pieces lie within 16 bits, so each slot stays inside
/// its own bits of the packing and the hash has one opening. An absent day's ends are both 0.
pub(super) fn allocate(
    system: &mut System,
    asked: &RequestWires,
    days: &[DayParts],
) -> Vec<DayWires> {
    let width = Bound::bits(LEVEL_BITS);
    let allocate_day = |day: &DayParts| {
        system.rule(PIECE);
        let pieces = day.pieces.map(|is_in| system.bit(is_in));
        let presence: Wire = pieces.iter().cloned().sum();
        system.enforce(presence.clone(), Wire::one() - &presence, Wire::ZERO);

        system.rule(VALUE);
        let start = dot(system, &asked.cuts, &pieces[1..]);
        let past_all = pieces[3].clone() * Fr::from(1u32 << LEVEL_BITS);
        let end = dot(system, &asked.cuts, &pieces[..3]) + &past_all - &presence;
        let level = system.number(day.level - system.value(&start), LEVEL_BITS) + &start;
        system.enforce_within(&(end - &level), &width);
        DayWires { pieces, presence, level }
    };
    days.iter().map(allocate_day).collect()
}

/// The exact total and count over the window.
pub(super) fn totals(
    system: &mut System,
    asked: &RequestWires,
    days: &[DayWires],
    day_count: &Wire,
) -> TotalWires {
    let window = window(system, asked, day_count);

    system.rule(TOTALS);
    let (mut counts, mut second_piece) = ([Wire::ZERO; 4], Wire::ZERO);
    for (day, inside) in days.iter().zip(&window) {
        let counted = day.pieces.each_ref().map(|is_in| system.product(inside, is_in));
        second_piece = second_piece + &system.product(&day.level, &counted[1]);
        for (count, counted) in counts.iter_mut().zip(&counted) {
            *count = std::mem::replace(count, Wire::ZERO) + counted;
        }
    }
    let count: Wire = counts.iter().cloned().sum();

    let outside = [counts[0].clone(), counts[2].clone() + &counts[3]];
    let line =
        dot(system, &outside, &asked.cuts) + &second_piece - &system.product(&count, &asked.centre);
    let steps = dot(system, &counts, &asked.steps);
    TotalWires { sum: system.product(&(line - &steps), &asked.is_line) + &steps, count }
}

/// Enforces the floor. Slots past the last day are empty, or a floor could be met with days that no
/// window reaches.
pub(super) fn cover(system: &mut System, days: &[DayWires], opened: &Opened) {
    system.rule(COVERAGE);
    for (day, in_range) in days.iter().zip(system.unary(&opened.day_count, SNAPSHOT_DAYS)) {
        system.enforce(day.presence.clone(), Wire::one() - &in_range, Wire::ZERO);
    }
    let present: Wire = days.iter().map(|day| day.presence.clone()).sum();
    let floor = (opened.floor_code.clone() - &Wire::one()) * Fr::from(Coverage::STEP);
    system.enforce_within(&(present - &floor), &Bound::bits(COUNT_BITS));
}

/// For each slot, 1 if its day is in the window, else 0.
fn window(system: &mut System, asked: &RequestWires, day_count: &Wire) -> Vec<Wire> {
    system.rule(WINDOW);
    let RequestWires { snapshot_start, first, last, .. } = asked;
    let (skipped, reached) =
        (first.clone() - snapshot_start, last.clone() - snapshot_start + &Wire::one());
    // A window that ran backwards would count its days as −1.
    system.enforce_within(&(last.clone() - first), &Bound::bits(COUNT_BITS));
    system.enforce_within(&(day_count.clone() - &reached), &Bound::bits(COUNT_BITS));
    let before = system.unary(&skipped, SNAPSHOT_DAYS);
    let through = system.unary(&reached, SNAPSHOT_DAYS);
    through.into_iter().zip(&before).map(|(through, before)| through - before).collect()
}

/// The sum of the products of each pair.
pub(super) fn dot(system: &mut System, left: &[Wire], right: &[Wire]) -> Wire {
    left.iter().zip(right).map(|(left, right)| system.product(left, right)).sum()
}
