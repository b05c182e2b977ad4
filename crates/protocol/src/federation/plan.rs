//! What a federation promises, and how far it has come.

use codec::{Decode, Encode};

use crate::{Address, Budget, Feature, ModelId, Refusal, Set, Timestamp, refusal::require};

/// The privacy that a federation promises each person over all its rounds.
///
/// The contract cannot afford to check that the three agree with each other and with the noise in
/// the settings. Participants, aggregators and auditors each do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Guarantee {
    /// ε, once every round is released.
    pub epsilon: Budget,
    /// δ is ten to the minus this.
    pub delta_exponent: u8,
    /// The zero-concentrated loss ρ of one released round, in billionths.
    pub rho_per_round: u64,
}

impl Guarantee {
    /// The least and the greatest `delta_exponent`.
    pub const DELTA_EXPONENTS: core::ops::RangeInclusive<u8> = 3..=12;

    /// δ.
    pub fn delta(&self) -> f64 {
        1.0 / 10_u64.saturating_pow(self.delta_exponent.into()) as f64
    }
}

/// A federation's terms. They never change, so an opt-in to them holds for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Plan {
    /// Who receives the two shares of each report. With `None` the rounds are run by other
    /// software, and the coordinator only records them.
    pub aggregators: Option<[Address; 2]>,
    /// The hash of the settings file.
    pub settings: [u8; 32],
    /// The features that the model reads.
    pub features: Set<Feature>,
    /// The most rounds that may be released.
    pub rounds: u32,
    /// With fewer accepted reports a round releases nothing.
    pub min_reports: u32,
    /// How long participants have to report. The aggregators and coordinator then have as long again.
    pub round_seconds: u32,
    /// Whether anyone may join without an invitation.
    pub open_to_all: bool,
    /// `None` if no noise is added.
    pub guarantee: Option<Guarantee>,
}

impl Plan {
    /// The longest `round_seconds`: 30 days.
    pub const LONGEST_ROUND: u32 = 30 * Timestamp::DAY as u32;

    /// Checks that the plan could be carried out.
    pub fn validate(&self) -> Result<(), Refusal> {
        let is_sound = |promise: Guarantee| {
            promise.epsilon > Budget::ZERO
                && promise.rho_per_round > 0
                && Guarantee::DELTA_EXPONENTS.contains(&promise.delta_exponent)
        };
        let fits_its_kind = match self.aggregators {
            Some(pair @ [first, second]) => {
                first != second
                    && !pair.contains(&Address::ZERO)
                    && !self.features.is_empty()
                    && self.guarantee.is_none_or(is_sound)
            }
            // Nobody could check a promise about rounds that are run elsewhere.
            None => self.guarantee.is_none() && self.features.is_empty(),
        };
        let is_timed = (1..=Self::LONGEST_ROUND).contains(&self.round_seconds);
        let has_work = self.rounds > 0 && self.min_reports > 0;
        require(fits_its_kind && is_timed && has_work, Refusal::InvalidPlan)
    }

    /// Which of the two aggregators `account` is, if it is one.
    pub fn aggregator_index(&self, account: Address) -> Option<usize> {
        self.aggregators?.iter().position(|aggregator| *aggregator == account)
    }
}

/// A plan, and what has become of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Federation {
    /// Who runs the rounds.
    pub coordinator: Address,
    /// Its terms.
    pub plan: Plan,
    /// The X25519 key that each aggregator has posted for its shares.
    pub keys: [Option<[u8; 32]>; 2],
    /// How many participants the next round would have.
    pub members: u32,
    /// The number of the latest round, from 1; 0 before the first.
    pub round: u32,
    /// Rounds whose sum may be known, each of which has spent privacy.
    pub released: u32,
    /// Rounds that gave a model.
    pub completed: u32,
    /// The hash of the latest model.
    pub model: [u8; 32],
    /// Whether it has ended for good.
    pub finished: bool,
    /// Its model's number in the registry, if it ended with one.
    pub registered: Option<ModelId>,
}

impl Federation {
    /// The ρ that the released rounds have spent, in billionths; 0 with no guarantee.
    pub fn rho_spent(&self) -> u64 {
        let each = self.plan.guarantee.map_or(0, |promise| promise.rho_per_round);
        each.saturating_mul(self.released.into())
    }

    /// Checks that it has the aggregators, members and privacy left for another round.
    pub fn check_ready(&self) -> Result<(), Refusal> {
        require(self.released < self.plan.rounds, Refusal::AllRoundsSpent)?;
        if self.plan.aggregators.is_some() {
            require(self.keys.iter().all(Option::is_some), Refusal::AggregatorsNotReady)?;
            require(self.members >= self.plan.min_reports, Refusal::TooFewMembers)?;
        }
        Ok(())
    }
}
