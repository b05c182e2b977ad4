//! Orders, as either party sees them.

use anyhow::Result;
use serde::Serialize;
use twinmarket_audit::State;
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Address, Amount, Asker, Budget, Epsilon, Grant, GrantId, Listing, ListingId, MonthlyBudget,
    Name, Order, OrderId, OrderState, Purpose, RefundReason, Refusal, Timestamp,
};

use crate::{App, model::Prediction};

/// An order, as the chain shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct OrderInfo {
    #[serde(rename = "order")]
    pub id: OrderId,
    pub state: OrderState,
    pub listing: ListingId,
    pub grant: GrantId,
    pub buyer: Address,
    /// The question, in words.
    pub query: String,
    /// What the model predicts, if one is asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predicts: Option<Prediction>,
    /// `None` for a score, which has no noise.
    pub epsilon: Option<Epsilon>,
    pub purpose: Purpose,
    pub price: Amount,
    pub deadline: Timestamp,
    pub approved: bool,
    /// Why it was refunded.
    pub reason: Option<RefundReason>,
    /// The contract's whole record.
    #[serde(skip)]
    pub record: Order,
}

/// An order, with what its listing's owner needs to weigh it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct OrderStatus {
    #[serde(flatten)]
    pub order: OrderInfo,
    /// Whether the owner's approval is all that it lacks.
    pub awaits_approval: bool,
    /// The name under which the operator has registered its buyer.
    pub buyer_name: Option<Name>,
    /// The listing that it is on.
    #[serde(skip)]
    pub listing: Listing,
    /// What the fullest month that it reads has left, if the listing's budget is by month.
    #[serde(skip)]
    pub(crate) month_left: Option<Budget>,
    /// Why approving it would be refused or lead nowhere.
    #[serde(skip)]
    pub(crate) approvable: Result<(), Refusal>,
}

impl App {
    /// The orders that the account made and those on its listings, oldest first.
    pub async fn orders(&self) -> Result<Vec<OrderStatus>> {
        let market = self.market().await?;
        let me = self.address()?;
        self.mention_earlier_markets().await?;
        let state = self.indexed(async |it| it.market_state(&market).await).await?;
        let is_mine = |it: &OrderStatus| it.order.buyer == me || it.listing.owner == me;
        let mut orders: Vec<_> =
            OrderStatus::all_in(&state.content, state.now).filter(is_mine).collect();
        self.name_outcomes(orders.iter_mut().map(|it| &mut it.order)).await;
        Ok(orders)
    }

    pub(crate) async fn order_status(&self, market: &Market, id: OrderId) -> Result<OrderStatus> {
        let mut status = OrderStatus::read(market, id).await?;
        self.name_outcomes([&mut status.order]).await;
        Ok(status)
    }

    /// Refunds anyone's order whose deadline has passed.
    pub async fn expire(&self, id: OrderId) -> Result<OrderStatus> {
        let market = self.market().await?;
        let account = self.wallet()?.account;
        market.expire(&account, id).await?;
        let status = self.order_status(&market, id).await?;
        market.withdraw(&account, status.order.buyer).await?;
        Ok(status)
    }
}

impl OrderInfo {
    pub(crate) fn of(id: OrderId, order: Order) -> Self {
        Self {
            id,
            state: order.state,
            listing: order.listing,
            grant: order.offer.grant,
            buyer: order.buyer,
            query: order.offer.query.to_string(),
            predicts: None,
            epsilon: order.offer.epsilon,
            purpose: order.offer.purpose,
            price: order.price,
            deadline: order.offer.deadline,
            approved: order.approved,
            reason: order.refund_reason,
            record: order,
        }
    }

    /// The part of the price that the owner gets.
    pub fn owner_share(&self) -> Amount {
        self.price.split_fee_down().0
    }
}

impl OrderStatus {
    /// Whether it is `owner` whose approval it awaits.
    pub fn waits_for(&self, owner: Address) -> bool {
        self.awaits_approval && self.listing.owner == owner
    }

    async fn read(market: &Market, id: OrderId) -> Result<Self> {
        let view = market.view().await?;
        let order = OrderInfo::of(id, view.order(id).await?);
        let listing = view.listing(order.listing).await?;
        let grant = view.grant(order.grant).await?;
        let buyer_name = view.name_of(order.buyer).await?;
        let months = view.monthly_budget(order.listing, &listing, order.record.window()).await?;
        Ok(Self::of(order, listing, months.as_ref(), &grant, buyer_name, view.clock().await?))
    }

    /// Every order, oldest first.
    pub(crate) fn all_in(state: &State, now: Timestamp) -> impl DoubleEndedIterator<Item = Self> {
        state.orders.iter().filter_map(move |(&id, order)| {
            let listing = state.listings.get(&order.listing)?.clone();
            let grant = state.grants.get(&order.offer.grant)?;
            let buyer_name = state.names.get(&order.buyer).cloned();
            let months = state.monthly_budgets.get(&order.listing);
            Some(Self::of(
                OrderInfo::of(id, order.clone()),
                listing,
                months,
                grant,
                buyer_name,
                now,
            ))
        })
    }

    fn of(
        order: OrderInfo,
        listing: Listing,
        months: Option<&MonthlyBudget>,
        grant: &Grant,
        buyer_name: Option<Name>,
        now: Timestamp,
    ) -> Self {
        let buyer = Asker { address: order.buyer, is_registered: buyer_name.is_some() };
        let approvable = order.record.check_approvable(grant, &listing, buyer, now);
        let month_left = months.map(|it| it.left_for(order.record.window()));
        Self {
            order,
            awaits_approval: approvable.is_ok(),
            buyer_name,
            listing,
            month_left,
            approvable,
        }
    }
}
