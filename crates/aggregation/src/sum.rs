//! One aggregator's running share of a sum.

use prio::{
    codec::ParameterizedDecode,
    field::{Field64, FieldElement},
    vdaf::{
        AggregateShare, Aggregator, VerifyTransition,
        prio3::{Prio3VerifierShare, Prio3VerifyState},
    },
};

use crate::{
    Error, Scheme, Side, noise,
    scheme::{PUBLIC_SHARE_LEN, SEED_LEN, encode},
};

/// One aggregator's share of the sum of the reports that it has accepted.
pub struct Sum {
    scheme: Scheme,
    side: Side,
    totals: Vec<Field64>,
    reports: u32,
}

impl Sum {
    pub(crate) fn new(scheme: Scheme, side: Side) -> Self {
        let totals = vec![Field64::zero(); scheme.vdaf.output_len()];
        Self { scheme, side, totals, reports: 0 }
    }

    /// Adds a report if the two `verifiers`, the first side's and then the second's, prove it in
    /// range. An error leaves the sum as it was.
    ///
    /// The verdict depends on the verifiers alone, so no participant can make the sides disagree.
    pub fn add(
        &mut self,
        context: &[u8],
        state: &[u8],
        verifiers: [&[u8]; 2],
    ) -> Result<(), Error> {
        if self.reports == Scheme::MOST_REPORTS {
            return Err(Error::TooManyReports);
        }
        let (vdaf, domain) = (&self.scheme.vdaf, self.scheme.domain(context));
        let state = Prio3VerifyState::get_decoded_with_param(&(vdaf, self.side.index()), state)
            .map_err(|_| Error::WrongState)?;
        let [first, second] = verifiers.map(|bytes| Verifier::decode(&state, bytes));
        let (first, second) = (first?, second?);

        // Prio3 has each side test only the claim about the other's part, so a lie about one part
        // could fail on one side and pass on the other. Here both sides test every claim.
        let parts = [first.own_part, second.own_part];
        if [first.claimed_parts, second.claimed_parts] != [parts.as_flattened(); 2] {
            return Err(Error::Unproven);
        }
        let verdict = vdaf
            .verifier_shares_to_message(&domain, &(), [first.share, second.share])
            .map_err(|_| Error::Unproven)?;
        let Ok(VerifyTransition::Finish(share)) = vdaf.verify_next(&domain, state, verdict) else {
            return Err(Error::WrongState);
        };

        for (total, &value) in self.totals.iter_mut().zip(share.as_ref()) {
            *total += value;
        }
        self.reports += 1;
        Ok(())
    }

    /// The share for [`Scheme::combine`], with discrete Gaussian noise of scale `sigma` on each
    /// value. Zero adds none.
    ///
    /// Each release of the same reports spends privacy anew: keep the bytes, and send them again.
    pub fn release(mut self, sigma: u64) -> Result<Vec<u8>, Error> {
        if sigma > Scheme::MOST_SIGMA {
            return Err(Error::TooMuchNoise);
        }
        if sigma > 0 {
            noise::add_gaussian(&mut self.totals, sigma)?;
        }
        encode(&[&AggregateShare::from(self.totals)])
    }

    /// As [`Self::release`], with discrete Laplace noise of scale `numerator / denominator`.
    pub fn release_with_laplace(
        mut self,
        numerator: u32,
        denominator: u32,
    ) -> Result<Vec<u8>, Error> {
        noise::add_laplace(&mut self.totals, numerator, denominator)?;
        encode(&[&AggregateShare::from(self.totals)])
    }

    /// Turns each pair of totals of a [`Scheme::with_total`] into its difference and its sum, for
    /// the noise to be added to those.
    #[doc(hidden)]
    pub fn take_differences_and_sums(&mut self) {
        for pair in self.totals.as_chunks_mut().0 {
            let [first, second] = *pair;
            *pair = [first - second, first + second];
        }
    }
}

/// A verifier message: the public share that one side was given, then its Prio3 verifier share.
struct Verifier<'a> {
    claimed_parts: &'a [u8],
    /// The part of the joint randomness that the side worked out from its own input share.
    own_part: [u8; SEED_LEN],
    share: Prio3VerifierShare<Field64, SEED_LEN>,
}

impl<'a> Verifier<'a> {
    fn decode(shape: &Prio3VerifyState<Field64, SEED_LEN>, bytes: &'a [u8]) -> Result<Self, Error> {
        let (claimed_parts, share) =
            bytes.split_at_checked(PUBLIC_SHARE_LEN).ok_or(Error::MalformedReport)?;
        // `prio` keeps the part private, but the draft fixes it at the end of the encoding.
        let own_part = *share.last_chunk().ok_or(Error::MalformedReport)?;
        let share = Prio3VerifierShare::get_decoded_with_param(shape, share)
            .map_err(|_| Error::MalformedReport)?;
        Ok(Self { claimed_parts, own_part, share })
    }
}
