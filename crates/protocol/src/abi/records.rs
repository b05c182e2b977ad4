//! Listings, grants and orders, to and from the interface's structs.

use super::IMarket as sol;
use crate::{
    Address, Aggregate, Amount, Budget, Coded, Day, Detail, Epsilon, Grant, GrantId, KeyHashes,
    Listing, ListingId, LogHead, Metric, ModelId, ModelQuery, ModelTerms, Offer, Order, OrderState,
    Purpose, Quality, Query, QueryKind, RefundReason, Refusal, Scalar, Set, Snapshot, Statistic,
    Status, Terms, Timestamp, Window,
};

impl From<Address> for alloy_primitives::Address {
    fn from(address: Address) -> Self {
        address.0.into()
    }
}

impl From<alloy_primitives::Address> for Address {
    fn from(address: alloy_primitives::Address) -> Self {
        Self(address.into())
    }
}

impl From<Scalar> for alloy_primitives::B256 {
    fn from(scalar: Scalar) -> Self {
        scalar.to_bytes().into()
    }
}

impl TryFrom<alloy_primitives::B256> for Scalar {
    type Error = Refusal;

    fn try_from(word: alloy_primitives::B256) -> Result<Self, Refusal> {
        Self::from_bytes(word.0)
    }
}

impl From<KeyHashes> for [alloy_primitives::B256; 2] {
    fn from(hashes: KeyHashes) -> Self {
        hashes.0.map(Into::into)
    }
}

impl From<[alloy_primitives::B256; 2]> for KeyHashes {
    fn from(words: [alloy_primitives::B256; 2]) -> Self {
        Self(words.map(Into::into))
    }
}

pub(super) fn window(first: u32, last: u32) -> Option<Window> {
    Window::new(Day::from_number(first)?, Day::from_number(last)?)
}

pub(super) fn epsilon(hundredths: u16) -> Result<Epsilon, Refusal> {
    Epsilon::from_hundredths(hundredths).ok_or(Refusal::InvalidEpsilon)
}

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
            metrics: set(raw.metrics)?,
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

impl From<Query> for sol::Query {
    fn from(query: Query) -> Self {
        let (kind, weights) = (query.kind().code(), Scalar::ZERO.into());
        let blank = Self { kind, subject: 0, firstDay: 0, lastDay: 0, features: 0, weights };
        match query {
            Query::Aggregate(Aggregate { metric, window, .. }) => Self {
                subject: metric.code().into(),
                firstDay: window.first().number(),
                lastDay: window.last().number(),
                ..blank
            },
            Query::Model(ModelQuery { model, terms, .. }) => Self {
                subject: model.0,
                features: terms.features.bits(),
                weights: terms.commitment.into(),
                ..blank
            },
        }
    }
}

impl TryFrom<sol::Query> for Query {
    type Error = Refusal;

    fn try_from(raw: sol::Query) -> Result<Self, Refusal> {
        let aggregate = |statistic| {
            let metric = Metric::from_code(raw.subject.try_into().ok()?)?;
            let window = window(raw.firstDay, raw.lastDay)?;
            let is_plain = raw.features == 0 && raw.weights.is_zero();
            is_plain.then_some(Self::Aggregate(Aggregate { statistic, metric, window }))
        };
        let model = |detail| {
            let features = Set::from_bits(raw.features)?;
            let terms = ModelTerms { features, commitment: raw.weights.try_into().ok()? };
            let query = ModelQuery { model: ModelId(raw.subject), detail, terms };
            (raw.firstDay == 0 && raw.lastDay == 0).then_some(Self::Model(query))
        };
        let query = QueryKind::from_code(raw.kind).and_then(|kind| match kind {
            QueryKind::Mean => aggregate(Statistic::Mean),
            QueryKind::Sum => aggregate(Statistic::Sum),
            QueryKind::Count => aggregate(Statistic::Count),
            QueryKind::Band => model(Detail::Band),
            QueryKind::Score => model(Detail::Score),
            QueryKind::Cohort => None,
        });
        query.ok_or(Refusal::InvalidQuery)
    }
}

