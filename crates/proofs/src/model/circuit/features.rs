//! The snapshot's features: their ranges, their commitment, and the inputs that they give.

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Feature};

use super::{
    INPUTS, PRESENCE, SNAPSHOT, VALUE, Witness,
    witness::{Closed, FeatureParts},
};
use crate::{
    model::fixed::InputScale,
    r1cs::{Bound, System, Wire},
    slot::span,
};

/// The two parts of a [`crate::slot::Slot`].
pub(super) struct FeatureWires {
    presence: Wire,
    offset: Wire,
}

/// The ranges give each slot one reading, and bound every sum in the network.
pub(super) fn allocate(system: &mut System, claimed: &[FeatureParts]) -> Vec<FeatureWires> {
    let allocate_feature = |(feature, parts): (&Feature, &FeatureParts)| {
        system.rule(VALUE);
        let offset = system.bounded(parts.offset, &Bound::at_most(span(feature.range()).into()));
        system.rule(PRESENCE);
        let presence = system.bit(parts.presence);
        system.enforce(offset.clone(), Wire::one() - &presence, Wire::ZERO);
        FeatureWires { presence, offset }
    };
    Feature::ALL.iter().zip(claimed).map(allocate_feature).collect()
}

/// Enforces that `snapshot` holds `features`, and returns its noise secret. The days stay closed.
pub(super) fn open_snapshot(
    system: &mut System,
    snapshot: &Wire,
    features: &[FeatureWires],
    witness: &Witness,
) -> Wire {
    system.rule(SNAPSHOT);
    let code = |slot: &FeatureWires| slot.offset.clone() * Fr::from(2u8) + &slot.presence;
    let codes: Vec<_> = features.iter().map(code).collect();
    let noise_secret = system.variable(witness.noise_secret);
    let commitment = match &witness.closed {
        Closed::Flat(parts) => parts.commit(system, &codes, &noise_secret),
        Closed::Leaves(parts) => parts.commit(system, &codes, &noise_secret),
    };
    system.enforce_equal(commitment, snapshot.clone());
    noise_secret
}

/// The scaled features. One that the request does not name is 0 whatever its weights are, so a
/// registry entry that understates what its model reads gains nothing.
pub(super) fn inputs(system: &mut System, features: &[FeatureWires], reads: &[Wire]) -> Vec<Wire> {
    system.rule(INPUTS);
    let input = |((&feature, slot), reads): ((&Feature, &FeatureWires), &Wire)| {
        let InputScale { bottom, step } = InputScale::of(feature);
        let above_bottom = slot.offset.clone() * Fr::from(step);
        system.product(&(slot.presence.clone() * Fr::from(bottom) + &above_bottom), reads)
    };
    Feature::ALL.iter().zip(features).zip(reads).map(input).collect()
}
