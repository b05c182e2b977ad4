//! Opening the commitment of `leaves.rs`: to one measure's days, or to a model's features.

use ark_bn254::Fr;
use twinmarket_protocol::Coverage;
use zeroize::Zeroize;

use super::{
    SNAPSHOT, Witness,
    days::{DayWires, dot},
    request::RequestWires,
};
use crate::{
    Opening,
    leaves::{GROUP, LEAVES, Leaves, NEAR},
    poseidon::Domain,
    r1cs::{System, Wire},
    slot::{SLOT_BITS, SLOTS_PER_ELEMENT},
};

/// What the rest of the circuit needs from the commitment.
pub(super) struct Opened {
    pub(super) noise_secret: Wire,
    pub(super) day_count: Wire,
    /// The four bits of coverage of the measure asked.
    pub(super) floor_code: Wire,
}

/// Enforces that `snapshot` holds `days` for the measure asked. All else stays closed.
pub(super) fn open(
    system: &mut System,
    snapshot: &Wire,
    asked: &RequestWires,
    days: &[DayWires],
    witness: &Witness,
) -> Opened {
    system.rule(SNAPSHOT);
    let code = |day: &DayWires| day.level.clone() * Fr::from(2u8) + &day.presence;
    let pack = |days: &[DayWires]| Wire::from_digits(days.iter().map(code), SLOT_BITS);
    let packed: Vec<_> = days.chunks(SLOTS_PER_ELEMENT).map(pack).collect();
    let days_hash = system.hash(Domain::Levels, &packed);
    let [mean, blinding] = [witness.mean, witness.leaf_blinding].map(|it| system.variable(it));
    let leaf = system.hash(Domain::Leaf, &[days_hash, mean, blinding]);

    // One group is hashed: the one that has the leaf, or for one of the first six the first.
    let (near_asked, far_asked) = asked.measure.split_at(NEAR);
    let (in_first, in_second) = far_asked.split_at(GROUP);
    let near = witness.near.map(|it| system.variable(it));
    let members = witness.group.map(|it| system.variable(it));
    let member_asked = in_first.iter().zip(in_second).map(|(first, second)| first.clone() + second);
    let places_asked = near_asked.iter().cloned().chain(member_asked);
    for (place, is_asked) in near.iter().chain(&members).zip(places_asked) {
        system.enforce(place.clone() - &leaf, is_asked, Wire::ZERO);
    }
    let (hashed, other) =
        (system.hash(Domain::Group, &members), system.variable(witness.other_group));
    let swap = system.product(&(other.clone() - &hashed), &in_second.iter().cloned().sum());
    let groups = [hashed + &swap, other - &swap];

    let noise_secret = system.variable(witness.noise_secret);
    let facts = witness.facts.map(|it| system.variable(it));
    let floors: Vec<_> =
        (0..LEAVES).map(|leaf| system.number(witness.floor_code(leaf), Coverage::BITS)).collect();
    let coverage = Wire::from_digits(floors.iter().cloned(), Coverage::BITS);
    let day_count = system.variable(witness.day_count);

    let outer = [coverage, asked.snapshot_start.clone(), day_count.clone()];
    let commitment = commit(system, &near, &groups, &noise_secret, &facts, outer);
    system.enforce_equal(commitment, snapshot.clone());
    Opened { noise_secret, day_count, floor_code: dot(system, &floors, &asked.measure) }
}

/// `outer` is the coverage, the first day and the number of days.
fn commit(
    system: &mut System,
    near: &[Wire],
    groups: &[Wire],
    noise_secret: &Wire,
    facts: &[Wire],
    outer: [Wire; 3],
) -> Wire {
    let secrets = [std::slice::from_ref(noise_secret), facts].concat();
    let secret_leaf = system.hash(Domain::SecretLeaf, &secrets);
    let root = system.hash(Domain::Root, &[near, groups, &[secret_leaf]].concat());
    system.hash(Domain::Commitment, &[&[root], &outer[..]].concat())
}

/// What the model's circuit leaves closed.
#[derive(Default, Zeroize)]
pub(crate) struct LeafParts {
    pub(crate) days_hashes: [Fr; NEAR],
    pub(crate) blindings: [Fr; NEAR],
    groups: [Fr; 2],
    outer: [Fr; 3],
}

impl LeafParts {
    pub(crate) fn new(opening: &Opening, leaves: &Leaves) -> Self {
        let range = opening.range();
        Self {
            days_hashes: std::array::from_fn(|leaf| leaves.days_hashes[leaf]),
            blindings: std::array::from_fn(|leaf| leaves.blindings[leaf]),
            groups: leaves.tree(&opening.features, opening.noise_secret).groups(),
            outer: [
                leaves.coverage.bits().into(),
                range.first().number().into(),
                range.day_count().into(),
            ],
        }
    }

    /// The commitment to a snapshot with the codes of these features, and this noise secret.
    pub(crate) fn commit(&self, system: &mut System, features: &[Wire], secret: &Wire) -> Wire {
        let (means, facts) = features.split_at(NEAR);
        let near: [Wire; NEAR] = std::array::from_fn(|leaf| {
            let [days_hash, blinding] =
                [self.days_hashes[leaf], self.blindings[leaf]].map(|it| system.variable(it));
            system.hash(Domain::Leaf, &[days_hash, means[leaf].clone(), blinding])
        });
        let groups = self.groups.map(|it| system.variable(it));
        let outer = self.outer.map(|it| system.variable(it));
        commit(system, &near, &groups, secret, facts, outer)
    }
}
