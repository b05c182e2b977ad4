//! What a proof of an answer states, in the form that circuit and contract agree on.

use codec::{Decode, Encode};

use crate::{Aggregate, Coded, Day, Detail, Epsilon, ModelTerms, Refusal};

/// An element of BN254's scalar field, as 32 big-endian bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Scalar([u8; 32]);

impl Scalar {
    /// Zero.
    pub const ZERO: Self = Self([0; 32]);

    /// The order of BN254's groups, from EIP-197.
    const MODULUS: [u8; 32] = [
        0x30, 0x64, 0x4e, 0x72, 0xe1, 0x31, 0xa0, 0x29, 0xb8, 0x50, 0x45, 0xb6, 0x81, 0x81, 0x58,
        0x5d, 0x28, 0x33, 0xe8, 0x48, 0x79, 0xb9, 0x70, 0x91, 0x43, 0xe1, 0xf5, 0x93, 0xf0, 0x00,
        0x00, 0x01,
    ];

    /// These bytes, if they are below the modulus. The curve would take `x + modulus` for `x`, so
    /// one proof would otherwise fit several statements.
    pub fn from_bytes(bytes: [u8; 32]) -> Result<Self, Refusal> {
        if bytes < Self::MODULUS { Ok(Self(bytes)) } else { Err(Refusal::NotAFieldElement) }
    }

    /// The big-endian bytes.
    pub fn to_bytes(self) -> [u8; 32] {
        self.0
    }

    /// The number, if it fits in 64 bits.
    pub(crate) fn to_u64(self) -> Option<u64> {
        let (high, low) = self.0.split_last_chunk()?;
        high.iter().all(|byte| *byte == 0).then(|| u64::from_be_bytes(*low))
    }

    /// The parts end to end as one big-endian number. Callers pass at most 31 bytes in all.
    pub(crate) fn pack(parts: &[&[u8]]) -> Self {
        let mut bytes = [0; 32];
        let packed = parts.iter().flat_map(|part| part.iter()).rev();
        for (slot, byte) in bytes[1..].iter_mut().rev().zip(packed) {
            *slot = *byte;
        }
        Self(bytes)
    }
}

impl From<u64> for Scalar {
    fn from(number: u64) -> Self {
        Self::pack(&[&number.to_be_bytes()])
    }
}

/// Everything about an order that decides its answer, beside the snapshot and the noise table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The question.
    pub aggregate: Aggregate,
    /// The first day of the snapshot asked.
    pub snapshot_start: Day,
    /// The privacy that it costs.
    pub epsilon: Epsilon,
    /// The buyer's share of the randomness.
    pub nonce: [u8; 16],
}

impl Request {
    /// One public input. From the most significant end: nonce (128 bits), ε in hundredths (16),
    /// the snapshot's first day, the window's first day and its last (24 each), metric (8),
    /// statistic (8).
    pub fn to_scalar(&self) -> Scalar {
        let Aggregate { statistic, metric, window } = self.aggregate;
        Scalar::pack(&[
            &self.nonce,
            &self.epsilon.hundredths().to_be_bytes(),
            [self.snapshot_start, window.first(), window.last()].map(day_bytes).as_flattened(),
            &[metric.code(), statistic.code()],
        ])
    }
}

pub(crate) fn day_bytes(day: Day) -> [u8; 3] {
    let [_, bytes @ ..] = day.number().to_be_bytes();
    bytes
}

/// How many public inputs each circuit has.
pub const PUBLIC_INPUTS: usize = 6;

/// The claim that a proof makes: the answer locked under `key` and committed to in `confirmation`
/// is `request` over `snapshot`, plus noise drawn by `noise_table`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    /// The snapshot's commitment.
    pub snapshot: Scalar,
    /// What is asked.
    pub request: Request,
    /// The hash of the noise table.
    pub noise_table: Scalar,
    /// The contract's address (160 bits), then the order's number (64).
    pub order_tag: Scalar,
    /// The buyer's commitment to the locked answer.
    pub confirmation: Scalar,
    /// The key that unlocks it.
    pub key: Scalar,
}

impl Statement {
    /// The public inputs, in the circuit's order.
    pub fn public_inputs(&self) -> [Scalar; PUBLIC_INPUTS] {
        [
            self.snapshot,
            self.request.to_scalar(),
            self.noise_table,
            self.order_tag,
            self.confirmation,
            self.key,
        ]
    }
}

/// Everything about an order that decides a model's answer, beside the snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModelRequest {
    /// The model.
    pub model: ModelTerms,
    /// The ε of a band; `None` asks for the score.
    pub epsilon: Option<Epsilon>,
    /// The chance that a band is replaced by each of the other two, in 2^-60; 0 for a score.
    pub threshold: u64,
    /// The buyer's share of the randomness.
    pub nonce: [u8; 16],
}

impl ModelRequest {
    /// How much of the answer is asked for.
    pub fn detail(&self) -> Detail {
        if self.epsilon.is_some() { Detail::Band } else { Detail::Score }
    }

    /// One public input. From the most significant end: nonce (128 bits), ε in hundredths or 0
    /// (16), threshold (64), the set of features (16), detail (8).
    pub fn to_scalar(&self) -> Scalar {
        let [_, _, features @ ..] = self.model.features.bits().to_be_bytes();
        Scalar::pack(&[
            &self.nonce,
            &self.epsilon.map_or(0, Epsilon::hundredths).to_be_bytes(),
            &self.threshold.to_be_bytes(),
            &features,
            &[self.detail().code()],
        ])
    }
}

/// The claim that a model's proof makes: the answer locked under `key` and committed to in
/// `confirmation` is what `request`'s model gives on `snapshot`, randomized if it is a band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModelStatement {
    /// The snapshot's commitment.
    pub snapshot: Scalar,
    /// What is asked.
    pub request: ModelRequest,
    /// As in [`Statement`].
    pub order_tag: Scalar,
    /// The buyer's commitment to the locked answer.
    pub confirmation: Scalar,
    /// The key that unlocks it.
    pub key: Scalar,
}

impl ModelStatement {
    /// The public inputs, in the circuit's order.
    pub fn public_inputs(&self) -> [Scalar; PUBLIC_INPUTS] {
        [
            self.snapshot,
            self.request.to_scalar(),
            self.request.model.commitment,
            self.order_tag,
            self.confirmation,
            self.key,
        ]
    }
}

/// A Groth16 proof on BN254: the points A (64 bytes), B (128) and C (64), as EIP-197 encodes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Proof(pub [u8; 256]);

/// A Groth16 verifying key, as EIP-197 encodes points: α (64 bytes), then −β, −γ and −δ (128
/// each), then the constant term and a point for each public input (64 each). The three are stored
/// negated so that a verifier checks `e(A, B)·e(α, −β)·e(inputs, −γ)·e(C, −δ) = 1` with no field
/// arithmetic of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyingKey(pub [u8; Self::LEN]);

impl VerifyingKey {
    /// Its length in bytes.
    pub const LEN: usize = 64 + 3 * 128 + (1 + PUBLIC_INPUTS) * 64;
}
