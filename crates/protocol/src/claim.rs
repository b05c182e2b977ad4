//! Which statement an order's proof must prove.

use crate::{
    Address, FigureRequest, FigureStatement, ModelRequest, ModelStatement, Offer, Order, OrderId,
    PUBLIC_INPUTS, Query, Refusal, Request, Scalar, Statement, coded::coded,
};

coded! {
    /// A circuit, each with its own keys.
    #[non_exhaustive]
    pub enum Circuit as "circuit" {
        /// Proves a mean, sum or count, and in the second generation any figure.
        Aggregate = 0 "aggregate",
        /// Proves a model's band or score.
        Model = 1 "model",
    }
}

/// Which contract and circuits a market has. A deployed one never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Generation {
    /// As release 0.1.0 deployed them.
    First,
    /// With figures, every measure, coverage, monthly budgets and cohorts' tables.
    Second,
}

/// The statement of an order, in the circuit for its kind of query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// About a mean, sum or count.
    Aggregate(Statement),
    /// About a model's answer.
    Model(ModelStatement),
}

/// The statement of any order. [`Claim`] is the closed form of it, which has no figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderClaim {
    /// About a mean, sum or count.
    Aggregate(Statement),
    /// About a figure.
    Figure(FigureStatement),
    /// About a model's answer.
    Model(ModelStatement),
}

impl OrderClaim {
    /// The claim for an order as it stands in the contract at `market`.
    pub fn of_order(market: Address, id: OrderId, order: &Order) -> Result<Self, Refusal> {
        let Order { offer, confirmation, key, .. } = *order;
        offer.check_form()?;
        let Offer { nonce, noise_table, .. } = offer;
        let snapshot = order.snapshot.commitment;
        let snapshot_start = order.snapshot.range.first();
        let order_tag = Scalar::pack(&[&market.0, &id.0.to_be_bytes()]);
        let epsilon = offer.epsilon.ok_or(Refusal::InvalidEpsilon);
        Ok(match offer.query {
            Query::Aggregate(aggregate) => {
                let request = Request { aggregate, snapshot_start, epsilon: epsilon?, nonce };
                let statement =
                    Statement { snapshot, request, noise_table, order_tag, confirmation, key };
                Self::Aggregate(statement)
            }
            Query::Figure(figure) => {
                let request = FigureRequest { figure, snapshot_start, epsilon: epsilon?, nonce };
                let statement = FigureStatement {
                    snapshot,
                    request,
                    noise_table,
                    order_tag,
                    confirmation,
                    key,
                };
                Self::Figure(statement)
            }
            Query::Model(query) => {
                let threshold = noise_table.to_u64().ok_or(Refusal::InvalidQuery)?;
                let request =
                    ModelRequest { model: query.terms, epsilon: offer.epsilon, threshold, nonce };
                Self::Model(ModelStatement { snapshot, request, order_tag, confirmation, key })
            }
        })
    }

    /// The circuit that proves it.
    pub fn circuit(&self) -> Circuit {
        match self {
            Self::Aggregate(_) | Self::Figure(_) => Circuit::Aggregate,
            Self::Model(_) => Circuit::Model,
        }
    }

    /// The public inputs, in the circuit's order.
    pub fn public_inputs(&self) -> [Scalar; PUBLIC_INPUTS] {
        match self {
            Self::Aggregate(statement) => statement.public_inputs(),
            Self::Figure(statement) => statement.public_inputs(),
            Self::Model(statement) => statement.public_inputs(),
        }
    }
}

impl Claim {
    /// The claim for an order as it stands in the contract at `market`. A figure has none.
    pub fn of_order(market: Address, id: OrderId, order: &Order) -> Result<Self, Refusal> {
        match OrderClaim::of_order(market, id, order)? {
            OrderClaim::Aggregate(statement) => Ok(Self::Aggregate(statement)),
            OrderClaim::Model(statement) => Ok(Self::Model(statement)),
            OrderClaim::Figure(_) => Err(Refusal::InvalidQuery),
        }
    }

    /// The circuit that proves it.
    pub fn circuit(&self) -> Circuit {
        OrderClaim::from(*self).circuit()
    }

    /// The public inputs, in the circuit's order.
    pub fn public_inputs(&self) -> [Scalar; PUBLIC_INPUTS] {
        OrderClaim::from(*self).public_inputs()
    }
}

impl From<Claim> for OrderClaim {
    fn from(claim: Claim) -> Self {
        match claim {
            Claim::Aggregate(statement) => Self::Aggregate(statement),
            Claim::Model(statement) => Self::Model(statement),
        }
    }
}
