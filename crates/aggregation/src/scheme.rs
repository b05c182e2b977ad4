//! The shape of a report, and the steps that need no running sum.

use std::fmt;

use prio::{
    codec::{Encode, ParameterizedDecode},
    field::{Field64, FieldElement, FieldElementWithInteger},
    flp::Flp,
    vdaf::{
        AggregateShare, Aggregator, Client,
        prio3::{Prio3, Prio3InputShare, Prio3PublicShare},
        xof::XofTurboShake128,
    },
};
use sha3::{Digest, Keccak256};
use zeroize::Zeroizing;

use crate::{Error, Side, Sum, circuit::Circuit, range::Range};

pub(crate) const SEED_LEN: usize = 32;
/// Each side's part of the joint randomness, as the participant claims it.
pub(crate) const PUBLIC_SHARE_LEN: usize = 2 * SEED_LEN;

/// The draft requires at least three proofs in the 64-bit field.
const PROOFS: u8 = 3;
/// From the draft's range for private use: the registered Prio3SumVec has the 128-bit field.
const ALGORITHM: u32 = 0xFFFF_0000;

const MOST_LENGTH: usize = 1 << 17;
const MOST_BOUND: u64 = 1 << 32;

type Vdaf = Prio3<Circuit, XofTurboShake128, SEED_LEN>;

/// Reports of a fixed number of integers, each within a fixed bound either side of zero.
///
/// Every party must use the same length and bound, and the same `context`, which names the sum.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub(crate) vdaf: Vdaf,
    circuit: Circuit,
    bound: u64,
}

/// One aggregator's half of the check of one report.
#[non_exhaustive]
pub struct Checked {
    /// This aggregator's secret, to keep until [`Sum::add`].
    pub state: Zeroizing<Vec<u8>>,
    /// The message for the other aggregator.
    pub verifier: Vec<u8>,
}

impl fmt::Debug for Checked {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Checked").finish_non_exhaustive()
    }
}

impl Scheme {
    /// The most reports in one sum, which so stays within ±2^52.
    pub const MOST_REPORTS: u32 = 1 << 20;
    /// The largest sigma. The field holds a full sum and over 1,000 sigma from each side.
    pub const MOST_SIGMA: u64 = 1 << 52;

    /// A scheme for `length` values (1 to 2^17), each within ±`bound` (1 to 2^32).
    pub fn new(length: usize, bound: u64) -> Result<Self, Error> {
        Self::of(length, bound, || Range::new(length, 2 * bound).map(Circuit::Each))
    }

    /// A scheme for `length` values, none negative, that add up to at most `bound`. However long a
    /// report is, it then weighs no more than that.
    pub fn with_total(length: usize, bound: u64) -> Result<Self, Error> {
        Self::of(length, bound, || Circuit::of_total(length, bound))
    }

    fn of(length: usize, bound: u64, circuit: impl Fn() -> Option<Circuit>) -> Result<Self, Error> {
        if !(1..=MOST_LENGTH).contains(&length) {
            return Err(Error::UnsupportedLength);
        }
        if !(1..=MOST_BOUND).contains(&bound) {
            return Err(Error::UnsupportedBound);
        }
        let circuit = circuit().ok_or(Error::Library)?;
        let vdaf = Vdaf::new(2, PROOFS, ALGORITHM, circuit.clone()).map_err(|_| Error::Library)?;
        Ok(Self { vdaf, circuit, bound })
    }

    /// The length of the first side's message, which is the longer.
    pub fn largest_message(&self) -> usize {
        let elements = self.circuit.input_len() + usize::from(PROOFS) * self.circuit.proof_len();
        PUBLIC_SHARE_LEN + elements * Field64::ENCODED_SIZE + SEED_LEN
    }

    /// The length of every [`Checked::verifier`].
    pub fn verifier_len(&self) -> usize {
        let elements = usize::from(PROOFS) * self.circuit.verifier_len();
        PUBLIC_SHARE_LEN + elements * Field64::ENCODED_SIZE + SEED_LEN
    }

    /// Shares `values` into a message for each aggregator. Either alone shows nothing of them.
    ///
    /// `nonce` must differ for each report under one verify key. `prio` draws the shares from
    /// ChaCha12, seeded by the operating system.
    pub fn split(
        &self,
        context: &[u8],
        nonce: &[u8; 16],
        values: &[i64],
    ) -> Result<[Vec<u8>; 2], Error> {
        if values.len() != self.length() {
            return Err(Error::WrongLength);
        }
        if !self.admits(values) {
            return Err(Error::OutOfRange);
        }
        let raised = values.iter().map(|&value| self.offset().saturating_add_signed(value));
        let raised = Zeroizing::new(raised.collect());

        let (public, shares) =
            self.vdaf.shard(&self.domain(context), &raised, nonce).map_err(|_| Error::Library)?;
        let [first, second] = shares.as_slice() else { return Err(Error::Library) };
        Ok([encode(&[&public, first])?, encode(&[&public, second])?])
    }

