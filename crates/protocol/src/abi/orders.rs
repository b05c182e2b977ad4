//! Queries, offers and orders, to and from the interface's structs.

use super::{
    IMarket as sol, figures,
    values::{epsilon, window},
};
use crate::{
    Aggregate, Amount, Coded, Detail, Epsilon, GrantId, ListingId, Metric, ModelId, ModelQuery,
    ModelTerms, Offer, Order, OrderState, Purpose, Query, QueryKind, RefundReason, Refusal, Scalar,
    Set, Statistic, Timestamp,
};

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
            Query::Figure(figure) => figures::write(figure),
        }
    }
}

impl TryFrom<sol::Query> for Query {
    type Error = Refusal;

    fn try_from(raw: sol::Query) -> Result<Self, Refusal> {
        if raw.kind >= figures::MEAN {
            return figures::read(&raw).map(Self::Figure);
        }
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
            QueryKind::Cohort
            | QueryKind::Clamp
            | QueryKind::Threshold
            | QueryKind::Points
            | QueryKind::Table => None,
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
