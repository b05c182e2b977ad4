//! An order as the owner of its listing must weigh it.

use anyhow::Result;
use twinmarket_audit::State;
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Asker, Grant, Listing, Name, Order, OrderId, OrderState, Query, Refusal, Timestamp, require,
};
use twinmarket_relayer::Relayer;

use super::{
    order,
    words::{self, Names},
};
use crate::shell::Output;

pub struct Request {
    pub id: OrderId,
    pub order: Order,
    pub listing: Listing,
    grant: Grant,
    buyer_name: Option<Name>,
    now: Timestamp,
}

impl Request {
    pub async fn read(market: &Market, id: OrderId) -> Result<Self> {
        let view = market.view().await?;
        let order = view.order(id).await?;
        let (listing, grant) =
            (view.listing(order.listing).await?, view.grant(order.offer.grant).await?);
        let buyer_name = view.name_of(order.buyer).await?;
        Ok(Self { id, order, listing, grant, buyer_name, now: view.clock().await? })
    }

    /// Every order, oldest first.
    pub fn all_in(state: &State, now: Timestamp) -> impl Iterator<Item = Self> {
        state.orders.iter().filter_map(move |(&id, order)| {
            let listing = state.listings.get(&order.listing)?.clone();
            let grant = state.grants.get(&order.offer.grant)?.clone();
            let buyer_name = state.names.get(&order.buyer).cloned();
            Some(Self { id, order: order.clone(), listing, grant, buyer_name, now })
        })
    }

    /// The contract also takes an approval that can lead nowhere, which would only mislead.
    pub fn check_approvable(&self) -> Result<(), Refusal> {
        let Self { order, listing, grant, now, .. } = self;
        order.check_state(OrderState::Offered)?;
        require(order.awaits_approval(grant), Refusal::AlreadyApproved)?;
        require(!order.is_overdue(*now), Refusal::DeadlinePassed)?;
        let buyer = Asker { address: order.buyer, is_registered: self.buyer_name.is_some() };
        grant.check_consent(listing, buyer, &order.offer, *now)?;
        grant.check_room(listing, order.offer.cost())
    }

    pub fn awaits_approval(&self) -> bool {
        self.check_approvable().is_ok()
    }

    pub fn show(&self) -> Output {
        let mut output = order::show(self.id, &self.order, self.awaits_approval());
        output.json["buyer_name"] = self.buyer_name.as_ref().map(Name::as_str).into();
        output
    }

    /// Who wants what, why, for how much, and at what cost in privacy.
    pub fn in_words(&self, names: &Names) -> String {
        let Order { offer, buyer, price, listing, .. } = &self.order;
        let (share, margin) = (price.split_fee_down().0, Relayer::DEADLINE_MARGIN / 60);
        let standing = match &self.buyer_name {
            Some(name) => format!("registered by the operator as {name}"),
            None => "not registered by the operator".to_owned(),
        };
        let lines = [
            format!("Order {}, on listing {listing}", self.id),
            format!("  Who      {}, {standing}", names.call(*buyer)),
            format!("  Wants    {}", words::question(offer.query)),
            format!("  Why      {}. That is the buyer's own word.", words::purpose(offer.purpose)),
            format!("  Pays     {price:#}, of which you get {share}"),
            format!("  Privacy  {}", self.privacy_cost()),
            format!("  Deadline {}. Decide at least {margin} minutes before it.", offer.deadline),
        ];
        lines.join("\n")
    }

    fn privacy_cost(&self) -> String {
        let (offer, listing) = (&self.order.offer, &self.listing);
        let Some(epsilon) = offer.epsilon else {
            return "No guarantee. A score has no noise, and no budget limits it.".to_owned();
        };
        // A confirmed order's ε is already reserved.
        let is_reserved = self.order.state == OrderState::Confirmed;
        let left =
            if is_reserved { listing.budget_left().plus(epsilon) } else { listing.budget_left() };
        // Rounded up, as it is a bound: e^ε / (1 + e^ε).
        let percent = (100.0 / (1.0 + (-f64::from(epsilon.hundredths()) / 100.0).exp())).ceil();
        let (subject, limit) = match offer.query {
            Query::Model(_) => ("you", ""),
            _ => ("any one day", " Your usual level is not hidden."),
        };
        format!(
            "ε = {epsilon}, of the {left} that the listing has left.\n           A 50:50 guess about \
             {subject} can become at most {percent}% sure.{limit}"
        )
    }
}
