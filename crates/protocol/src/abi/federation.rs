//! Federations, rounds and models, to and from the `federation` contract's structs.

use alloy_primitives::B256;

use super::IFederation as sol;
use crate::{
    Address, Budget, Coded, FederationId, LogHead, ModelId, ModelTerms, Refusal, RegisteredModel,
    Set, Timestamp,
    federation::{Federation, Guarantee, Member, Plan, Round, RoundState, Tally, Totals},
};

fn unless_zero<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}

fn word(bytes: Option<[u8; 32]>) -> B256 {
    bytes.unwrap_or_default().into()
}

impl From<Plan> for sol::Plan {
    fn from(plan: Plan) -> Self {
        let none = Guarantee { epsilon: Budget::ZERO, delta_exponent: 0, rho_per_round: 0 };
        let guarantee = plan.guarantee.unwrap_or(none);
        Self {
            aggregators: plan.aggregators.unwrap_or_default().map(Into::into),
            settings: plan.settings.into(),
            features: plan.features.bits(),
            rounds: plan.rounds,
            minReports: plan.min_reports,
            roundSeconds: plan.round_seconds,
            openToAll: plan.open_to_all,
            epsilon: guarantee.epsilon.0,
            deltaExponent: guarantee.delta_exponent,
            rhoPerRound: guarantee.rho_per_round,
        }
    }
}

impl TryFrom<sol::Plan> for Plan {
    type Error = Refusal;

    fn try_from(raw: sol::Plan) -> Result<Self, Refusal> {
        let guarantee = unless_zero((raw.epsilon, raw.deltaExponent, raw.rhoPerRound));
        Ok(Self {
            aggregators: unless_zero(raw.aggregators.map(Address::from)),
            settings: raw.settings.0,
            features: Set::from_bits(raw.features).ok_or(Refusal::InvalidPlan)?,
            rounds: raw.rounds,
            min_reports: raw.minReports,
            round_seconds: raw.roundSeconds,
            open_to_all: raw.openToAll,
            guarantee: guarantee.map(|(epsilon, delta_exponent, rho_per_round)| Guarantee {
                epsilon: Budget(epsilon),
                delta_exponent,
                rho_per_round,
            }),
        })
    }
}

impl From<Federation> for sol::Federation {
    fn from(federation: Federation) -> Self {
        Self {
            coordinator: federation.coordinator.into(),
            plan: federation.plan.into(),
            keys: federation.keys.map(word),
            members: federation.members,
            round: federation.round,
            released: federation.released,
            completed: federation.completed,
            rhoSpent: federation.rho_spent(),
            model: federation.model.into(),
            finished: federation.finished,
            registered: federation.registered.map_or(0, |model| model.0),
        }
    }
}

impl TryFrom<sol::Federation> for Federation {
    type Error = Refusal;

    fn try_from(raw: sol::Federation) -> Result<Self, Refusal> {
        Ok(Self {
            coordinator: raw.coordinator.into(),
            plan: raw.plan.try_into()?,
            keys: raw.keys.map(|key| unless_zero(key.0)),
            members: raw.members,
            round: raw.round,
            released: raw.released,
            completed: raw.completed,
            model: raw.model.0,
            finished: raw.finished,
            registered: unless_zero(raw.registered).map(ModelId),
        })
    }
}

impl From<Member> for sol::Member {
    fn from(member: Member) -> Self {
        Self {
            invited: member.invited,
            firstRound: member.first_round.unwrap_or_default(),
            absentFrom: member.absent_from.unwrap_or_default(),
        }
    }
}

impl From<sol::Member> for Member {
    fn from(raw: sol::Member) -> Self {
        Self {
            invited: raw.invited,
            first_round: unless_zero(raw.firstRound),
            absent_from: unless_zero(raw.absentFrom),
        }
    }
}

impl From<Tally> for sol::Tally {
    fn from(Tally { root, count, list, share }: Tally) -> Self {
        Self { root: root.into(), count, list: list.into(), share: share.into() }
    }
}

impl TryFrom<sol::Tally> for Tally {
    type Error = Refusal;

    fn try_from(raw: sol::Tally) -> Result<Self, Refusal> {
        let list = unless_zero(raw.list.0).ok_or(Refusal::InvalidTally)?;
        Ok(Self { root: raw.root.0, count: raw.count, list, share: raw.share.0 })
    }
}

const NO_TALLY: Tally = Tally { root: [0; 32], count: 0, list: [0; 32], share: [0; 32] };

impl From<Round> for sol::Round {
    fn from(round: Round) -> Self {
        Self {
            state: round.state.code(),
            step: round.step,
            members: round.members,
            deadline: round.deadline.0,
            modelIn: round.model_in.into(),
            tallies: round.tallies.map(|tally| tally.unwrap_or(NO_TALLY).into()),
            modelOut: word(round.model_out),
        }
    }
}

impl TryFrom<sol::Round> for Round {
    type Error = Refusal;

    fn try_from(raw: sol::Round) -> Result<Self, Refusal> {
        let state = RoundState::from_code(raw.state).ok_or(Refusal::UnknownRound)?;
        Ok(Self {
            state,
            step: raw.step,
            members: raw.members,
            deadline: Timestamp(raw.deadline),
            model_in: raw.modelIn.0,
            tallies: raw.tallies.map(|tally| tally.try_into().ok()),
            model_out: (state == RoundState::Completed).then_some(raw.modelOut.0),
        })
    }
}

impl From<RegisteredModel> for sol::RegisteredModel {
    fn from(model: RegisteredModel) -> Self {
        Self {
            federation: model.federation.0,
            hash: model.hash.into(),
            features: model.terms.features.bits(),
            commitment: model.terms.commitment.into(),
        }
    }
}

impl TryFrom<sol::RegisteredModel> for RegisteredModel {
    type Error = Refusal;

    fn try_from(raw: sol::RegisteredModel) -> Result<Self, Refusal> {
        let features = Set::from_bits(raw.features).ok_or(Refusal::UnknownModel)?;
        Ok(Self {
            federation: FederationId(raw.federation),
            hash: raw.hash.0,
            terms: ModelTerms { features, commitment: raw.commitment.try_into()? },
        })
    }
}

impl From<Totals> for sol::Totals {
    fn from(totals: Totals) -> Self {
        Self {
            federations: totals.federations,
            models: totals.models,
            logEntries: totals.log.entries,
            logBlock: totals.log.block,
            logHash: totals.log.hash.into(),
        }
    }
}

impl From<sol::Totals> for Totals {
    fn from(raw: sol::Totals) -> Self {
        Self {
            federations: raw.federations,
            models: raw.models,
            log: LogHead { entries: raw.logEntries, block: raw.logBlock, hash: raw.logHash.0 },
        }
    }
}
