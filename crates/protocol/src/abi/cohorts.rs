//! Cohorts, to and from the interface's structs, calls and events.

use alloc::vec::Vec;

use alloy_sol_types::SolCall;

use super::{
    IMarket::{self as sol, IMarketEvents as Raw},
    encoded,
    values::{epsilon, window},
};
use crate::{
    Address, Amount, Coded, CohortId, Event, GrantId, Metric, Purpose, Refusal, Timestamp,
    cohort::{Action, Cohort, Member, MemberState, Offer, Path, Question, State, Summary, Tally},
};

impl From<Offer> for sol::CohortOffer {
    fn from(offer: Offer) -> Self {
        let Question { summary, bins, metric, window } = offer.question;
        Self {
            question: sol::CohortQuestion {
                summary: summary.code(),
                bins,
                metric: metric.code(),
                firstDay: window.first().number(),
                lastDay: window.last().number(),
            },
            epsilon: offer.epsilon.hundredths(),
            purpose: offer.purpose.code(),
            price: offer.price.0,
            minSize: offer.min_size,
            maxSize: offer.max_size,
            minQuality: offer.min_quality,
            aggregators: offer.aggregators.map(Into::into),
            buyerKey: offer.buyer_key.into(),
            closes: offer.closes.0,
            deadline: offer.deadline.0,
        }
    }
}

impl TryFrom<sol::CohortOffer> for Offer {
    type Error = Refusal;

    fn try_from(raw: sol::CohortOffer) -> Result<Self, Refusal> {
        let sol::CohortQuestion { summary, bins, metric, firstDay: first, lastDay: last } =
            raw.question;
        let question = || {
            let (summary, metric) = (Summary::from_code(summary)?, Metric::from_code(metric)?);
            Some(Question { summary, bins, metric, window: window(first, last)? })
        };
        Ok(Self {
            question: question().ok_or(Refusal::InvalidQuery)?,
            epsilon: epsilon(raw.epsilon)?,
            purpose: Purpose::from_code(raw.purpose).ok_or(Refusal::InvalidQuery)?,
            price: Amount(raw.price),
            min_size: raw.minSize,
            max_size: raw.maxSize,
            min_quality: raw.minQuality,
            aggregators: raw.aggregators.map(Into::into),
            buyer_key: raw.buyerKey.0,
            closes: Timestamp(raw.closes),
            deadline: Timestamp(raw.deadline),
        })
    }
}

impl From<Tally> for sol::CohortTally {
    fn from(Tally { root, count, contents }: Tally) -> Self {
        Self { root: root.into(), count, contents: contents.into() }
    }
}

impl From<sol::CohortTally> for Tally {
    fn from(raw: sol::CohortTally) -> Self {
        Self { root: raw.root.0, count: raw.count, contents: raw.contents.0 }
    }
}

impl From<Cohort> for sol::Cohort {
    fn from(cohort: Cohort) -> Self {
        Self {
            offer: cohort.offer.into(),
            buyer: cohort.buyer.into(),
            state: cohort.state.code(),
            keys: cohort.keys.map(Into::into),
            tallied: cohort.tallies.map(|tally| tally.is_some()),
            tallies: cohort.tallies.map(|tally| tally.unwrap_or_default().into()),
            enrolled: cohort.enrolled,
            claimed: cohort.claimed,
        }
    }
}

impl TryFrom<sol::Cohort> for Cohort {
    type Error = Refusal;

    fn try_from(raw: sol::Cohort) -> Result<Self, Refusal> {
        let tallies = raw.tallies.map(Tally::from);
        Ok(Self {
            offer: raw.offer.try_into()?,
            buyer: raw.buyer.into(),
            state: State::from_code(raw.state).ok_or(Refusal::InvalidCohort)?,
            keys: raw.keys.map(Into::into),
            tallies: [0, 1].map(|side| raw.tallied[side].then_some(tallies[side])),
            enrolled: raw.enrolled,
            claimed: raw.claimed,
        })
    }
}

impl From<Member> for sol::CohortMember {
    fn from(member: Member) -> Self {
        Self { grant: member.grant.0, report: member.report.into(), state: member.state.code() }
    }
}

