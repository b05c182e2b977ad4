//! The days of the metric asked: their ranges, their hash and their totals.

use ark_bn254::Fr;
use twinmarket_protocol::SNAPSHOT_DAYS;

use super::{
    PRESENCE, TOTALS, TotalWires, VALUE, WINDOW, request::RequestWires, witness::DayParts,
};
use crate::{
    poseidon::Domain,
    r1cs::{Bound, System, Wire},
    slot::{SLOT_BITS, SLOTS_PER_ELEMENT, span},
};

/// The two parts of a [`crate::slot::Slot`].
pub(super) struct DayWires {
    presence: Wire,
    offset: Wire,
}

/// Checks every slot, in the window or not. That bounds what one day can add to a total, and keeps
/// each slot inside its own bits of the packing, so that the hash has one opening.
pub(super) fn allocate(
    system: &mut System,
    asked: &RequestWires,
    days: &[DayParts],
) -> Vec<DayWires> {
    let spans =
        asked.metric.options().map(|(metric, bit)| (bit.clone(), span(metric.range()).into()));
    let bound = Bound::chosen(&spans.collect::<Vec<_>>());
    let allocate_day = |day: &DayParts| {
        system.rule(VALUE);
        let offset = system.bounded(day.offset, &bound);
        system.rule(PRESENCE);
        let presence = system.bit(day.presence);
        system.enforce(offset.clone(), Wire::one() - &presence, Wire::ZERO);
        DayWires { presence, offset }
    };
    days.iter().map(allocate_day).collect()
}

/// The metric's hash, as [`crate::Opening`] commits to it.
pub(super) fn hash(system: &mut System, days: &[DayWires]) -> Wire {
    let code = |day: &DayWires| day.offset.clone() * Fr::from(2u8) + &day.presence;
    let pack = |days: &[DayWires]| Wire::from_digits(days.iter().map(code), SLOT_BITS);
    let packed: Vec<_> = days.chunks(SLOTS_PER_ELEMENT).map(pack).collect();
    system.hash(Domain::Days, &packed)
}

/// The exact sum and count over the window.
pub(super) fn totals(system: &mut System, asked: &RequestWires, days: &[DayWires]) -> TotalWires {
    let window = window(system, asked);

    system.rule(TOTALS);
    let (mut offsets, mut count) = (Wire::ZERO, Wire::ZERO);
    for (day, inside) in days.iter().zip(&window) {
        offsets = offsets + &system.product(inside, &day.offset);
        count = count + &system.product(inside, &day.presence);
    }
    let bottom = asked.metric.map(|metric| (*metric.range().start()).into());
    TotalWires { sum: offsets + &system.product(&count, &bottom), count }
}

/// For each slot, 1 if its day is in the window, else 0.
fn window(system: &mut System, asked: &RequestWires) -> Vec<Wire> {
    system.rule(WINDOW);
    let RequestWires { snapshot_start, first, last, .. } = asked;
    // A window that ran backwards would count its days as −1.
    system.enforce_within(
        &(last.clone() - first),
        &Bound::at_most((SNAPSHOT_DAYS as u64 - 1).into()),
    );
    let before = system.unary(&(first.clone() - snapshot_start), SNAPSHOT_DAYS);
    let through = system.unary(&(last.clone() - snapshot_start + &Wire::one()), SNAPSHOT_DAYS);
    through.into_iter().zip(&before).map(|(through, before)| through - before).collect()
}
