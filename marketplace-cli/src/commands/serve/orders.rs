//! Orders, with their questions in parts, so that a page can word them and give them units.

use anyhow::Result;
use serde_json::{Value, json};
use twinmarket_node_client::View;
use twinmarket_protocol::{Order, OrderId, OrderState, Query, RefundReason};

use crate::context::Context;

pub fn question(query: Query) -> Value {
    let aggregate = query.aggregate();
    json!({
        "kind": query.kind(),
        "metric": aggregate.map(|it| it.metric),
        "from": aggregate.map(|it| it.window.first()),
        "to": aggregate.map(|it| it.window.last()),
        "model": query.model().map(|it| it.model),
    })
}

pub fn describe(id: OrderId, order: &Order) -> Value {
    let Order { offer, listing, buyer, price, state, .. } = order;
    json!({
        "order": id,
        "question": question(offer.query),
        "listing": listing,
        "buyer": buyer,
        "purpose": offer.purpose,
        "epsilon": offer.epsilon,
        "price": price,
        "owner_share": price.split_fee_down().0,
        "deadline": offer.deadline,
        "state": state,
        "refunded_because": order.refund_reason.map(RefundReason::explanation),
    })
}

/// Whether the owner's approval is all that the order waits for.
pub async fn awaits_approval(view: &View, order: &Order) -> Result<bool> {
    if order.state != OrderState::Offered {
        return Ok(false);
    }
    let (grant, now) = (view.grant(order.offer.grant).await?, view.clock().await?);
    let listing = view.listing(order.listing).await?;
    let buyer = view.asker(order.buyer).await?;
    let has_consent = grant.check_consent(&listing, buyer, &order.offer, now).is_ok();
    Ok(order.awaits_approval(&grant) && has_consent && !order.is_overdue(now))
}

/// The account's own orders, newest first.
pub async fn purchases(context: &Context) -> Result<Value> {
    let (me, market) = (context.address()?, context.market().await?);
    let (view, mut rows) = (market.view().await?, Vec::new());
    for (&id, order) in view.orders().await?.iter().rev().filter(|(_, it)| it.buyer == me) {
        let mut row = describe(id, order);
        row["awaits_approval"] = awaits_approval(&view, order).await?.into();
        rows.push(row);
    }
    Ok(json!({ "orders": rows, "balance": market.chain().balance(me).await? }))
}
