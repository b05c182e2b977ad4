//! Answering a model request from an opening, and reading that answer.
//!
//! ```text
//! model        = H(10; 14 packed elements)
//! coin         = the low 60 bits of H(11; noise secret, commitment, request, model)
//! key          = H(12; noise secret, commitment, request, model, order tag)
//! blinding     = H(13; noise secret, commitment, request, model, order tag)
//! 2 pads       = H(14; key, order tag)
//! locked       = (answer + first pad, detail + second pad, blinding)
//! confirmation = H(9; locked)
//! ```
//!
//! The detail is 0 for a band and 1 for a score. The answer is the score, or the score's band (0 to
//! 2) after randomized response with the coin.

use ark_ff::PrimeField;
use twinmarket_privacy::{COIN_BITS, band_threshold};
use twinmarket_protocol::{Band, Coded, Detail, ModelRequest, Scalar};
use zeroize::Zeroizing;

use super::{Weights, fixed::TOP_SCORE};
use crate::{
    Answer, Error, LockedAnswer, Opening, field,
    lock::pads,
    poseidon::{self, Domain},
};

pub(super) const BANDS: u8 = 3;

/// What the buyer of a model query learns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelAnswer {
    /// The band, after randomized response.
    Band(Band),
    /// The score in hundredths, from 0 to 100.
    Score(u8),
}

impl Opening {
    /// The model's answer to `request`, locked for the order with this tag. The same arguments
    /// always give the same answer, so answering again after a crash costs no more privacy.
    pub fn model_answer(
        &self,
        weights: &Weights,
        request: &ModelRequest,
        order_tag: Scalar,
    ) -> Result<Answer, Error> {
        if request.model != weights.terms() {
            return Err(Error::WrongModel);
        }
        if request.threshold != request.epsilon.map_or(0, band_threshold) {
            return Err(Error::WrongThreshold);
        }
        let detail = request.detail();
        let score = weights.network.score(&self.features);
        let released = match detail {
            Detail::Score => score,
            Detail::Band => {
                randomize(weights.cutoffs.band(score), self.band_coin(request), request.threshold)
            }
        };

        let [request, model, tag] =
            [request.to_scalar(), request.model.commitment, order_tag].map(field::from_scalar);
        let seed = Zeroizing::new([self.noise_secret, self.commitment, request, model, tag]);
        let key = field::to_scalar(poseidon::hash(Domain::ModelKey, &*seed));
        let blinding = poseidon::hash(Domain::ModelBlinding, &*seed);
        let numbers = [released, detail.code()].map(i64::from);
        let locked = LockedAnswer::lock(numbers, pads(Domain::ModelPads, key, order_tag), blinding);
        Ok(Answer { locked, key })
    }

    /// Whoever learns this and the answer has the true band.
    pub(super) fn band_coin(&self, request: &ModelRequest) -> u64 {
        let [request, model] =
            [request.to_scalar(), request.model.commitment].map(field::from_scalar);
        let seed = Zeroizing::new([self.noise_secret, self.commitment, request, model]);
        poseidon::hash(Domain::BandCoin, &*seed).into_bigint().0[0] & ((1 << COIN_BITS) - 1)
    }
}

/// The code of the band that `coin` turns `band` into, with no branch on either.
pub(super) fn randomize(band: Band, coin: u64, threshold: u64) -> u8 {
    let steps = 2 * u8::from(coin < 2 * threshold) - u8::from(coin < threshold);
    (band.code() + steps) % BANDS
}

impl LockedAnswer {
    /// A model's answer, if it is of this `detail` and was locked under `key` and `order_tag`.
    pub fn unlock_model(
        &self,
        key: Scalar,
        order_tag: Scalar,
        detail: Detail,
    ) -> Result<ModelAnswer, Error> {
        let [released, code] = self.open(pads(Domain::ModelPads, key, order_tag))?;
        let released = u8::try_from(released).ok().filter(|_| code == i64::from(detail.code()));
        let answer = match detail {
            Detail::Band => released.and_then(Band::from_code).map(ModelAnswer::Band),
            Detail::Score => {
                released.filter(|&score| usize::from(score) <= TOP_SCORE).map(ModelAnswer::Score)
            }
        };
        answer.ok_or(Error::WrongKey)
    }
}
