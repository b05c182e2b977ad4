//! A model's proof, ready to be timed.

use anyhow::Result;
use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_federation::Config;
use twinmarket_model::{Cutoffs, Model, Shape};
use twinmarket_proofs::{ModelProvingKey, Opening, Weights};
use twinmarket_protocol::{Epsilon, ModelRequest, ModelStatement, Scalar};

/// Each call proves a band from the default network, with random weights.
pub fn prover(opening: Opening) -> Result<impl Fn() -> Result<()>> {
    let Config { features, hidden, .. } = Config::default();
    let shape = Shape::new(features, hidden)?;
    let mut random = StdRng::from_entropy();
    let parameters = (0..shape.parameter_count()).map(|_| random.gen_range(-1.0..1.0)).collect();
    let weights = Weights::of(&Model::new(shape, Cutoffs::default(), parameters)?)?;
    let threshold = twinmarket_privacy::band_threshold(Epsilon::ONE);
    let request = ModelRequest {
        model: weights.terms(),
        epsilon: Some(Epsilon::ONE),
        threshold,
        nonce: [7; 16],
    };
    let answer = opening.model_answer(&weights, &request, Scalar::ZERO)?;
    let statement = ModelStatement {
        snapshot: opening.commitment(),
        request,
        order_tag: Scalar::ZERO,
        confirmation: answer.locked.confirmation(),
        key: answer.key,
    };
    let key = ModelProvingKey::generate(opening.generation())?;
    Ok(move || Ok(key.prove(&opening, &weights, &statement).map(drop)?))
}
