//! A prover who lies about one thing at a time, and the rule that stops each lie.

mod boundaries;

use ark_ff::{AdditiveGroup, Field, PrimeField};
use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_model::{Cutoffs, Model, Shape};
use twinmarket_privacy::{COIN_BITS, band_threshold};
use twinmarket_protocol::{
    Coded, Day, Epsilon, Feature, Generation, ModelRequest, ModelStatement, Set, Window,
};

use super::*;
use crate::{LockedAnswer, Opening, Weights, field, lock::pads};

const PERSON: [Option<i32>; 9] =
    [Some(7_000), Some(81), None, Some(380), Some(-30), Some(11), Some(61), Some(1), Some(0)];
const AGE: usize = Feature::Age as usize;
const ABSENT: usize = Feature::RestingHeartRate as usize;
const GENERATIONS: [Generation; 2] = [Generation::First, Generation::Second];
const BAND_AT: Option<Epsilon> = Some(Epsilon::MIN);

struct Attempt {
    statement: ModelStatement,
    witness: Witness,
    locked: LockedAnswer,
}

fn weights(parameter: impl FnMut(usize) -> f32) -> Weights {
    let shape = Shape::new(Feature::ALL.to_vec(), 16).unwrap();
    let parameters = (0..shape.parameter_count()).map(parameter).collect();
    Weights::of(&Model::new(shape, Cutoffs::default(), parameters).unwrap()).unwrap()
}

fn sample_weights() -> Weights {
    let mut rng = StdRng::seed_from_u64(1);
    weights(|_| rng.gen_range(-0.5..0.5))
}

impl Attempt {
    fn new(weights: &Weights, person: [Option<i32>; 9], epsilon: Option<Epsilon>) -> Self {
        Self::of(Generation::Second, weights, person, epsilon)
    }

    fn of(
        generation: Generation,
        weights: &Weights,
        person: [Option<i32>; 9],
        epsilon: Option<Epsilon>,
    ) -> Self {
        let range = Window::new(Day::MIN, Day::MIN).unwrap();
        let feature = |name| person[name as usize];
        let opening = match generation {
            Generation::First => Opening::new(range, |_, _| Some(1), feature),
            _ => Opening::with_leaves(range, |_, _| Some(1), feature, Set::EMPTY),
        };
        let opening = opening.unwrap();
        let threshold = epsilon.map_or(0, band_threshold);
        let request = ModelRequest { model: weights.terms(), epsilon, threshold, nonce: [9; 16] };
        let order_tag = field::to_scalar(77.into());
        let answer = opening.model_answer(weights, &request, order_tag).unwrap();
        let (snapshot, confirmation) = (opening.commitment(), answer.locked.confirmation());
        Self {
            statement: ModelStatement {
                snapshot,
                request,
                order_tag,
                confirmation,
                key: answer.key,
            },
            witness: Witness::new(&opening, weights, &request, &answer.locked),
            locked: answer.locked,
        }
    }

    fn honest(epsilon: Option<Epsilon>) -> Self {
        Self::new(&sample_weights(), PERSON, epsilon)
    }

    fn inputs(&self) -> [Fr; PUBLIC_INPUTS] {
        self.statement.public_inputs().map(field::from_scalar)
    }

    fn system(&self) -> System {
        build(self.inputs(), &self.witness)
    }

    /// Has the buyer confirm other numbers.
    fn relock(&mut self, change: impl FnOnce(&mut [i64; 2])) {
        let pads = pads(Domain::ModelPads, self.statement.key, self.statement.order_tag);
        let mut numbers = self.locked.open(pads).unwrap();
        change(&mut numbers);
        self.statement.confirmation =
            LockedAnswer::lock(numbers, pads, self.locked.blinding).confirmation();
    }
}

fn broken_by(epsilon: Option<Epsilon>, lie: impl FnOnce(&mut Attempt)) -> Vec<Rule> {
    let mut attempt = Attempt::honest(epsilon);
    lie(&mut attempt);
    attempt.system().broken_rules()
}

