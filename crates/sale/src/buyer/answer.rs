//! Reading a locked answer with the key that its sale published.

use twinmarket_privacy::{Estimate, Totals, band_accuracy, estimate, estimate_figure};
use twinmarket_proofs::{LockedAnswer, ModelAnswer};
use twinmarket_protocol::{
    Address, Band, Figure, FigureStatement, ModelStatement, Order, OrderClaim, OrderId, Refusal,
    Rule, Statement,
};

use crate::Error;

/// What a buyer has bought.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// Noisy totals, and what they say. Days over a threshold, and points, are in the sum.
    Aggregate(Totals, Estimate),
    /// A model's band, through randomized response.
    Band {
        /// The band reported.
        band: Band,
        /// The chance that the true band was the one reported.
        accuracy: f64,
    },
    /// A model's score, in hundredths.
    Score(u8),
}

impl Answer {
    /// The answer to a settled order of the contract at `market`.
    pub(crate) fn unlock(
        market: Address,
        id: OrderId,
        order: &Order,
        locked: &LockedAnswer,
    ) -> Result<Self, Error> {
        Ok(match OrderClaim::of_order(market, id, order)? {
            OrderClaim::Aggregate(Statement { request, key, order_tag, .. }) => {
                let totals = locked.unlock(key, order_tag)?;
                Self::Aggregate(totals, estimate(request.aggregate, request.epsilon, totals))
            }
            OrderClaim::Figure(FigureStatement { request, key, order_tag, .. }) => {
                let totals = locked.unlock(key, order_tag)?;
                let estimate = estimate_figure(request.figure, request.epsilon, totals);
                Self::Aggregate(as_an_aggregates(request.figure, totals), estimate)
            }
            OrderClaim::Model(ModelStatement { request, key, order_tag, .. }) => {
                match locked.unlock_model(key, order_tag, request.detail())? {
                    ModelAnswer::Score(hundredths) => Self::Score(hundredths),
                    ModelAnswer::Band(band) => {
                        Self::Band { band, accuracy: request.epsilon.map_or(1.0, band_accuracy) }
                    }
                }
            }
            _ => return Err(Refusal::InvalidQuery.into()),
        })
    }
}

/// Gives a figure's totals the meaning that an aggregate's have.
fn as_an_aggregates(figure: Figure, Totals { sum, count }: Totals) -> Totals {
    match figure.rule() {
        Rule::Mean(_) => Totals { sum: sum + count * i64::from(figure.bounds().centre()), count },
        Rule::Count => Totals { sum: 0, count: sum },
        _ => Totals { sum, count },
    }
}
