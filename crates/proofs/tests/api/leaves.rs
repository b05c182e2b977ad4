//! The second generation's snapshot: its pinned layout, its excerpts, its coverage and its proofs.
//!
//! The expected hashes come from tests/reference, a separate implementation in Python.

use twinmarket_privacy::Totals;
use twinmarket_proofs::{
    Error, Excerpt, Opening, ProvingKey, Verifier, noise_table_for, proven_coverage,
};
use twinmarket_protocol::{
    Coded, Coverage, Day, Epsilon, Feature, Figure, FigureRequest, FigureStatement, Generation,
    Measure, Metric, OrderClaim, Quality, Query, Rule, Scalar, Set, Snapshot, Statistic,
};

use crate::fixtures::*;

const COVERAGE_AT: usize = 42;
const BLINDINGS_AT: usize = COVERAGE_AT + 16;
const SLOTS_AT: usize = BLINDINGS_AT + 32 * 32 + 1;

/// Mood and weight, scattered over their ranges, with every fifth day missing.
fn value(measure: Measure, day: Day) -> Option<i32> {
    let (index, code) = ((day.number() - START) as i32, i32::from(measure.code()));
    let (low, high) = measure.range().into_inner();
    let has_one = [Measure::MOOD, Measure::WEIGHT].contains(&measure) && (index + code) % 5 != 0;
    has_one.then_some(low + (index * 7919 + code) % (high - low + 1))
}

fn feature(feature: Feature) -> Option<i32> {
    [(Feature::Mood, -15), (Feature::Age, 52)].iter().find(|it| it.0 == feature).map(|it| it.1)
}

fn weight() -> Set<Measure> {
    Set::from_iter([Measure::WEIGHT])
}

fn fresh_leaves() -> Opening {
    Opening::with_leaves(window(0, 299), value, feature, weight()).expect("an opening")
}

/// With a noise secret of bytes 0x11, and for leaf n a blinding of bytes n + 1.
fn fixed_leaves() -> Opening {
    let mut bytes = fresh_leaves().to_bytes();
    bytes[10..COVERAGE_AT].fill(0x11);
    for (blinding, byte) in bytes[BLINDINGS_AT..].chunks_mut(32).zip(1..=32) {
        blinding.fill(byte);
    }
    Opening::from_bytes(&bytes).expect("an opening")
}

fn clamped_mood() -> FigureRequest {
    let rule = Rule::Mean(Some("-61:20".parse().expect("a clamp")));
    let figure = Figure::new(Measure::MOOD, rule, window(10, 99)).expect("a figure");
    let snapshot_start = window(0, 0).first();
    FigureRequest { figure, snapshot_start, epsilon: Epsilon::ONE, nonce: [9; 16] }
}

fn in_hex(scalar: Scalar) -> String {
    hex::encode(scalar.to_bytes())
}

#[test]
fn the_commitment_and_an_answer_are_pinned() {
    let opening = fixed_leaves();
    assert_eq!(
        in_hex(opening.commitment()),
        "073f807ed77817873a9a3131ec26828a52f28c4948670a37badd9f5f69d99d72"
    );
    let answer = opening.figure_answer(&clamped_mood(), scalar(77)).unwrap();
    assert_eq!(answer.locked.unlock(answer.key, scalar(77)), Ok(Totals { sum: 966, count: 73 }));
    assert_eq!(
        [answer.key, answer.locked.confirmation()].map(in_hex),
        [
            "02b6c10f3cee3f92d91411630bc4911c977b41cb2429e4aa55eec3b1fb9a8a91",
            "1cea990666796dd69080b0ca66cf90e35e68b6805d9319fefe9905d1e2aba2c8"
        ]
    );
}

#[test]
fn the_same_order_at_another_epsilon_has_another_key() {
    let opening = fresh_leaves();
    let [loose, sharp] = [Epsilon::MIN, Epsilon::MAX].map(|epsilon| {
        opening.figure_answer(&FigureRequest { epsilon, ..clamped_mood() }, scalar(77)).unwrap()
    });
    assert_eq!(sharp.locked.unlock(loose.key, scalar(77)), Err(Error::WrongKey));
}

#[test]
fn a_stored_opening_has_one_length_and_a_damaged_one_is_refused() {
    let bytes = fresh_leaves().to_bytes();
    let empty = Opening::with_leaves(window(0, 0), |_, _| None, |_| None, Set::EMPTY).unwrap();
    assert_eq!(empty.to_bytes().len(), bytes.len());

    let malformed = Error::Malformed("snapshot");
    for length in [2, COVERAGE_AT, SLOTS_AT, bytes.len() - 1] {
        assert_eq!(Opening::from_bytes(&bytes[..length]).unwrap_err(), malformed);
    }
    for (damage, at, word) in [
        ("a floor that is not met", BLINDINGS_AT - 4, 2),
        ("33 measures", SLOTS_AT - 1, 33 << 24),
        ("a level with no presence", SLOTS_AT, 2),
        ("a level of 17 bits", SLOTS_AT, 1 << 17 | 1),
        ("a value past the range's last day", SLOTS_AT + 4 * 300, 1),
    ] {
        let mut damaged = bytes.clone();
        damaged[at..at + 4].copy_from_slice(&u32::to_be_bytes(word));
        assert_eq!(Opening::from_bytes(&damaged).unwrap_err(), malformed, "{damage}");
    }
}