/// The first rule that a band breaks after `lie`.
fn first_broken_by(lie: impl FnOnce(&mut Witness)) -> Rule {
    broken_by(BAND_AT, |attempt| lie(&mut attempt.witness))[0]
}

/// Deployed keys fit only this circuit. A change here needs a new version of the proving key.
#[test]
fn the_shape_is_pinned_and_the_same_for_every_witness() {
    let pins = [
        "1bade9925ffc8090584d6978451a2970b5c8ed3b8455295d7323850df994532c",
        "0faabcad9b65d6fb67d5931dbe2b9707013ef0baa3764080d7af14a314307ddb",
    ];
    for ((generation, pinned), size) in GENERATIONS.into_iter().zip(pins).zip(SIZES) {
        let blank = build([Fr::ZERO; PUBLIC_INPUTS], &Witness::blank(generation));
        let shape = (blank.constraint_count(), blank.values().len());
        assert_eq!((shape, blank.fingerprint().as_str()), (size, pinned));
        for epsilon in [None, BAND_AT] {
            let attempt = Attempt::of(generation, &sample_weights(), PERSON, epsilon);
            assert_eq!(attempt.system().fingerprint(), pinned);
        }
    }
}

#[test]
fn the_largest_weights_at_the_ends_of_the_ranges_satisfy_it() {
    // The first 160 parameters are the hidden layer's, and the next 16 lead to low risk.
    let to_low = |index| (160..176).contains(&index) || index == 192;
    let cases = [
        (4.0, 4.0, i32::MAX, 100),
        (4.0, -4.0, i32::MAX, 0),
        (-4.0, 4.0, i32::MIN, 100),
        (-4.0, -4.0, i32::MAX, 0),
    ];
    for (hidden, output, value, score) in cases {
        let weights = weights(|index| match index {
            ..160 => hidden,
            _ if to_low(index) => -output,
            _ => output,
        });
        for epsilon in [None, BAND_AT, Some(Epsilon::MAX)] {
            let attempt = Attempt::new(&weights, [Some(value); 9], epsilon);
            assert_eq!((attempt.witness.score, attempt.system().broken_rules()), (score, vec![]));
        }
    }
}

#[test]
fn no_variable_can_change_alone() {
    for (generation, epsilon) in GENERATIONS.into_iter().flat_map(|it| [(it, None), (it, BAND_AT)])
    {
        let system = Attempt::of(generation, &sample_weights(), PERSON, epsilon).system();
        assert_eq!((system.broken_rules(), system.loose_variables()), (vec![], vec![]));
    }
}

#[test]
fn each_public_input_is_bound() {
    let attempt = Attempt::honest(BAND_AT);
    for (index, rule) in [SNAPSHOT, REQUEST, WEIGHTS, ANSWER, ANSWER, ANSWER].iter().enumerate() {
        let mut inputs = attempt.inputs();
        inputs[index] += Fr::ONE;
        assert_eq!(build(inputs, &attempt.witness).broken_rules().first(), Some(rule));
    }
}

#[test]
fn no_part_of_the_request_can_change() {
    assert_eq!(first_broken_by(|witness| witness.request.threshold -= 1), REQUEST);
    assert_eq!(first_broken_by(|witness| witness.request.reads[AGE] = false), REQUEST);
    assert_eq!(first_broken_by(|witness| witness.request.detail = 1), REQUEST);
}

#[test]
fn no_part_of_the_model_can_change() {
    assert_eq!(first_broken_by(|witness| witness.network.units[0].weights[0] += 1), WEIGHTS);
    assert_eq!(first_broken_by(|witness| witness.network.units[15].bias -= 1), WEIGHTS);
    assert_eq!(first_broken_by(|witness| witness.network.units[7].lowers_risk ^= true), WEIGHTS);
    assert_eq!(first_broken_by(|witness| witness.network.bias += 1), WEIGHTS);
    assert_eq!(first_broken_by(|witness| witness.cutoffs[0] += 1), WEIGHTS);
    assert_eq!(first_broken_by(|witness| witness.cutoffs[1] += 1), WEIGHTS);
}

