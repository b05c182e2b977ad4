//! Which statement an order's proof must prove.

use crate::{
    Address, ModelRequest, ModelStatement, Order, OrderId, PUBLIC_INPUTS, Query, Refusal, Request,
    Scalar, Statement, coded::coded,
};

coded! {
    /// A circuit, each with its own keys.
    #[non_exhaustive]
    pub enum Circuit as "circuit" {
        /// Proves a mean, sum or count.
        Aggregate = 0 "aggregate",
        /// Proves a model's band or score.
        Model = 1 "model",
    }
}

/// The statement of an order, in the circuit for its kind of query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// About a mean, sum or count.
    Aggregate(Statement),
    /// About a model's answer.
    Model(ModelStatement),
}

impl Claim {
    /// The claim for an order as it stands in the contract at `market`.
    pub fn of_order(market: Address, id: OrderId, order: &Order) -> Result<Self, Refusal> {
        let Order { offer, confirmation, key, .. } = *order;
        offer.check_form()?;
        let (snapshot, nonce) = (order.snapshot.commitment, offer.nonce);
        let order_tag = Scalar::pack(&[&market.0, &id.0.to_be_bytes()]);
        Ok(match offer.query {
            Query::Aggregate(aggregate) => {
                let snapshot_start = order.snapshot.range.first();
                let epsilon = offer.epsilon.ok_or(Refusal::InvalidEpsilon)?;
                let request = Request { aggregate, snapshot_start, epsilon, nonce };
                let noise_table = offer.noise_table;
                let statement =
                    Statement { snapshot, request, noise_table, order_tag, confirmation, key };
                Self::Aggregate(statement)
            }
            Query::Model(query) => {
                let threshold = offer.noise_table.to_u64().ok_or(Refusal::InvalidQuery)?;
                let request =
                    ModelRequest { model: query.terms, epsilon: offer.epsilon, threshold, nonce };
                Self::Model(ModelStatement { snapshot, request, order_tag, confirmation, key })
            }
        })
    }

    /// The circuit that proves it.
    pub fn circuit(&self) -> Circuit {
        match self {
            Self::Aggregate(_) => Circuit::Aggregate,
            Self::Model(_) => Circuit::Model,
        }
    }

    /// The public inputs, in the circuit's order.
    pub fn public_inputs(&self) -> [Scalar; PUBLIC_INPUTS] {
        match self {
            Self::Aggregate(statement) => statement.public_inputs(),
            Self::Model(statement) => statement.public_inputs(),
        }
    }
}
