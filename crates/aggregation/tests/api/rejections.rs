//! Bad input, from a caller, a participant, the other aggregator or storage.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_aggregation::{Error, Scheme, Side};

use crate::{CONTEXT, KEY, NONCE, Pair, SIDES, check};

const VALUES: [i64; 3] = [-100, 7, 100];

fn report() -> (Scheme, [Vec<u8>; 2]) {
    let scheme = Scheme::new(3, 100).expect("in range");
    let messages = scheme.split(CONTEXT, &NONCE, &VALUES).expect("in range");
    (scheme, messages)
}

#[test]
fn a_scheme_beyond_the_limits_is_refused() {
    for length in [0, (1 << 17) + 1, usize::MAX] {
        assert_eq!(Scheme::new(length, 1).unwrap_err(), Error::UnsupportedLength);
    }
    for bound in [0, (1 << 32) + 1, u64::MAX] {
        assert_eq!(Scheme::new(1, bound).unwrap_err(), Error::UnsupportedBound);
    }
}

#[test]
fn values_that_do_not_fit_are_not_split() {
    let (scheme, _) = report();
    for values in [&[][..], &[0; 2], &[0; 4]] {
        assert_eq!(scheme.split(CONTEXT, &NONCE, values), Err(Error::WrongLength));
    }
    for value in [101, -101, i64::MAX, i64::MIN] {
        assert_eq!(scheme.split(CONTEXT, &NONCE, &[0, value, 0]), Err(Error::OutOfRange));
    }
}

#[test]
fn a_report_made_under_a_larger_bound_is_rejected() {
    let (scheme, _) = report();
    let messages = Scheme::new(3, 127).unwrap().split(CONTEXT, &NONCE, &[0, 127, 0]).unwrap();
    assert_eq!(Pair::new(&scheme).judge(&check(&scheme, &NONCE, &messages)), Err(Error::Unproven));
}

#[test]
fn a_report_is_rejected_under_another_context_or_nonce() {
    let (scheme, messages) = report();
    let mut pair = Pair::new(&scheme);
    assert_eq!(pair.judge(&check(&scheme, &[0; 16], &messages)), Err(Error::Unproven));
    let replayed = scheme.split(b"round 6", &NONCE, &VALUES).unwrap();
    assert_eq!(pair.judge(&check(&scheme, &NONCE, &replayed)), Err(Error::Unproven));
}

#[test]
fn a_change_to_any_part_of_a_message_is_rejected_by_both_and_leaves_the_sum_alone() {
    let (scheme, messages) = report();
    let mut pair = Pair::new(&scheme);
    pair.add(&VALUES);
    for side in 0..2 {
        for at in (0..messages[side].len()).step_by(8) {
            let mut changed = messages.clone();
            changed[side][at] ^= 1;
            assert_eq!(pair.judge(&check(&scheme, &NONCE, &changed)), Err(Error::Unproven));
        }
    }
    assert_eq!(pair.total([0, 0]), VALUES);
}

/// Prio3 alone accepts a lie told to a side about its own part, which it works out anyway.
#[test]
fn every_lie_about_the_joint_randomness_is_rejected_by_both() {
    let (scheme, messages) = report();
    for lies in 1..16 {
        let mut changed = messages.clone();
        for (bit, (side, part)) in [(0, 0), (0, 32), (1, 0), (1, 32)].into_iter().enumerate() {
            changed[side][part] ^= (lies >> bit) & 1;
        }
        let verdict = Pair::new(&scheme).judge(&check(&scheme, &NONCE, &changed));
        assert_eq!(verdict, Err(Error::Unproven), "{lies:04b}");
    }
}

