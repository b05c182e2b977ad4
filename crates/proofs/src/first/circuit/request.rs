//! Takes apart the public input that `Request::to_scalar` packs.

use std::marker::PhantomData;

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Metric, Statistic};

use super::{REQUEST, witness::RequestParts};
use crate::{
    field::power_of_two,
    r1cs::{Bound, System, Wire},
};

const CODE_BITS: usize = 8;
const DAY_BITS: usize = 24;
const EPSILON_BITS: usize = 16;
const NONCE_BITS: usize = 128;

/// The parts of a request that decide the exact totals. The nonce and ε act only through the seed
/// of the noise and its table.
pub(super) struct RequestWires {
    pub(super) statistic: Choice<Statistic>,
    pub(super) metric: Choice<Metric>,
    pub(super) snapshot_start: Wire,
    pub(super) first: Wire,
    pub(super) last: Wire,
}

/// Every part is held to its width, and the widths come to 232 bits, so the packing cannot wrap
/// and no other parts give the same scalar.
pub(super) fn unpack(system: &mut System, request: &Wire, parts: &RequestParts) -> RequestWires {
    system.rule(REQUEST);
    let day = Bound::bits(DAY_BITS);
    let wires = RequestWires {
        statistic: Choice::new(system, parts.statistic),
        metric: Choice::new(system, parts.metric),
        snapshot_start: system.bounded(parts.snapshot_start, &day),
        first: system.bounded(parts.first, &day),
        last: system.bounded(parts.last, &day),
    };
    let from_the_top = [
        (system.bounded(parts.nonce, &Bound::bits(NONCE_BITS)), NONCE_BITS),
        (system.bounded(parts.epsilon, &Bound::bits(EPSILON_BITS)), EPSILON_BITS),
        (wires.snapshot_start.clone(), DAY_BITS),
        (wires.first.clone(), DAY_BITS),
        (wires.last.clone(), DAY_BITS),
        (wires.metric.map(|metric| metric.code().into()), CODE_BITS),
        (wires.statistic.map(|statistic| statistic.code().into()), CODE_BITS),
    ];
    let append = |packed: Wire, (part, width): &(Wire, usize)| packed * power_of_two(*width) + part;
    system.enforce_equal(from_the_top.iter().fold(Wire::ZERO, append), request.clone());
    wires
}

/// A bit for each value of `T`, of which exactly one is set.
pub(super) struct Choice<T>(Vec<Wire>, PhantomData<T>);

impl<T: Coded> Choice<T> {
    fn new(system: &mut System, code: u8) -> Self {
        let bits: Vec<_> = T::ALL.iter().map(|option| system.bit(option.code() == code)).collect();
        system.enforce_equal(bits.iter().cloned().sum(), Wire::one());
        Self(bits, PhantomData)
    }

    /// Each value with its bit, in order of code.
    pub(super) fn options(&self) -> impl Iterator<Item = (T, &Wire)> {
        T::ALL.iter().copied().zip(&self.0)
    }

    /// 1 if `option` is the one chosen, else 0.
    pub(super) fn is(&self, option: T) -> &Wire {
        &self.0[usize::from(option.code())]
    }

    /// The `constant` of the value chosen.
    pub(super) fn map(&self, constant: impl Fn(T) -> Fr) -> Wire {
        self.options().map(|(option, bit)| bit.clone() * constant(option)).sum()
    }
}
