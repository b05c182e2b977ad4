//! What [`IMarket2`](super::IMarket2) adds, to and from its structs and events.

use alloy_sol_types::SolEventInterface;

use super::{
    IMarket,
    IMarket2::{self as sol, IMarket2Events as Raw},
};
use crate::{
    Budget, CohortId, Coverage, CoverageClaim, Event, GrantId, History, ListingId, Refusal,
    Snapshot,
};

impl From<IMarket::Link> for sol::Link {
    fn from(IMarket::Link { sequence, previousBlock, time }: IMarket::Link) -> Self {
        Self { sequence, previousBlock, time }
    }
}

impl From<Snapshot> for sol::Snapshot {
    fn from(snapshot: Snapshot) -> Self {
        let IMarket::Snapshot { commitment, firstDay, lastDay, quality } = snapshot.into();
        Self { commitment, firstDay, lastDay, quality }
    }
}

impl From<CoverageClaim> for sol::Coverage {
    fn from(claim: CoverageClaim) -> Self {
        Self { floors: claim.floors.bits(), root: claim.root.into() }
    }
}

impl TryFrom<sol::Coverage> for CoverageClaim {
    type Error = Refusal;

    fn try_from(raw: sol::Coverage) -> Result<Self, Refusal> {
        Ok(Self { floors: Coverage::from_bits(raw.floors), root: raw.root.try_into()? })
    }
}

pub(super) fn read_event(topic: &[u8; 32], data: &[u8]) -> Option<(IMarket::Link, Event)> {
    let (link, event) = match Raw::decode_raw_log(&[topic.into()], data).ok()? {
        Raw::MarketSucceeds(raw) => {
            (raw.link, Event::Succeeds { predecessor: raw.predecessor.into() })
        }
        Raw::BudgetMadeMonthly(raw) => {
            let per_month = Budget(raw.budgetPerMonth);
            (raw.link, Event::BudgetMadeMonthly { listing: ListingId(raw.listing), per_month })
        }
        Raw::ListingMoved(raw) => (
            raw.link,
            Event::ListingMoved {
                listing: ListingId(raw.listing),
                previous: ListingId(raw.previous),
                history: History { spent: Budget(raw.spent), sales: raw.sales, aborts: raw.aborts },
            },
        ),
        Raw::CoveragePublished(raw) => (
            raw.link,
            Event::CoveragePublished {
                listing: ListingId(raw.listing),
                by: raw.by.into(),
                claim: raw.coverage.try_into().ok()?,
            },
        ),
        Raw::TableAsked(raw) => (
            raw.link,
            Event::TableAsked { cohort: CohortId(raw.cohort), table: raw.table.try_into().ok()? },
        ),
        Raw::SeatTaken(raw) => (
            raw.link,
            Event::SeatTaken {
                cohort: CohortId(raw.cohort),
                by: raw.by.into(),
                grant: GrantId(raw.grant),
            },
        ),
    };
    let sol::Link { sequence, previousBlock, time } = link;
    Some((IMarket::Link { sequence, previousBlock, time }, event))
}