/// The case that would split Prio3's aggregators: the proof passes, and only the second side's
/// joint randomness is not the one that the two true parts give.
#[test]
fn a_passing_proof_with_one_false_part_is_rejected_by_both() {
    let (scheme, messages) = report();
    let mut lie = messages.clone();
    lie[1][0] ^= 1;
    let [_, misled] = check(&scheme, &NONCE, &lie);
    let mut checked = check(&scheme, &NONCE, &messages);
    checked[1].state = misled.state;
    checked[1].verifier[..64].copy_from_slice(&misled.verifier[..64]);
    assert_eq!(Pair::new(&scheme).judge(&checked), Err(Error::Unproven));
}

#[test]
fn a_message_or_verifier_of_the_wrong_size_is_malformed() {
    let (scheme, messages) = report();
    for (at, side) in SIDES.into_iter().enumerate() {
        let (whole, for_other) = (&messages[at], &messages[1 - at]);
        for message in [&[][..], &whole[1..], &[whole, &[0][..]].concat(), for_other] {
            let refusal = scheme.check(side, &KEY, CONTEXT, &NONCE, message).unwrap_err();
            assert_eq!(refusal, Error::MalformedReport);
        }
        for length in [0, 64, 96, scheme.verifier_len() - 1, scheme.verifier_len() + 1] {
            let mut checked = check(&scheme, &NONCE, &messages);
            checked[at].verifier.resize(length, 0);
            assert_eq!(Pair::new(&scheme).judge(&checked), Err(Error::MalformedReport));
        }
    }
}

#[test]
fn a_state_of_another_report_or_side_is_not_blamed_on_the_participant() {
    let (scheme, messages) = report();
    let [first, second] = check(&scheme, &NONCE, &messages);
    let [other, _] = check(&scheme, &NONCE, &report().1);
    for state in [&other.state[..], &second.state, &[]] {
        let verdict =
            scheme.sum(Side::First).add(CONTEXT, state, [&first.verifier, &second.verifier]);
        assert_eq!(verdict, Err(Error::WrongState));
    }
}

#[test]
fn a_bad_share_count_or_sigma_is_refused() {
    let (scheme, _) = report();
    let good = [0; 24];
    for bad in [&[][..], &[0; 23], &[0; 32], &[0xFF; 24]] {
        assert_eq!(scheme.combine([bad, &good], 1), Err(Error::MalformedShare));
        assert_eq!(scheme.combine([&good, bad], 1), Err(Error::MalformedShare));
    }
    assert_eq!(scheme.combine([&good; 2], Scheme::MOST_REPORTS + 1), Err(Error::TooManyReports));
    assert_eq!(scheme.sum(Side::First).release(Scheme::MOST_SIGMA + 1), Err(Error::TooMuchNoise));
}

#[test]
fn garbage_is_never_accepted_and_never_panics() {
    let mut rng = StdRng::seed_from_u64(2);
    // Mostly of the right length, or it would not get past the decoder.
    let mut like = |model: &[u8]| -> Vec<u8> {
        let length =
            if rng.gen_bool(0.8) { model.len() } else { rng.gen_range(0..2 * model.len()) };
        let fill = [None, None, Some(0), Some(0xFF)][rng.gen_range(0..4)];
        (0..length).map(|_| fill.unwrap_or_else(|| rng.r#gen())).collect()
    };
    let (scheme, messages) = report();
    let honest = check(&scheme, &NONCE, &messages);
    for at in [0, 1].repeat(1_000) {
        let mut sum = scheme.sum(SIDES[at]);
        if let Ok(own) = scheme.check(SIDES[at], &KEY, CONTEXT, &NONCE, &like(&messages[at])) {
            let mut verifiers = honest.each_ref().map(|side| side.verifier.as_slice());
            verifiers[at] = &own.verifier;
            assert_eq!(sum.add(CONTEXT, &own.state, verifiers), Err(Error::Unproven));
        }
        let [first, second] = honest.each_ref().map(|side| like(&side.verifier));
        assert!(sum.add(CONTEXT, &like(&honest[at].state), [&first, &second]).is_err());
        if let Ok(total) = scheme.combine([&like(&[0; 24]), &like(&[0; 24])], 5) {
            assert_eq!(total.len(), 3);
        }
    }
}
