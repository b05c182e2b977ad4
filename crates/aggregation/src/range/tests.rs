//! The specialised steps against `prio`'s own.

use prio::field::{FieldElement, NttFriendlyFieldElement};

use super::*;

/// Lengths and bounds that give whole and partial last chunks, and spare roots or none.
fn circuits() -> impl Iterator<Item = Range> {
    let small = (1..=40).flat_map(|length| [(length, 2), (length, 200)]);
    let large = [(130, 1 << 20), (31, 1 << 33), (1_000, 1 << 20), (10_000, 1 << 20)];
    small.chain(large).map(|(length, most)| Range::new(length, most).unwrap())
}

fn random(length: usize) -> Vec<Field64> {
    Field64::random_vector(length)
}

#[test]
fn proofs_are_those_of_prio() {
    for range in circuits() {
        let input = random(range.input_len());
        let (seeds, joint) = (random(range.prove_rand_len()), random(range.joint_rand_len()));
        let theirs = range.generic.prove(&input, &seeds, &joint).unwrap();
        assert!(range.prove(&input, &seeds, &joint).unwrap() == theirs, "{:?}", range.generic);
    }
}

#[test]
fn verifier_shares_are_those_of_prio() {
    for range in circuits() {
        let (input, proof) = (random(range.input_len()), random(range.proof_len()));
        let joint = random(range.joint_rand_len());
        let odd_gadget_root = Field64::root(range.gadget_roots.count().ilog2() as usize).unwrap();
        for point in [random(1)[0], Field64::zero(), odd_gadget_root] {
            let theirs = range.generic.query(&input, &proof, &[point], &joint, 2).unwrap();
            let ours = range.query(&input, &proof, &[point], &joint, 2).unwrap();
            assert!(ours == theirs, "{:?}", range.generic);
        }
    }
}

#[test]
fn a_query_that_would_reveal_an_input_is_refused() {
    let range = Range::new(130, 1 << 20).unwrap();
    let (input, proof) = (random(range.input_len()), random(range.proof_len()));
    let root = Field64::root(range.wire_roots.count().ilog2() as usize).unwrap();
    assert!(range.query(&input, &proof, &[root], &random(range.joint_rand_len()), 2).is_err());
}

#[test]
fn a_well_made_proof_passes_only_for_bits() {
    let range = Range::new(5, 200).unwrap();
    let passes = |input: &[Field64]| {
        let (joint, point) = (random(range.joint_rand_len()), random(1));
        let proof = range.prove(input, &random(range.prove_rand_len()), &joint).unwrap();
        let halve = |all: &[Field64]| all.iter().map(|&x| x * Field64::half()).collect::<Vec<_>>();
        let share = range.query(&halve(input), &halve(&proof), &point, &joint, 2).unwrap();
        range.decide(&share.iter().map(|&x| x + x).collect::<Vec<_>>()).unwrap()
    };
    let bits = range.encode_measurement(&vec![0, 1, 127, 128, 200]).unwrap();
    assert!(passes(&bits));
    for place in 0..bits.len() {
        let mut input = bits.clone();
        input[place] = 2.into();
        assert!(!passes(&input));
    }
}