#[test]
fn a_features_value_and_presence_cannot_change() {
    assert_eq!(first_broken_by(|witness| witness.features[AGE].offset += Fr::ONE), SNAPSHOT);
    assert_eq!(first_broken_by(|witness| witness.features[ABSENT].presence = Fr::ONE), SNAPSHOT);
}

#[test]
fn every_feature_is_bound_to_the_commitment_of_either_generation() {
    for (generation, feature) in GENERATIONS.into_iter().flat_map(|it| (0..9).map(move |n| (it, n)))
    {
        let mut attempt = Attempt::of(generation, &sample_weights(), [None; 9], BAND_AT);
        attempt.witness.features[feature].presence = Fr::ONE;
        assert_eq!(attempt.system().broken_rules()[0], SNAPSHOT);
    }
}

#[test]
fn a_slot_has_one_reading() {
    // Each of these packs to the code of age 61, which is 123.
    let half = Fr::from(123) / Fr::from(2);
    for (presence, offset, rule) in [(3, 60.into(), PRESENCE), (0, half, VALUE)] {
        let parts = witness::FeatureParts { presence: presence.into(), offset };
        assert_eq!(first_broken_by(|witness| witness.features[AGE] = parts), rule);
    }
    assert_eq!(first_broken_by(|witness| witness.features[ABSENT].offset = Fr::ONE), PRESENCE);
}

#[test]
fn a_feature_that_the_request_does_not_name_cannot_be_read() {
    let mut hidden = PERSON;
    hidden[0] = None;
    let person = [&[Some(40_000)], &PERSON[1..]].concat().try_into().unwrap();
    let [mut attempt, without] =
        [person, hidden].map(|person| Attempt::new(&sample_weights(), person, None));
    assert_ne!(attempt.witness.score, without.witness.score);

    // The entry leaves steps out, though its weights read them.
    attempt.statement.request.model.features = Feature::ALL[1..].iter().copied().collect();
    attempt.witness.request.reads[0] = false;
    let Witness { noise_secret, .. } = attempt.witness;
    let [snapshot, request, model, ..] = attempt.inputs();
    let element =
        crate::poseidon::hash(Domain::BandCoin, &[noise_secret, snapshot, request, model]);
    attempt.witness.coin = element.into_bigint().0[0] % (1 << COIN_BITS);
    assert!(attempt.system().broken_rules().contains(&SCORE));

    (attempt.witness.inactive, attempt.witness.score) =
        (without.witness.inactive, without.witness.score);
    attempt.relock(|numbers| numbers[0] = without.witness.score.into());
    assert_eq!(attempt.system().broken_rules(), [""; 0]);
}

#[test]
fn a_relus_sign_cannot_change() {
    let inactive = Attempt::honest(None).witness.inactive;
    assert!(inactive.contains(&true) && inactive.contains(&false));
    for unit in 0..Weights::HIDDEN {
        assert_eq!(first_broken_by(|witness| witness.inactive[unit] ^= true), UNITS);
    }
}

#[test]
fn the_score_cannot_change() {
    for step in [-1, 1] {
        let broken = broken_by(None, |attempt| {
            attempt.witness.score = attempt.witness.score.strict_add_signed(step);
            attempt.relock(|numbers| numbers[0] += i64::from(step));
        });
        assert_eq!(broken, [SCORE]);
    }
}

#[test]
fn the_coin_cannot_change_or_come_from_the_element_plus_the_modulus() {
    for step in [1, Fr::MODULUS.0[0] % (1 << COIN_BITS)] {
        let lie = |witness: &mut Witness| witness.coin = (witness.coin + step) % (1 << COIN_BITS);
        assert_eq!(first_broken_by(lie), COIN);
    }
    assert_eq!(first_broken_by(|witness| witness.noise_secret += Fr::ONE), SNAPSHOT);
}

#[test]
fn neither_the_answer_nor_its_detail_can_change() {
    for epsilon in [None, BAND_AT] {
        for index in 0..2 {
            let lie = |attempt: &mut Attempt| attempt.relock(|numbers| numbers[index] ^= 1);
            assert_eq!(broken_by(epsilon, lie), [ANSWER]);
        }
    }
}