    /// Does one aggregator's half of checking a report. The verdict comes with [`Sum::add`].
    ///
    /// The aggregators share `verify_key`. A participant who knows it can pass a false proof.
    pub fn check(
        &self,
        side: Side,
        verify_key: &[u8; 32],
        context: &[u8],
        nonce: &[u8; 16],
        message: &[u8],
    ) -> Result<Checked, Error> {
        let (public, share) =
            message.split_at_checked(PUBLIC_SHARE_LEN).ok_or(Error::MalformedReport)?;
        let public = Prio3PublicShare::get_decoded_with_param(&self.vdaf, public)
            .map_err(|_| Error::MalformedReport)?;
        let share = Prio3InputShare::get_decoded_with_param(&(&self.vdaf, side.index()), share)
            .map_err(|_| Error::MalformedReport)?;

        let domain = self.domain(context);
        let (state, verifier) = self
            .vdaf
            .verify_init(verify_key, &domain, side.index(), &(), nonce, &public, &share)
            .map_err(|_| Error::Library)?;
        // The public share goes along so that each side can judge what the other was told.
        Ok(Checked { state: encode(&[&state])?.into(), verifier: encode(&[&public, &verifier])? })
    }

    /// An empty sum for one aggregator.
    pub fn sum(&self, side: Side) -> Sum {
        Sum::new(self.clone(), side)
    }

    /// The sum of the values, plus both sides' noise, from the two [released](Sum::release) shares.
    ///
    /// `reports` is how many each side added. A wrong count or a false share that decodes gives a
    /// wrong sum, anywhere in the range of `i64`, and no error.
    pub fn combine(&self, shares: [&[u8]; 2], reports: u32) -> Result<Vec<i64>, Error> {
        if reports > Self::MOST_REPORTS {
            return Err(Error::TooManyReports);
        }
        let [first, second] = shares.map(|share| {
            AggregateShare::<Field64>::get_decoded_with_param(&(&self.vdaf, &()), share)
                .map_err(|_| Error::MalformedShare)
        });
        let (first, second) = (first?, second?);
        let raised_by = Field64::from(self.offset() * u64::from(reports));
        let pairs = first.as_ref().iter().zip(second.as_ref());
        Ok(pairs.map(|(&first, &second)| nearest_zero(first + second - raised_by)).collect())
    }

    /// What Prio3 takes as its context. The bound is in it because one proof would otherwise pass,
    /// with another meaning, under every bound of as many bits. It is a hash because `prio` panics
    /// on a long context.
    pub(crate) fn domain(&self, context: &[u8]) -> [u8; 32] {
        let label = match self.circuit {
            Circuit::Each(_) => b"twinmarket aggregation 1",
            Circuit::Total(_) => b"twinmarket bound total 1",
        };
        Keccak256::new_with_prefix(label)
            .chain_update((self.length() as u64).to_le_bytes())
            .chain_update(self.bound.to_le_bytes())
            .chain_update(context)
            .finalize()
            .into()
    }

    fn admits(&self, values: &[i64]) -> bool {
        let each_fits = values.iter().all(|value| value.unsigned_abs() <= self.bound);
        let total_fits = || {
            values.iter().all(|&value| value >= 0)
                && values.iter().sum::<i64>().unsigned_abs() <= self.bound
        };
        each_fits && (matches!(self.circuit, Circuit::Each(_)) || total_fits())
    }

    /// What each value is raised by, so that none is negative.
    fn offset(&self) -> u64 {
        if matches!(self.circuit, Circuit::Each(_)) { self.bound } else { 0 }
    }

    fn length(&self) -> usize {
        self.vdaf.output_len()
    }
}

/// Encodes into a buffer that never grows, so that it leaves no copy of a secret behind.
pub(crate) fn encode(parts: &[&dyn Encode]) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(parts.iter().filter_map(|part| part.encoded_len()).sum());
    for part in parts {
        part.encode(&mut bytes).map_err(|_| Error::Library)?;
    }
    Ok(bytes)
}

/// The integer nearest zero that `element` stands for. Half the modulus is below 2^63.
fn nearest_zero(element: Field64) -> i64 {
    let residue = u64::from(element);
    if residue <= Field64::modulus() / 2 {
        residue.cast_signed()
    } else {
        -(Field64::modulus() - residue).cast_signed()
    }
}
