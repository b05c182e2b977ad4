//! What the prover claims. The circuit trusts none of it.

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use twinmarket_privacy::{COINS, THRESHOLDS};
use twinmarket_protocol::{Aggregate, Coded, Request, SNAPSHOT_DAYS};
use zeroize::{Zeroize, ZeroizeOnDrop};

use crate::{
    LockedAnswer, Opening,
    answer::Asked,
    first::{Flat, METRICS, features_hash},
};

#[derive(Zeroize, ZeroizeOnDrop)]
pub(crate) struct Witness {
    pub(super) request: RequestParts,
    /// The slots of the metric asked.
    pub(super) days: Vec<DayParts>,
    pub(super) metric_hashes: [Fr; METRICS],
    pub(super) features_hash: Fr,
    pub(super) noise_secret: Fr,
    pub(super) snapshot_blinding: Fr,
    pub(super) thresholds: [u64; THRESHOLDS],
    pub(super) coins: [u64; COINS],
    pub(super) digits: [bool; COINS],
    pub(super) answer_blinding: Fr,
}

#[derive(Default, Zeroize)]
pub(super) struct RequestParts {
    pub(super) nonce: u128,
    pub(super) epsilon: u16,
    pub(super) snapshot_start: u32,
    pub(super) first: u32,
    pub(super) last: u32,
    pub(super) metric: u8,
    pub(super) statistic: u8,
}

#[derive(Clone, Default, Zeroize)]
pub(super) struct DayParts {
    pub(super) presence: Fr,
    pub(super) offset: Fr,
}

impl Witness {
    /// The honest witness for `locked`, the opening's answer to `request`.
    pub(crate) fn new(
        opening: &Opening,
        flat: &Flat,
        request: &Request,
        locked: &LockedAnswer,
    ) -> Self {
        let Aggregate { statistic, metric, window } = request.aggregate;
        let days = flat.days(metric).iter();
        let asked = Asked::from(request);
        let (table, coins) = (&asked.table, opening.coins::<COINS>(&asked));
        Self {
            request: RequestParts {
                nonce: u128::from_be_bytes(request.nonce),
                epsilon: request.epsilon.hundredths(),
                snapshot_start: request.snapshot_start.number(),
                first: window.first().number(),
                last: window.last().number(),
                metric: metric.code(),
                statistic: statistic.code(),
            },
            days: days
                .map(|day| DayParts {
                    presence: day.presence().into(),
                    offset: day.offset().into(),
                })
                .collect(),
            metric_hashes: flat.metric_hashes,
            features_hash: features_hash(&opening.features),
            noise_secret: opening.noise_secret,
            snapshot_blinding: flat.blinding,
            thresholds: *table.thresholds(),
            coins: *coins,
            digits: table.digits(&coins),
            answer_blinding: locked.blinding,
        }
    }

    /// All zeros, for the setup, which reads only the constraints.
    pub(crate) fn blank() -> Self {
        Self {
            request: RequestParts::default(),
            days: vec![DayParts::default(); SNAPSHOT_DAYS],
            metric_hashes: [Fr::ZERO; METRICS],
            features_hash: Fr::ZERO,
            noise_secret: Fr::ZERO,
            snapshot_blinding: Fr::ZERO,
            thresholds: [0; THRESHOLDS],
            coins: [0; COINS],
            digits: [false; COINS],
            answer_blinding: Fr::ZERO,
        }
    }
}