#[test]
fn an_opening_from_before_a_measure_was_added_has_the_same_commitment() {
    let (opening, row) = (fresh_leaves(), 4 * 366);
    let mut bytes = opening.to_bytes().to_vec();
    bytes[SLOTS_AT - 1] = 10;
    bytes.drain(SLOTS_AT + 10 * row..SLOTS_AT + Measure::ALL.len() * row);
    assert_eq!(Opening::from_bytes(&bytes).unwrap().commitment(), opening.commitment());
}

#[test]
fn an_excerpt_opens_the_commitment_and_holds_nothing_of_another_leaf() {
    let opening = fixed_leaves();
    let bytes = opening.excerpt(weight()).unwrap().to_bytes();
    let excerpt = Excerpt::from_bytes(&bytes).unwrap();
    assert_eq!((excerpt.commitment(), excerpt.measures()), (opening.commitment(), weight()));
    assert_eq!(excerpt.days_unlike(Measure::WEIGHT, |day| value(Measure::WEIGHT, day)), 0);
    assert_eq!(excerpt.days_unlike(Measure::WEIGHT, |_| None), 240);
    assert_eq!(excerpt.days_unlike(Measure::MOOD, |day| value(Measure::MOOD, day)), 300);
    assert!(!excerpt.has_feature(Feature::Mood, Some(-15)));

    // Beside the one leaf's slots there is room only for hashes, and no secret is among them.
    assert_eq!(bytes.len(), 60 + 32 * 32 + 4 * 367);
    let has = |byte: u8| bytes.windows(32).any(|word| word == [byte; 32]);
    assert_eq!(
        (1..=32).filter(|byte| has(*byte)).collect::<Vec<_>>(),
        [Measure::WEIGHT.code() + 1]
    );

    let mut changed = bytes.clone();
    changed[60 + 10 * 32 + 4 + 3] ^= 2;
    assert_ne!(Excerpt::from_bytes(&changed).unwrap().commitment(), opening.commitment());
    assert!(Excerpt::from_bytes(&bytes[..bytes.len() - 1]).is_err());
}

#[test]
fn an_empty_leaf_is_blinded_too() {
    let excerpts = [(); 2].map(|()| fresh_leaves().excerpt(Set::EMPTY).unwrap().to_bytes());
    let mut leaves: Vec<_> = excerpts.iter().flat_map(|bytes| bytes[60..].chunks(32)).collect();
    leaves.sort();
    leaves.dedup();
    assert_eq!(leaves.len(), 64);
}

#[test]
fn coverage_is_proven_only_for_its_own_commitment_and_range() {
    let opening = fresh_leaves();
    let quality = Quality::rounded_down(0);
    let snapshot = Snapshot { commitment: opening.commitment(), range: opening.range(), quality };
    let claim = opening.coverage_claim();
    let floors: Vec<_> = proven_coverage(&snapshot, claim).floors().collect();
    assert_eq!(floors, [(Measure::WEIGHT, 240)]);

    let shorter = Snapshot { range: window(0, 250), ..snapshot };
    assert_eq!(proven_coverage(&shorter, claim), Coverage::NONE);
    assert_eq!(proven_coverage(&snapshot, fresh_leaves().coverage_claim()), Coverage::NONE);
}

#[test]
fn a_stored_key_proves_figures_and_aggregates_of_its_own_generation_only() {
    let key = ProvingKey::generate(Generation::Second).unwrap().to_bytes();
    let key = ProvingKey::from_bytes(&key).unwrap();
    let verifier = Verifier::new(&key.verifying_key()).unwrap();
    let (opening, asked) = (fresh_leaves(), clamped_mood());
    let answer = opening.figure_answer(&asked, scalar(77)).unwrap();
    let figure = FigureStatement {
        snapshot: opening.commitment(),
        request: asked,
        noise_table: noise_table_for(Query::Figure(asked.figure), Some(asked.epsilon)),
        order_tag: scalar(77),
        confirmation: answer.locked.confirmation(),
        key: answer.key,
    };
    let proof = key.prove_figure(&opening, &figure).unwrap();
    assert!(verifier.verify_order(&OrderClaim::Figure(figure), &proof));

    let mean = request(Statistic::Mean, Metric::Mood, 10, 99);
    let aggregate = statement(&opening, mean);
    assert!(verifier.verify(&aggregate, &key.prove(&opening, &aggregate).unwrap()));
    assert!(!verifier.verify(&aggregate, &proof));

    let flat = sample();
    assert_eq!(KEY.prove(&opening, &aggregate), Err(Error::WrongGeneration));
    assert_eq!(key.prove(&flat, &statement(&flat, mean)), Err(Error::WrongGeneration));
    assert_eq!(flat.figure_answer(&asked, scalar(77)).unwrap_err(), Error::WrongGeneration);
}
