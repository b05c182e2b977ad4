//! What the owner's page shows.

use anyhow::{Context as _, Result};
use serde_json::{Value, json};
use twinmarket_protocol::{Amount, ListingId, OrderState, cohort::MemberState};

use super::{
    command::{rows, run, run_on},
    orders,
};
use crate::context::Context;

/// It needs no chain. Diagnoses and notes are not charted, so they never reach the browser.
pub async fn twin(context: &Context) -> Result<Value> {
    Ok(json!({
        "days": run(context, "twin days").await?,
        "risk": run(context, "twin show").await?["risk"],
        "budget": run(context, "twin budget").await?,
    }))
}

pub async fn sales(context: &Context) -> Result<Value> {
    let (me, market) = (context.address()?, context.market().await?);
    let listings = rows(run_on(context, "listing list --all --owner", me).await?);
    let ids: Vec<_> =
        listings.iter().filter_map(|it| it["listing"].as_u64()).map(ListingId).collect();
    let mut grants = Vec::new();
    for &id in &ids {
        grants.extend(rows(run_on(context, "consent list", id).await?));
    }

    let view = market.view().await?;
    let (mut offers, mut sold, mut earned) = (Vec::new(), Vec::new(), Amount::ZERO);
    for (&id, order) in
        view.orders().await?.iter().rev().filter(|(_, it)| ids.contains(&it.listing))
    {
        if order.state == OrderState::Settled {
            let share = order.price.split_fee_down().0;
            earned = earned.checked_add(share).context("The chain's prices cannot be added up.")?;
            sold.push(orders::describe(id, order));
        } else if orders::awaits_approval(&view, order).await? {
            offers.push(orders::describe(id, order));
        }
    }
    for (id, cohort) in view.cohorts().await? {
        if view.member(id, me).await?.is_some_and(|member| member.state == MemberState::Paid) {
            let share = cohort.offer.price.split_fee_down().0;
            earned = earned.checked_add(share).context("The chain's prices cannot be added up.")?;
        }
    }
    Ok(json!({
        "listings": listings,
        "grants": grants,
        "offers": offers,
        "sold": sold,
        "earned": earned,
        "balance": market.chain().balance(me).await?,
    }))
}
