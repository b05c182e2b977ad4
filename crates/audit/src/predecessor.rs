//! Checking a successor's log against the market that it says it succeeds.

use std::collections::BTreeMap;

use twinmarket_node_client::{Error, Market};
use twinmarket_protocol::{Address, Entry, Event, History, Listing, ListingId};

use crate::{Report, State};

/// What an earlier market shows now, as far as its successor relies on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Predecessor {
    /// Its operator.
    pub operator: Address,
    /// Its registry of models.
    pub federation: Address,
    /// Those of its listings that the successor says have moved.
    pub listings: BTreeMap<ListingId, Listing>,
}

impl Predecessor {
    /// For evidence that does not come from a chain's client.
    #[doc(hidden)]
    pub fn new(
        operator: Address,
        federation: Address,
        listings: BTreeMap<ListingId, Listing>,
    ) -> Self {
        Self { operator, federation, listings }
    }

    /// `None` if the log names none, or one whose code is no release's.
    pub(crate) async fn gather(market: &Market, entries: &[Entry]) -> Result<Option<Self>, Error> {
        let named = entries.iter().find_map(|entry| match entry.event {
            Event::Succeeds { predecessor } => Some(predecessor),
            _ => None,
        });
        let Some(address) = named else { return Ok(None) };
        let view = match Market::at(market.chain(), address).await {
            Err(Error::UnknownContract { .. }) => return Ok(None),
            other => other?.view().await?,
        };
        let status = view.status().await?;
        let mut listings = BTreeMap::new();
        for entry in entries {
            if let Event::ListingMoved { previous, .. } = entry.event
                && (1..=status.listings).contains(&previous.0)
            {
                listings.insert(previous, view.listing(previous).await?);
            }
        }
        Ok(Some(Self { operator: status.operator, federation: status.federation, listings }))
    }
}

/// `state` is what `entries` lead to.
pub(crate) fn check_succession(
    earlier: Option<&Predecessor>,
    entries: &[Entry],
    state: &State,
    report: &mut Report,
) {
    for entry in entries {
        let fault = match entry.event {
            Event::Succeeds { .. } => fault_in_predecessor(earlier, state),
            Event::ListingMoved { listing, previous, history } => {
                let before = earlier.and_then(|it| it.listings.get(&previous));
                fault_in_move(before, state.listings.get(&listing), history)
            }
            _ => None,
        };
        if let Some(fault) = fault {
            report.fault(Some(entry.sequence), fault);
        }
    }
}

fn fault_in_predecessor(earlier: Option<&Predecessor>, state: &State) -> Option<&'static str> {
    match earlier {
        None => Some("its predecessor does not run a released market contract"),
        Some(it) if it.operator != state.status.operator => {
            Some("its predecessor has another operator")
        }
        Some(it) if it.federation != state.status.federation => {
            Some("its predecessor has another registry of models")
        }
        Some(_) => None,
    }
}

/// Orders that were open at the move may have ended since. So what is spent or reserved there can
/// only have fallen, and the sales and aborts can only have risen.
fn fault_in_move(
    before: Option<&Listing>,
    after: Option<&Listing>,
    carried: History,
) -> Option<&'static str> {
    let Some((before, after)) = before.zip(after) else {
        return Some("the earlier market has no such listing");
    };
    let now = before.history();
    let checks = [
        (before.owner == after.owner, "the listing that moved is another owner's"),
        (before.delisted, "the listing that moved is still on sale on the earlier market"),
        (before.budget == after.budget, "the listing moved with another budget"),
        (carried.spent >= now.spent, "the listing moved with less ε than it has spent"),
        (
            carried.sales <= now.sales && carried.aborts <= now.aborts,
            "the listing moved with sales or aborts that it never had",
        ),
    ];
    checks.into_iter().find_map(|(holds, fault)| (!holds).then_some(fault))
}
