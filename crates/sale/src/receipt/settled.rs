//! Tying a locked answer to a sale on chain, with no secret of either party's.

use twinmarket_node_client::{self as client, Market};
use twinmarket_proofs::{LockedAnswer, names_right_noise};
use twinmarket_protocol::{Address, Order, OrderId, OrderState, Refusal};

use crate::{Answer, Error, ReceiptFault};

/// A settled order, with the answer that its proof was about.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sale {
    /// The order's number.
    pub id: OrderId,
    /// The order, as the chain has it.
    pub order: Order,
    /// Whose data it asked about.
    pub owner: Address,
    /// The answer.
    pub answer: Answer,
    pub(super) locked: LockedAnswer,
}

impl Sale {
    /// The contract settled only for a proof about the confirmed commitment, so the one locked
    /// answer that opens that commitment is the proven one.
    pub(crate) async fn open(
        market: &Market,
        id: OrderId,
        locked: LockedAnswer,
    ) -> Result<Self, Error> {
        let view = market.view().await?;
        let order = match view.order(id).await {
            Ok(order) if order.state == OrderState::Settled => order,
            Ok(_) | Err(client::Error::Refused(Refusal::UnknownOrder)) => {
                return Err(ReceiptFault::NoSale(id).into());
            }
            Err(other) => return Err(other.into()),
        };
        if locked.confirmation() != order.confirmation {
            return Err(ReceiptFault::OtherAnswer(id).into());
        }
        // The contract takes the buyer's word for the table, and a made-up one can give any answer.
        if !names_right_noise(&order.offer) {
            return Err(ReceiptFault::WrongNoise(id).into());
        }
        let answer = Answer::unlock(market.address(), id, &order, &locked)?;
        let owner = view.listing(order.listing).await?.owner;
        Ok(Self { id, order, owner, answer, locked })
    }
}
