//! Layouts that are stored or on chain, and so must never change.
//!
//! The expected hashes come from tests/reference, a separate implementation in Python.

use twinmarket_privacy::Totals;
use twinmarket_proofs::{Error, LockedAnswer, ModelAnswer, Opening, noise_table_hash};
use twinmarket_protocol::{Band, Detail, Feature, Metric, Scalar, Statistic};

use crate::fixtures::*;

const SLOTS_AT: usize = 74;
const FEATURES_AT: usize = SLOTS_AT + 4 * 6 * 366;

fn in_hex(scalar: Scalar) -> String {
    hex::encode(scalar.to_bytes())
}

#[test]
fn the_commitment_is_pinned() {
    assert_eq!(
        in_hex(fixed_sample().commitment()),
        "2a9ec536f76ba3eace31d547eff9c90ac0145838d9ccd1816b53cb239485fcae"
    );
}

#[test]
fn an_answer_is_pinned() {
    let (opening, request) = (fixed_sample(), request(Statistic::Mean, Metric::Mood, 10, 99));
    assert_eq!(
        in_hex(noise_table_hash(request.aggregate, request.epsilon)),
        "0a653ba018f91fb65dec204d09d292bb6e9e39cdd5a01b5a7b3ec79747c408d4"
    );
    assert_eq!(opening.noise(&request), Ok(Totals { sum: 1_433, count: 7 }));

    let answer = opening.answer(&request, scalar(77)).unwrap();
    assert_eq!(
        in_hex(answer.key),
        "2e0543c0a0c95e682841cce92f25a6d4001d2f522b86941e64f77d788477e1d4"
    );
    let locked = concat!(
        "0eb9f3bb18e7b978e238d4e477668ccc43c7f4bb57c42d7cc84c968d34dd33a9",
        "2e2fb5e58034bffb9a8a14f0705c844d1a8d319971e3cc2cf318a0cda4c90f5a",
        "0c850d5a9133a6675be5ceab1ef0b2c3f6339fd79845f7d18524f6fcfc4d035c",
    );
    assert_eq!(hex::encode(answer.locked.to_bytes()), locked);
    assert_eq!(LockedAnswer::from_bytes(&hex::decode(locked).unwrap()), Ok(answer.locked));
    assert_eq!(
        in_hex(answer.locked.confirmation()),
        "0de5bfac7d42055249945e3917e2dabe0029a5bd28a45cd7362d336a673c2ca9"
    );
}

#[test]
fn a_models_commitment_and_answers_are_pinned() {
    let (opening, weights) = (fixed_sample(), sample_weights());
    assert_eq!(
        in_hex(weights.terms().commitment),
        "183cb39b3f459c5f607c394b9a1ee56e1ea0f80db66c417a8351e859a858244d"
    );
    for (detail, expected, key, confirmation) in [
        (
            Detail::Band,
            ModelAnswer::Band(Band::Medium),
            "2836db54a9386b075fcb6c05a16c9935b1c3a9a9d614feb66b0e6ffa7ed4a090",
            "1045538e9759047e23b546fd0499c7f9fb4c5e953f050d18ce920b4f9cf1a525",
        ),
        (
            Detail::Score,
            ModelAnswer::Score(9),
            "1317a573d46c712f88125d01ea9f85f2c1d17d8534892cc7f036db1434dcf3a2",
            "0d771d8a016e63a20b8520830abb7fc73b95c7d320822fc5a08de31f7420c831",
        ),
    ] {
        let answer =
            opening.model_answer(&weights, &model_request(&weights, detail), scalar(77)).unwrap();
        assert_eq!(in_hex(answer.key), key);
        assert_eq!(in_hex(answer.locked.confirmation()), confirmation);
        assert_eq!(answer.locked.unlock_model(answer.key, scalar(77), detail), Ok(expected));
    }
}

#[test]
fn the_stored_opening_is_pinned() {
    let value = |metric, _| (metric == Metric::HeartRate).then_some(31);
    let feature = |feature| (feature == Feature::Age).then_some(500);
    let bytes = Opening::new(window(0, 1), value, feature).unwrap().to_bytes();
    assert_eq!(hex::encode(&bytes[..10]), "000100004e2000004e21");

    let mut codes = [0u32; 6 * 366 + 9];
    (codes[366], codes[367], codes[6 * 366 + 6]) = (3, 3, 241);
    assert_eq!(&bytes[SLOTS_AT..], codes.map(u32::to_be_bytes).as_flattened());
}

#[test]
fn a_damaged_opening_is_refused() {
    let bytes = sample().to_bytes();
    let malformed = Error::Malformed("snapshot");
    for length in [0, 1, 2, 9, 73, bytes.len() - 1] {
        assert_eq!(Opening::from_bytes(&bytes[..length]).unwrap_err(), malformed);
    }
    assert_eq!(Opening::from_bytes(&[bytes.as_slice(), &[0]].concat()).unwrap_err(), malformed);

    for (damage, at, word) in [
        ("a day past the calendar", 2, u32::MAX),
        ("a range that runs backwards", 6, START - 1),
        ("a range of 367 days", 6, START + 366),
        ("a secret past the modulus", 10, u32::MAX),
        ("a blinding past the modulus", 42, u32::MAX),
        ("a value with no presence", SLOTS_AT, 2),
        ("40,001 steps", SLOTS_AT, 80_003),
        ("a value past the range's last day", SLOTS_AT + 4 * 300, 1),
        ("an incident of 2", FEATURES_AT + 4 * 8, 5),
    ] {
        let mut damaged = bytes.clone();
        damaged[at..at + 4].copy_from_slice(&word.to_be_bytes());
        assert_eq!(Opening::from_bytes(&damaged).unwrap_err(), malformed, "{damage}");
    }
}

#[test]
fn a_later_version_of_an_opening_is_named() {
    let refusal = Opening::from_bytes(&[0, 3, 0xff]).unwrap_err();
    assert_eq!(refusal, Error::UnknownVersion { what: "snapshot", version: 3 });
}

#[test]
fn a_damaged_locked_answer_is_refused() {
    for bytes in [&[][..], &[0; 95], &[0; 97], &[0xff; 96]] {
        assert_eq!(LockedAnswer::from_bytes(bytes), Err(Error::Malformed("locked answer")));
    }
}
