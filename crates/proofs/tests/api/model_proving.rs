//! Real proofs of models' answers, and what the prover and the verifier refuse.

use std::sync::LazyLock;

use twinmarket_proofs::{
    Error, ModelProvingKey, Opening, ProvingKey, Verifier, Weights, setup_model,
};
use twinmarket_protocol::{Detail, Epsilon, ModelRequest, ModelStatement};

use crate::fixtures::*;

static MODEL_KEY: LazyLock<ModelProvingKey> = LazyLock::new(|| setup_model().expect("keys"));
static MODEL_VERIFIER: LazyLock<Verifier> =
    LazyLock::new(|| Verifier::new(&MODEL_KEY.verifying_key()).expect("a valid key"));

fn honest(opening: &Opening, weights: &Weights, detail: Detail) -> ModelStatement {
    let (request, order_tag) = (model_request(weights, detail), scalar(77));
    let answer = opening.model_answer(weights, &request, order_tag).expect("an answer");
    let (snapshot, confirmation) = (opening.commitment(), answer.locked.confirmation());
    ModelStatement { snapshot, request, order_tag, confirmation, key: answer.key }
}

#[test]
fn one_stored_key_proves_bands_and_scores_of_different_models() {
    let key = ModelProvingKey::from_bytes(&MODEL_KEY.to_bytes()).unwrap();
    let empty = Opening::new(window(0, 0), |_, _| None, |_| None).unwrap();
    for (opening, weights, detail) in [
        (sample(), sample_weights(), Detail::Score),
        (empty, sample_weights(), Detail::Band),
        (sample(), constant_weights(0.999), Detail::Score),
    ] {
        let statement = honest(&opening, &weights, detail);
        let proof = key.prove(&opening, &weights, &statement).unwrap();
        assert!(MODEL_VERIFIER.verify_model(&statement, &proof));
    }
}

#[test]
fn a_proof_fits_no_other_statement() {
    let (opening, weights) = (sample(), sample_weights());
    let statement = honest(&opening, &weights, Detail::Band);
    let proof = MODEL_KEY.prove(&opening, &weights, &statement).unwrap();
    assert!(MODEL_VERIFIER.verify_model(&statement, &proof));

    let request = statement.request;
    let (mut other_weights, mut other_features) = (request, request);
    other_weights.model.commitment = constant_weights(0.5).terms().commitment;
    other_features.model.features = constant_weights(0.5).terms().features;
    let requests = [
        other_weights,
        other_features,
        ModelRequest { nonce: [8; 16], ..request },
        ModelRequest { epsilon: Some(Epsilon::MAX), ..request },
        ModelRequest { epsilon: None, ..request },
        ModelRequest { threshold: 0, ..request },
    ];
    let others = [
        ModelStatement { snapshot: sample().commitment(), ..statement },
        ModelStatement { order_tag: scalar(78), ..statement },
        ModelStatement { confirmation: scalar(1), ..statement },
        ModelStatement { key: scalar(1), ..statement },
    ];
    for other in
        requests.map(|request| ModelStatement { request, ..statement }).iter().chain(&others)
    {
        assert!(!MODEL_VERIFIER.verify_model(other, &proof), "{other:?}");
    }
}

#[test]
fn the_prover_names_what_is_not_its_own() {
    let (opening, weights) = (sample(), sample_weights());
    let honest = honest(&opening, &weights, Detail::Band);
    for (statement, part) in [
        (ModelStatement { snapshot: scalar(1), ..honest }, "snapshot"),
        (ModelStatement { order_tag: scalar(78), ..honest }, "key"),
        (ModelStatement { confirmation: scalar(1), ..honest }, "confirmation"),
    ] {
        let refusal = MODEL_KEY.prove(&opening, &weights, &statement);
        assert_eq!(refusal, Err(Error::WrongStatement(part)));
    }
    assert_eq!(MODEL_KEY.prove(&opening, &constant_weights(0.5), &honest), Err(Error::WrongModel));
}

#[test]
fn a_key_that_is_cut_short_or_for_the_other_circuit_is_refused() {
    let bytes = MODEL_KEY.to_bytes();
    let refusal = ModelProvingKey::from_bytes(&bytes[..bytes.len() - 1]).unwrap_err();
    assert_eq!(refusal, Error::Malformed("proving key for models"));
    assert_eq!(ProvingKey::from_bytes(&bytes).unwrap_err(), Error::Malformed("proving key"));
}