impl From<Offer> for sol::Offer {
    fn from(offer: Offer) -> Self {
        Self {
            grant: offer.grant.0,
            snapshot: offer.snapshot.into(),
            query: offer.query.into(),
            epsilon: offer.epsilon.map_or(0, Epsilon::hundredths),
            purpose: offer.purpose.code(),
            nonce: offer.nonce.into(),
            noiseTable: offer.noise_table.into(),
            buyerKey: offer.buyer_key.into(),
            deadline: offer.deadline.0,
        }
    }
}

impl TryFrom<sol::Offer> for Offer {
    type Error = Refusal;

    fn try_from(raw: sol::Offer) -> Result<Self, Refusal> {
        Ok(Self {
            grant: GrantId(raw.grant),
            snapshot: raw.snapshot.try_into()?,
            query: raw.query.try_into()?,
            epsilon: (raw.epsilon != 0).then(|| epsilon(raw.epsilon)).transpose()?,
            purpose: Purpose::from_code(raw.purpose).ok_or(Refusal::InvalidQuery)?,
            nonce: raw.nonce.0,
            noise_table: raw.noiseTable.try_into()?,
            buyer_key: raw.buyerKey.0,
            deadline: Timestamp(raw.deadline),
        })
    }
}

impl From<Order> for sol::Order {
    fn from(order: Order) -> Self {
        Self {
            offer: order.offer.into(),
            buyer: order.buyer.into(),
            listing: order.listing.0,
            snapshot: order.snapshot.into(),
            price: order.price.0,
            state: order.state.code(),
            approved: order.approved,
            confirmation: order.confirmation.into(),
            settler: order.settler.into(),
            key: order.key.into(),
            refundReason: order.refund_reason.map_or(0, Coded::code),
        }
    }
}

impl TryFrom<sol::Order> for Order {
    type Error = Refusal;

    fn try_from(raw: sol::Order) -> Result<Self, Refusal> {
        Ok(Self {
            offer: raw.offer.try_into()?,
            buyer: raw.buyer.into(),
            listing: ListingId(raw.listing),
            snapshot: raw.snapshot.try_into()?,
            price: Amount(raw.price),
            state: OrderState::from_code(raw.state).ok_or(Refusal::UnknownOrder)?,
            approved: raw.approved,
            confirmation: raw.confirmation.try_into()?,
            settler: raw.settler.into(),
            key: raw.key.try_into()?,
            refund_reason: RefundReason::from_code(raw.refundReason),
        })
    }
}

impl From<Status> for sol::Status {
    fn from(status: Status) -> Self {
        Self {
            operator: status.operator.into(),
            federation: status.federation.into(),
            provingKeyHashes: status.proving_keys.into(),
            listings: status.listings,
            grants: status.grants,
            orders: status.orders,
            subscriptions: status.subscriptions,
            cohorts: status.cohorts,
            escrowed: status.escrowed.0,
            credited: status.credited.0,
            log: sol::LogHead {
                entries: status.log.entries,
                block: status.log.block,
                hash: status.log.hash.into(),
            },
        }
    }
}

impl From<sol::Status> for Status {
    fn from(raw: sol::Status) -> Self {
        Self {
            operator: raw.operator.into(),
            federation: raw.federation.into(),
            proving_keys: raw.provingKeyHashes.into(),
            listings: raw.listings,
            grants: raw.grants,
            orders: raw.orders,
            subscriptions: raw.subscriptions,
            cohorts: raw.cohorts,
            escrowed: Amount(raw.escrowed),
            credited: Amount(raw.credited),
            log: LogHead { entries: raw.log.entries, block: raw.log.block, hash: raw.log.hash.0 },
        }
    }
}
