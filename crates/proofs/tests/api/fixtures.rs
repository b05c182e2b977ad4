//! Snapshots, requests and keys that the tests share.

use std::sync::LazyLock;

use twinmarket_model::{Cutoffs, Model, Shape};
use twinmarket_privacy::{Totals, band_threshold};
use twinmarket_proofs::{Opening, ProvingKey, Verifier, Weights, noise_table_hash, setup};
use twinmarket_protocol::{
    Aggregate, Coded, Day, Detail, Epsilon, Feature, Metric, ModelRequest, Proof, Request, Scalar,
    Statement, Statistic, Window,
};

/// The number of every snapshot's first day.
pub const START: u32 = 20_000;

pub static KEY: LazyLock<ProvingKey> = LazyLock::new(|| setup().expect("keys"));
pub static VERIFIER: LazyLock<Verifier> =
    LazyLock::new(|| Verifier::new(&KEY.verifying_key()).expect("a valid key"));

/// A proof of a mean of mood over [`sample`].
pub static PROVEN: LazyLock<(Statement, Proof)> = LazyLock::new(|| {
    let opening = sample();
    let statement = statement(&opening, request(Statistic::Mean, Metric::Mood, 10, 99));
    (statement, KEY.prove(&opening, &statement).expect("a proof"))
});

/// The days from `first` to `last`, counted from [`START`].
pub fn window(first: u32, last: u32) -> Window {
    let day = |index| Day::from_number(START + index).expect("a day");
    Window::new(day(first), day(last)).expect("a window")
}

pub fn scalar(number: u8) -> Scalar {
    let mut bytes = [0; 32];
    bytes[31] = number;
    Scalar::from_bytes(bytes).expect("a small number")
}

/// Values scattered over the metric's range, with every fifth day missing.
pub fn sample_value(metric: Metric, day: Day) -> Option<i32> {
    let (index, code) = ((day.number() - START) as i32, i32::from(metric.code()));
    let (low, high) = metric.range().into_inner();
    ((index + code) % 5 != 0).then_some(low + (index * 7919 + code) % (high - low + 1))
}

/// 300 days of [`sample_value`], with fresh secrets.
pub fn sample() -> Opening {
    let features =
        [Some(8_000), Some(72), None, Some(430), Some(-15), Some(4), Some(52), Some(1), Some(0)];
    Opening::new(window(0, 299), sample_value, |feature| features[usize::from(feature.code())])
        .expect("an opening")
}

/// [`sample`] with a noise secret of bytes 0x11 and a blinding of bytes 0x22.
pub fn fixed_sample() -> Opening {
    let mut bytes = sample().to_bytes();
    bytes[10..42].fill(0x11);
    bytes[42..74].fill(0x22);
    Opening::from_bytes(&bytes).expect("an opening")
}

/// A request at ε = 1.
pub fn request(statistic: Statistic, metric: Metric, first: u32, last: u32) -> Request {
    Request {
        aggregate: Aggregate { statistic, metric, window: window(first, last) },
        snapshot_start: window(0, 0).first(),
        epsilon: Epsilon::from_hundredths(100).expect("in range"),
        nonce: [9; 16],
    }
}

/// The honest statement for the order with tag 77.
pub fn statement(opening: &Opening, request: Request) -> Statement {
    let answer = opening.answer(&request, scalar(77)).expect("an answer");
    Statement {
        snapshot: opening.commitment(),
        request,
        noise_table: noise_table_hash(request.aggregate, request.epsilon),
        order_tag: scalar(77),
        confirmation: answer.locked.confirmation(),
        key: answer.key,
    }
}

/// What the buyer unlocks, less the noise.
pub fn exact_totals(opening: &Opening, request: &Request) -> Totals {
    let answer = opening.answer(request, scalar(77)).expect("an answer");
    let noisy = answer.locked.unlock(answer.key, scalar(77)).expect("the right key");
    let noise = opening.noise(request).expect("noise");
    Totals { sum: noisy.sum - noise.sum, count: noisy.count - noise.count }
}

/// Reads four features, out of order, through three units. Its bands begin at 0.3 and 0.7.
pub fn sample_model() -> Model {
    let features = vec![Feature::Age, Feature::Steps, Feature::RestingHeartRate, Feature::Sex];
    let parameters = (0..23i16).map(|index| f32::from(index * 37 % 41 - 20) / 16.0).collect();
    let (shape, cutoffs) = (Shape::new(features, 3), Cutoffs::new(30, 70));
    Model::new(shape.expect("a shape"), cutoffs.expect("in order"), parameters).expect("a model")
}

pub fn sample_weights() -> Weights {
    Weights::of(&sample_model()).expect("narrow enough")
}

/// Gives everyone this score, with bands that begin at 0.4 and 0.6.
pub fn constant_weights(score: f32) -> Weights {
    let shape = Shape::new(vec![Feature::Age], 1).expect("a shape");
    let half_logit = (score / (1.0 - score)).ln() / 2.0;
    let model =
        Model::new(shape, Cutoffs::default(), vec![0., 0., 0., 0., -half_logit, half_logit]);
    Weights::of(&model.expect("a model")).expect("narrow enough")
}

/// A request for the score, or for the band at ε = 1.
pub fn model_request(weights: &Weights, detail: Detail) -> ModelRequest {
    let epsilon = Epsilon::from_hundredths(100).filter(|_| detail == Detail::Band);
    let threshold = epsilon.map_or(0, band_threshold);
    ModelRequest { model: weights.terms(), epsilon, threshold, nonce: [9; 16] }
}
