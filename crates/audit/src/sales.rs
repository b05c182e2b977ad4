//! Replaying orders: each is checked against the consent in force, the budget, its proof and the
//! money.

use twinmarket_proofs::noise_table_for;
use twinmarket_protocol::{
    Address, Amount, Claim, Coded, Grant, Listing, Offer, Order, OrderId, OrderState, Proof,
    RefundReason, Refusal, Scalar,
};

use crate::replay::Replay;

impl Replay {
    pub fn order(&mut self, id: OrderId) -> Result<&mut Order, Refusal> {
        self.state.orders.get_mut(&id).ok_or(Refusal::UnknownOrder)
    }

    pub fn offered(
        &mut self,
        id: OrderId,
        buyer: Address,
        offer: Offer,
        price: Amount,
        paid: Amount,
    ) -> Result<(), Refusal> {
        let (grant, listing) = self.admit(buyer, &offer)?;
        self.obey(offer.validate(&listing.snapshot, self.now));
        if let (Some(query), Some(references)) = (offer.query.model(), &self.references) {
            let registered = references.models.get(&query.model).map(|entry| entry.terms);
            self.forbid(registered != Some(query.terms), Refusal::WrongModelTerms);
        }
        let asked = listing.price();
        self.require(price == asked, format!("its price is {price} where the rule gives {asked}"));
        self.forbid(paid < price, Refusal::Underpaid);

        self.credit(buyer, paid.checked_sub(price).unwrap_or_default());
        let order = Order::new(offer, buyer, grant.listing, listing.snapshot, price);
        let is_new = self.state.orders.insert(id, order).is_none();
        self.require(is_new, "it reuses an order's number");
        Ok(())
    }

    pub fn confirmed(
        &mut self,
        id: OrderId,
        by: Address,
        confirmation: Scalar,
    ) -> Result<(), Refusal> {
        let before = self.advance(id, OrderState::Offered, OrderState::Confirmed)?;
        let (grant, listing) = self.admit(before.buyer, &before.offer)?;
        self.forbid(by != before.buyer, Refusal::NotBuyer);
        self.forbid(before.awaits_approval(&grant), Refusal::ApprovalRequired);

        let order = self.order(id)?;
        (order.confirmation, order.settler) = (confirmation, listing.relayer);
        self.listing(before.listing)?.reserved = listing.reserved.plus(before.offer.cost());
        self.grant(before.offer.grant)?.reserved = grant.reserved.saturating_add(1);
        Ok(())
    }

    pub fn settled(
        &mut self,
        id: OrderId,
        by: Address,
        key: Scalar,
        proof: &Proof,
    ) -> Result<(), Refusal> {
        let order = Order { key, ..self.advance(id, OrderState::Confirmed, OrderState::Settled)? };
        if by != order.settler {
            self.check_seller(order.listing, by)?;
        }
        self.check_answer(id, &order, proof)?;

        let (grant, listing) = self.terms_of(&order.offer)?;
        let buyer = self.state.asker(order.buyer);
        if let Err(lapse) = grant.check_consent(&listing, buyer, &order.offer, self.now) {
            let late = format!("order {id} settled after its consent had ended ({})", lapse.name());
            self.report.note(Some(self.sequence), late);
        }

        self.order(id)?.key = key;
        self.release(&order)?;
        self.grant(order.offer.grant)?.sales = grant.sales.saturating_add(1);
        let listing = self.listing(order.listing)?;
        listing.spent = listing.spent.plus(order.offer.cost());
        listing.sales = listing.sales.saturating_add(1);
        Ok(())
    }

    pub fn paid(&mut self, id: OrderId, owner_share: Amount, fee: Amount) -> Result<(), Refusal> {
        let Order { price, listing, .. } = *self.order(id)?;
        let split = format!("it splits {price} into {owner_share} and a fee of {fee}");
        self.require((owner_share, fee) == price.split_fee_down(), split);

        let owner = self.listing(listing)?.owner;
        self.credit(owner, owner_share);
        self.credit(self.state.status.operator, fee);
        self.report.sales += 1;
        self.report.volume.0 = self.report.volume.0.saturating_add(price.0);
        Ok(())
    }

    pub fn refunded(
        &mut self,
        id: OrderId,
        by: Address,
        reason: RefundReason,
    ) -> Result<(), Refusal> {
        let before = self.order(id)?.clone();
        before.check_open()?;
        match reason {
            RefundReason::Cancelled => {
                self.forbid(by != before.buyer, Refusal::NotBuyer);
                self.obey(before.check_state(OrderState::Offered));
            }
            RefundReason::Expired => {
                self.forbid(!before.is_overdue(self.now), Refusal::DeadlineNotReached)
            }
            _ => self.check_seller(before.listing, by)?,
        }

        self.release(&before)?;
        let listing = self.listing(before.listing)?;
        listing.aborts = listing.aborts.saturating_add(before.is_abort(reason).into());
        let order = self.order(id)?;
        (order.state, order.refund_reason) = (OrderState::Refunded, Some(reason));
        self.credit(before.buyer, before.price);
        Ok(())
    }

    fn check_answer(&mut self, id: OrderId, order: &Order, proof: &Proof) -> Result<(), Refusal> {
        let Some(references) = &self.references else { return Ok(()) };
        let claim = Claim::of_order(references.market, id, order)?;
        let verifier = &references.verifiers[usize::from(claim.circuit().code())];
        self.forbid(!verifier.verify_claim(&claim, proof), Refusal::InvalidProof);
        // The contract takes the buyer's word for the table, so this check is the auditor's alone.
        let table = noise_table_for(order.offer.query, order.offer.epsilon);
        let wrong_noise = format!("order {id} was answered with noise other than its ε calls for");
        self.require(table == order.offer.noise_table, wrong_noise);
        Ok(())
    }

    /// Moves an order on before its deadline, and gives it as it was.
    fn advance(&mut self, id: OrderId, from: OrderState, to: OrderState) -> Result<Order, Refusal> {
        let before = self.order(id)?.clone();
        self.obey(before.check_state(from));
        self.forbid(before.is_overdue(self.now), Refusal::DeadlinePassed);
        self.order(id)?.state = to;
        Ok(before)
    }

    /// Checks that consent and budget allow the offer now.
    fn admit(&mut self, buyer: Address, offer: &Offer) -> Result<(Grant, Listing), Refusal> {
        let (grant, listing) = self.terms_of(offer)?;
        self.obey(grant.check_consent(&listing, self.state.asker(buyer), offer, self.now));
        self.obey(grant.check_room(&listing, offer.cost()));
        Ok((grant, listing))
    }

    fn terms_of(&mut self, offer: &Offer) -> Result<(Grant, Listing), Refusal> {
        let grant = self.grant(offer.grant)?.clone();
        let listing = self.listing(grant.listing)?.clone();
        Ok((grant, listing))
    }

    /// Frees what an order reserved, if it had been confirmed.
    fn release(&mut self, before: &Order) -> Result<(), Refusal> {
        if before.state == OrderState::Confirmed {
            let listing = self.listing(before.listing)?;
            listing.reserved = listing.reserved.minus(before.offer.cost());
            let grant = self.grant(before.offer.grant)?;
            grant.reserved = grant.reserved.saturating_sub(1);
        }
        Ok(())
    }
}