impl TryFrom<sol::CohortMember> for Member {
    type Error = Refusal;

    fn try_from(raw: sol::CohortMember) -> Result<Self, Refusal> {
        let state = MemberState::from_code(raw.state).ok_or(Refusal::InvalidCohort)?;
        Ok(Self { grant: GrantId(raw.grant), report: raw.report.0, state })
    }
}

impl Action {
    /// The call that takes it in a cohort. An offer makes a new one.
    pub fn to_call(&self, CohortId(cohort): CohortId) -> Vec<u8> {
        match *self {
            Self::Offer { offer, .. } => sol::offerCohortCall { offer: offer.into() }.abi_encode(),
            Self::PostKey { key } => {
                sol::postCohortKeyCall { cohort, key: key.into() }.abi_encode()
            }
            Self::Enrol { grant, report } => {
                sol::enrolCall { cohort, grant: grant.0, report: report.into() }.abi_encode()
            }
            Self::PostTally { tally } => {
                sol::postCohortTallyCall { cohort, tally: tally.into() }.abi_encode()
            }
            Self::Claim { owner, ref path } => {
                let (owner, siblings) =
                    (owner.into(), path.siblings.iter().map(Into::into).collect());
                sol::claimCall { cohort, owner, index: path.index, siblings }.abi_encode()
            }
            Self::Release { owner } => {
                sol::releaseMemberCall { cohort, owner: owner.into() }.abi_encode()
            }
            Self::End => sol::endCohortCall { cohort }.abi_encode(),
        }
    }
}

pub(super) fn event_of(
    link: sol::Link,
    CohortId(cohort): CohortId,
    by: Address,
    action: Action,
) -> ([u8; 32], Vec<u8>) {
    let by = by.into();
    match action {
        Action::Offer { offer, paid } => {
            encoded(sol::CohortOffered { link, cohort, by, offer: offer.into(), paid: paid.0 })
        }
        Action::PostKey { key } => {
            encoded(sol::CohortKeyPosted { link, cohort, by, key: key.into() })
        }
        Action::Enrol { grant, report } => {
            encoded(sol::MemberEnrolled { link, cohort, by, grant: grant.0, report: report.into() })
        }
        Action::PostTally { tally } => {
            encoded(sol::CohortTallied { link, cohort, by, tally: tally.into() })
        }
        Action::Claim { owner, path: Path { index, siblings } } => {
            let (owner, siblings) = (owner.into(), siblings.into_iter().map(Into::into).collect());
            encoded(sol::MemberPaid { link, cohort, by, owner, index, siblings })
        }
        Action::Release { owner } => {
            encoded(sol::MemberReleased { link, cohort, by, owner: owner.into() })
        }
        Action::End => encoded(sol::CohortEnded { link, cohort, by }),
    }
}

/// `None` if it is no valid event of a cohort.
pub(super) fn read_event(raw: Raw) -> Option<(sol::Link, Event)> {
    let (link, cohort, by, action) = match raw {
        Raw::CohortOffered(it) => {
            let action = Action::Offer { offer: it.offer.try_into().ok()?, paid: Amount(it.paid) };
            (it.link, it.cohort, it.by, action)
        }
        Raw::CohortKeyPosted(it) => (it.link, it.cohort, it.by, Action::PostKey { key: it.key.0 }),
        Raw::MemberEnrolled(it) => (
            it.link,
            it.cohort,
            it.by,
            Action::Enrol { grant: GrantId(it.grant), report: it.report.0 },
        ),
        Raw::CohortTallied(it) => {
            (it.link, it.cohort, it.by, Action::PostTally { tally: it.tally.into() })
        }
        Raw::MemberPaid(it) => {
            let path =
                Path { index: it.index, siblings: it.siblings.iter().map(|it| it.0).collect() };
            (it.link, it.cohort, it.by, Action::Claim { owner: it.owner.into(), path })
        }
        Raw::MemberReleased(it) => {
            (it.link, it.cohort, it.by, Action::Release { owner: it.owner.into() })
        }
        Raw::CohortEnded(it) => (it.link, it.cohort, it.by, Action::End),
        _ => return None,
    };
    Some((link, Event::Cohort { cohort: CohortId(cohort), by: by.into(), action }))
}
