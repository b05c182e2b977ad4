//! `offer approve` and `offer decline`.

use anyhow::Result;
use twinmarket_node_client::{self as client, Market, Wallet};
use twinmarket_protocol::{OrderId, Refusal, require};
use twinmarket_relayer::Holdings;

use super::{
    Request,
    words::{self, Names},
};
use crate::{
    context::{Context, TWIN},
    shell::Output,
};

pub async fn approve(context: &Context, market: &Market, id: OrderId) -> Result<Output> {
    let (request, names) = (Request::read(market, id).await?, Names::of(context));
    require(request.listing.owner == context.address()?, Refusal::NotOwner)
        .and_then(|()| request.check_approvable())
        .map_err(client::Error::from)?;

    let Wallet { account, vault } = context.wallet()?;
    let spending = Holdings::new(vault.child(TWIN)?).ledger().spending()?;
    let left = spending.cap.minus(spending.spent);
    if request.order.offer.cost() > left {
        context.shell.warn(format_args!(
            "the twin's own cap leaves only ε = {left}, so the relayer will decline this order. \
             `twinmarket twin budget --cap` changes it."
        ));
    }
    let effect = "Approving lets your relayer sell this answer.";
    context.shell.confirm_if_attended(&format!("{}\n{effect}", request.in_words(&names)))?;
    market.approve(&account, id).await?;

    let Request { order, .. } = &request;
    let text = format!(
        "Approved order {id}: {} may buy {}.\nYour relayer can now answer it, and the sale pays you {:#}.",
        names.call(order.buyer),
        words::request(&order.offer),
        order.price.split_fee_down().0
    );
    Ok(Output::new(Request::read(market, id).await?.show().json, text))
}

pub async fn decline(context: &Context, market: &Market, id: OrderId) -> Result<Output> {
    let (request, names) = (Request::read(market, id).await?, Names::of(context));
    require(request.listing.is_seller(context.address()?), Refusal::NotRelayer)
        .and_then(|()| request.order.check_open())
        .map_err(client::Error::from)?;

    let (owner, ..) = context.owner(market)?;
    let effect =
        "Declining refunds the buyer, and adds one to the listing's public count of aborts.";
    context.shell.confirm_if_attended(&format!("{}\n{effect}", request.in_words(&names)))?;
    owner.decline(id).await?;

    let Request { order, .. } = &request;
    let text = format!(
        "Declined order {id}: {} does not get {}.\nThey are refunded {:#}, and it cost you no privacy.",
        names.call(order.buyer),
        words::request(&order.offer),
        order.price
    );
    Ok(Output::new(Request::read(market, id).await?.show().json, text))
}
