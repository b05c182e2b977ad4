//! Listings and their grants, to and from the interface's structs.

use super::{
    IMarket as sol,
    values::{epsilon, window},
};
use crate::{
    Address, Amount, Budget, Coded, Grant, GrantId, Listing, ListingId, Measure, ModelId, Quality,
    Refusal, Set, Snapshot, Terms, Timestamp,
};

fn set<T: Coded>(bits: u32) -> Result<Set<T>, Refusal> {
    Set::from_bits(bits).ok_or(Refusal::InvalidTerms)
}

fn grant_unless_zero(number: u64) -> Option<GrantId> {
    (number != 0).then_some(GrantId(number))
}

impl From<Snapshot> for sol::Snapshot {
    fn from(snapshot: Snapshot) -> Self {
        Self {
            commitment: snapshot.commitment.into(),
            firstDay: snapshot.range.first().number(),
            lastDay: snapshot.range.last().number(),
            quality: snapshot.quality.score(),
        }
    }
}

impl TryFrom<sol::Snapshot> for Snapshot {
    type Error = Refusal;

    fn try_from(raw: sol::Snapshot) -> Result<Self, Refusal> {
        Ok(Self {
            commitment: raw.commitment.try_into()?,
            range: window(raw.firstDay, raw.lastDay).ok_or(Refusal::InvalidSnapshot)?,
            quality: Quality::new(raw.quality).ok_or(Refusal::InvalidSnapshot)?,
        })
    }
}

impl From<Listing> for sol::Listing {
    fn from(listing: Listing) -> Self {
        Self {
            owner: listing.owner.into(),
            relayer: listing.relayer.into(),
            snapshot: listing.snapshot.into(),
            basePrice: listing.base_price.0,
            budget: listing.budget.0,
            spent: listing.spent.0,
            reserved: listing.reserved.0,
            sales: listing.sales,
            aborts: listing.aborts,
            delisted: listing.delisted,
            latestGrant: listing.latest_grant.map_or(0, |grant| grant.0),
        }
    }
}

impl TryFrom<sol::Listing> for Listing {
    type Error = Refusal;

    fn try_from(raw: sol::Listing) -> Result<Self, Refusal> {
        Ok(Self {
            owner: raw.owner.into(),
            relayer: raw.relayer.into(),
            snapshot: raw.snapshot.try_into()?,
            base_price: Amount(raw.basePrice),
            budget: Budget(raw.budget),
            spent: Budget(raw.spent),
            reserved: Budget(raw.reserved),
            sales: raw.sales,
            aborts: raw.aborts,
            delisted: raw.delisted,
            latest_grant: grant_unless_zero(raw.latestGrant),
        })
    }
}

impl From<Terms> for sol::Terms {
    fn from(terms: Terms) -> Self {
        Self {
            buyer: terms.buyer.unwrap_or(Address::ZERO).into(),
            metrics: terms.metrics.bits(),
            features: terms.features.bits(),
            kinds: terms.kinds.bits(),
            models: terms.models.iter().map(|model| model.0).collect(),
            aggregators: terms.aggregators.unwrap_or_default().map(Into::into),
            purposes: terms.purposes.bits(),
            maxEpsilon: terms.max_epsilon.hundredths(),
            maxSales: terms.max_sales,
            expires: terms.expires.0,
            conditions: terms.conditions.bits(),
        }
    }
}

impl TryFrom<sol::Terms> for Terms {
    type Error = Refusal;

    fn try_from(raw: sol::Terms) -> Result<Self, Refusal> {
        let aggregators = raw.aggregators.map(Address::from);
        Ok(Self {
            buyer: Some(raw.buyer.into()).filter(|buyer| *buyer != Address::ZERO),
            metrics: set::<Measure>(raw.metrics)?.into(),
            features: set(raw.features)?,
            kinds: set(raw.kinds)?,
            models: raw.models.into_iter().map(ModelId).collect(),
            aggregators: Some(aggregators).filter(|pair| *pair != [Address::ZERO; 2]),
            purposes: set(raw.purposes)?,
            max_epsilon: epsilon(raw.maxEpsilon)?,
            max_sales: raw.maxSales,
            expires: Timestamp(raw.expires),
            conditions: set(raw.conditions)?,
        })
    }
}

impl From<Grant> for sol::Grant {
    fn from(grant: Grant) -> Self {
        Self {
            listing: grant.listing.0,
            terms: grant.terms.into(),
            sales: grant.sales,
            reserved: grant.reserved,
            revoked: grant.revoked,
            previous: grant.previous.map_or(0, |previous| previous.0),
        }
    }
}

impl TryFrom<sol::Grant> for Grant {
    type Error = Refusal;

    fn try_from(raw: sol::Grant) -> Result<Self, Refusal> {
        Ok(Self {
            listing: ListingId(raw.listing),
            terms: raw.terms.try_into()?,
            sales: raw.sales,
            reserved: raw.reserved,
            revoked: raw.revoked,
            previous: grant_unless_zero(raw.previous),
        })
    }
}
