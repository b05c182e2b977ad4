//! Taking a listing from a market to its successor.
//!
//! The listing is withdrawn first, so that nothing more can be reserved there. Each later step is
//! worked out afresh from what the two contracts show, so a move can stop anywhere and be run again.

use alloy_primitives::keccak256;
use codec::Encode;
use serde::Serialize;
use twinmarket_node_client::Market;
use twinmarket_proofs::Opening;
use twinmarket_protocol::{
    Coded, Feature, Grant, GrantId, ListingId, Metric, Refusal, Snapshot, Terms, require,
};
use twinmarket_twin::{Timeline, Twin};

use super::{Draft, Owner};
use crate::Error;

const FORMAT_VERSION: u16 = 1;

/// What moving a listing would publish, for its owner to agree to.
pub struct Departure {
    draft: Draft,
    /// All that becomes public.
    pub snapshot: Snapshot,
    /// In words, what the twin now holds of those days that the listed snapshot did not.
    pub changes: Option<String>,
    /// Whether its owner withdrew it, and not a move that was cut short.
    pub was_withdrawn: bool,
}

/// A listing that has moved.
pub struct Arrival {
    /// Its number on the successor.
    pub listing: ListingId,
    /// Each grant that has a copy there.
    pub grants: Vec<CarriedGrant>,
    /// Whether anything was left to do.
    pub has_changed: bool,
}

/// A grant, and its copy on the successor.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CarriedGrant {
    /// Its number on the earlier market.
    pub previous: GrantId,
    /// The copy's.
    pub grant: GrantId,
}

/// The earlier grants that differ in nothing but their number of sales. One copy stands for them
/// all, so that a copy is known by its terms and needs no record that a crash could lose.
struct Original {
    terms: Terms,
    /// Those that are not revoked.
    grants: Vec<(GrantId, Grant)>,
}

impl Owner {
    /// What it takes to move a listing of `earlier` to this market, or `None` if it is here already.
    /// It changes nothing.
    #[doc(hidden)]
    pub async fn plan_move(
        &self,
        earlier: &Market,
        previous: ListingId,
    ) -> Result<Option<Departure>, Error> {
        let listing = earlier.view().await?.listing(previous).await?;
        require(listing.owner == self.account.address(), Refusal::NotOwner)?;
        if self.market.view().await?.moved_to(previous).await?.is_some() {
            return Ok(None);
        }

        // Not the listing's own, which a stolen relayer key may have posted.
        let watch = self.on(earlier).watch().await?;
        let endorsed = watch.listings.get(&previous).ok_or(Refusal::UnknownListing)?.endorsed;
        let timeline = Twin::new(self.holdings.0.clone()).timeline()?;
        let changes = match self.holdings.opening(endorsed.commitment)? {
            Some(listed) => differences(&listed, &timeline),
            None => Some("ways that cannot be checked, as that snapshot is lost".to_owned()),
        };
        let mut draft =
            Draft::new(&timeline, Some(endorsed.range.first()), Some(endorsed.range.last()))?;
        if changes.is_none() {
            draft = draft.with_quality(endorsed.quality);
        }
        let is_moving = self.holdings.0.read(&note_file(earlier, previous), FORMAT_VERSION)?;
        Ok(Some(Departure {
            snapshot: draft.snapshot_on(&self.market),
            draft,
            changes,
            was_withdrawn: listing.delisted && is_moving.is_none(),
        }))
    }

    /// Does what is left of a move, given what [`Self::plan_move`] found.
    #[doc(hidden)]
    pub async fn move_listing(
        &self,
        earlier: &Market,
        previous: ListingId,
        departure: Option<&Departure>,
    ) -> Result<Arrival, Error> {
        let found = self.market.view().await?.moved_to(previous).await?;
        let listing = match (found, departure) {
            (Some(listing), _) => listing,
            (None, Some(departure)) => self.list_again(earlier, previous, departure).await?,
            (None, None) => return Err(Error::Interrupted),
        };
        let _turn = self.holdings.take_turn().await?;
        let mut arrival = Arrival { listing, grants: Vec::new(), has_changed: found.is_none() };

        if let Some(&days) = self.holdings.schedules()?.get(&(earlier.id(), previous)) {
            self.holdings.set_schedule(self.market.id(), listing, Some(days))?;
            self.holdings.set_schedule(earlier.id(), previous, None)?;
            arrival.has_changed = true;
        }
        arrival.has_changed |= !self.revoke_wider(earlier, previous, listing).await?.is_empty();
        while let Some(terms) = self.next_copy(earlier, previous, listing).await? {
            self.market.grant(&self.account, listing, terms).await?;
            arrival.has_changed = true;
        }
        self.holdings.0.remove(&note_file(earlier, previous))?;

        let copies = grants_on(&self.market, listing).await?;
        for original in Original::all_on(earlier, previous).await? {
            let Some(&(grant, _)) = original.copy_among(&copies) else { continue };
            let carried =
                original.grants.iter().map(|&(previous, _)| CarriedGrant { previous, grant });
            arrival.grants.extend(carried);
        }
        Ok(arrival)
    }

    /// Revokes the copies of whatever has been revoked on a listing since it moved, and gives them.
    #[doc(hidden)]
    pub async fn revoke_copies(
        &self,
        earlier: &Market,
        previous: ListingId,
    ) -> Result<Vec<GrantId>, Error> {
        // A move under way may be about to make one.
        let _turn = self.holdings.take_turn().await?;
        match self.market.view().await?.moved_to(previous).await? {
            Some(listing) => self.revoke_wider(earlier, previous, listing).await,
            None => Ok(Vec::new()),
        }
    }

    /// Forgets any move of a listing away from this market, which then counts as withdrawn by its owner.
    #[doc(hidden)]
    pub fn abandon_move(&self, listing: ListingId) -> Result<(), Error> {
        Ok(self.holdings.0.remove(&note_file(&self.market, listing))?)
    }

    async fn list_again(
        &self,
        earlier: &Market,
        previous: ListingId,
        departure: &Departure,
    ) -> Result<ListingId, Error> {
        let listing = earlier.view().await?.listing(previous).await?;
        let price = listing.base_price;
        // Whatever fails for want of money or a file does so while the listing still sells.
        let withdraw_and_list = async |relayer, snapshot| {
            if !listing.delisted {
                self.holdings.0.write(&note_file(earlier, previous), FORMAT_VERSION, &[])?;
                earlier.delist(&self.account, previous).await?;
            }
            Ok(self.market.move_listing(&self.account, previous, relayer, snapshot, price).await?)
        };
        self.publish(&departure.draft, price, listing.budget, withdraw_and_list).await
    }

    /// The terms of the oldest grant that is still to be copied. Both markets are read again for
    /// each, so that none is copied twice or after its revocation.
    async fn next_copy(
        &self,
        earlier: &Market,
        previous: ListingId,
        listing: ListingId,
    ) -> Result<Option<Terms>, Error> {
        let view = self.market.view().await?;
        if view.listing(listing).await?.delisted {
            return Ok(None);
        }
        let now = view.clock().await?;
        let copies = grants_on(&self.market, listing).await?;
        let originals = Original::all_on(earlier, previous).await?;
        let to_copy = originals.iter().filter(|it| it.copy_among(&copies).is_none());
        Ok(to_copy.map(Original::terms_left).find(|terms| terms.validate(now).is_ok()))
    }

    async fn revoke_wider(
        &self,
        earlier: &Market,
        previous: ListingId,
        listing: ListingId,
    ) -> Result<Vec<GrantId>, Error> {
        let copies = grants_on(&self.market, listing).await?;
        let mut revoked = Vec::new();
        for original in Original::all_on(earlier, previous).await? {
            if let Some((id, copy)) = original.copy_among(&copies)
                && !copy.revoked
                && copy.terms.max_sales > original.sales_beyond(|grant| grant.sales)
            {
                self.market.revoke(&self.account, *id).await?;
                revoked.push(*id);
            }
        }
        Ok(revoked)
    }
}

impl Original {
    /// Oldest first.
    async fn all_on(market: &Market, listing: ListingId) -> Result<Vec<Self>, Error> {
        let mut all = Vec::<Self>::new();
        for (id, grant) in grants_on(market, listing).await? {
            let place = all.iter().position(|it| it.is_like(&grant.terms)).unwrap_or(all.len());
            if place == all.len() {
                all.push(Self { terms: grant.terms.clone(), grants: Vec::new() });
            }
            all[place].grants.extend((!grant.revoked).then_some((id, grant)));
        }
        Ok(all)
    }

    fn is_like(&self, other: &Terms) -> bool {
        *other == Terms { max_sales: other.max_sales, ..self.terms.clone() }
    }

    fn copy_among<'a>(&self, grants: &'a [(GrantId, Grant)]) -> Option<&'a (GrantId, Grant)> {
        grants.iter().find(|(_, grant)| self.is_like(&grant.terms))
    }

    fn terms_left(&self) -> Terms {
        let max_sales = self.sales_beyond(|grant| grant.sales.saturating_add(grant.reserved));
        Terms { max_sales, ..self.terms.clone() }
    }

    fn sales_beyond(&self, taken: impl Fn(&Grant) -> u32) -> u32 {
        let left = self.grants.iter().map(|(_, it)| it.terms.max_sales.saturating_sub(taken(it)));
        left.fold(0, u32::saturating_add)
    }
}

/// What a grant of `earlier` that is not revoked has become on `successor`.
pub async fn copy_of(
    id: GrantId,
    earlier: &Market,
    successor: &Market,
) -> Result<Option<GrantId>, Error> {
    let previous = earlier.view().await?.grant(id).await?.listing;
    let Some(listing) = successor.view().await?.moved_to(previous).await? else { return Ok(None) };
    let copies = grants_on(successor, listing).await?;
    let originals = Original::all_on(earlier, previous).await?;
    let original = originals.iter().find(|it| it.grants.iter().any(|(grant, _)| *grant == id));
    Ok(original.and_then(|it| it.copy_among(&copies)).map(|(copy, _)| *copy))
}

/// Oldest first.
async fn grants_on(market: &Market, id: ListingId) -> Result<Vec<(GrantId, Grant)>, Error> {
    let view = market.view().await?;
    let mut grants = view.grants_of(&view.listing(id).await?).await?;
    grants.reverse();
    Ok(grants)
}

/// The later metrics are left out: no grant of the earlier market can name one.
fn differences(listed: &Opening, timeline: &Timeline) -> Option<String> {
    let metrics = Metric::ALL.iter().filter_map(|&metric| {
        let days = listed.days_unlike(metric, |day| timeline.value(metric, day));
        (days > 0).then(|| format!("{metric} on {days} day(s)"))
    });
    let is_changed = |fact: &&Feature| {
        fact.metric().is_none()
            && !listed.has_feature(**fact, timeline.feature(**fact, listed.range()))
    };
    let facts = Feature::ALL.iter().filter(is_changed).map(ToString::to_string);
    let all: Vec<_> = metrics.chain(facts).collect();
    (!all.is_empty()).then(|| all.join(", "))
}

/// It is there from just before a move withdraws the listing until the move is done or abandoned.
fn note_file(earlier: &Market, listing: ListingId) -> String {
    format!("moving/{}", hex::encode(keccak256((earlier.id(), listing).encode())))
}
