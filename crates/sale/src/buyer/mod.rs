//! The buyer prices a question with a [`Quote`], pays for it with [`Buyer::offer`], and calls
//! [`Buyer::collect`] until the [`Answer`] or a refund comes.

mod answer;
mod cohort;
mod outlook;
mod quote;
mod subscription;

use twinmarket_mailbox::{Mailbox, SecretKey};
use twinmarket_node_client::{self as client, Account, Market, View};
use twinmarket_proofs::LockedAnswer;
use twinmarket_protocol::{Amount, Order, OrderId, OrderState, Refusal, Scalar};
use twinmarket_vault::Vault;

#[doc(hidden)]
pub use self::subscription::{Shortfall, first_months};
pub use self::{
    answer::Answer,
    cohort::CohortPurchase,
    outlook::Outlook,
    quote::{Ask, Question, Quote},
    subscription::{Pause, Progress},
};
use crate::{Error, Receipt, Sale, envelope::Slot};

const FORMAT_VERSION: u16 = 1;

/// Where an order stands for its buyer.
#[derive(Debug)]
#[non_exhaustive]
pub struct Purchase {
    /// The order.
    pub order: Order,
    /// The answer, once the order is settled.
    pub answer: Option<Answer>,
    /// Whether it can go no further until the owner approves it.
    pub awaits_approval: bool,
    /// Why the contract would not let the order be confirmed, if this step cancelled it for that.
    pub cancelled_because: Option<Refusal>,
    /// How many blobs in the order's place in the mailbox were damaged or not from its relayer.
    pub skipped_blobs: usize,
    /// Why money that the buyer is owed could not be withdrawn. It stays credited.
    pub withdrawal_error: Option<Error>,
}

/// A buyer, with the vault that keeps their one-time keys and locked answers.
pub struct Buyer {
    market: Market,
    mailbox: Mailbox,
    account: Account,
    vault: Vault,
}

impl Buyer {
    /// A buyer on `market`.
    pub fn new(market: Market, mailbox: Mailbox, account: Account, vault: Vault) -> Self {
        Self { market, mailbox, account, vault }
    }

    /// Makes the quoted offer and pays its escrow.
    pub async fn offer(&self, quote: Quote) -> Result<OrderId, Error> {
        self.keep_key(&quote.key)?;
        Ok(self.market.offer(&self.account, quote.offer, quote.price).await?)
    }

    /// It comes before the offer is made: an answer sealed to a lost key could never be opened.
    fn keep_key(&self, key: &SecretKey) -> Result<(), Error> {
        Ok(self.vault.write(&key_file(key.public()), FORMAT_VERSION, key.seed())?)
    }

    fn kept_key(&self, public: [u8; 32]) -> Result<Option<SecretKey>, Error> {
        let stored = self.vault.read(&key_file(public), FORMAT_VERSION)?;
        Ok(stored.and_then(|file| SecretKey::from_seed(&file.bytes)))
    }

    /// Takes the buyer's next step, if there is one: confirms an answer that has come, ends an
    /// order that can no longer settle, withdraws a refund, or unlocks the answer.
    pub async fn collect(&self, id: OrderId) -> Result<Purchase, Error> {
        let view = self.market.view().await?;
        let mut purchase = Purchase {
            order: self.own_order(&view, id).await?,
            answer: None,
            awaits_approval: false,
            cancelled_because: None,
            skipped_blobs: 0,
            withdrawal_error: None,
        };
        if purchase.order.state.is_open() {
            match self.advance(&view, id, &mut purchase).await {
                // The seller, or another run of ours, moved it on first.
                Err(error) if error.refusal().is_some_and(is_overtaken) => {}
                other => other?,
            }
            purchase.order = self.market.view().await?.order(id).await?;
            purchase.awaits_approval &= purchase.order.state.is_open() && !purchase.order.approved;
        }
        if purchase.order.state == OrderState::Settled {
            let locked = self.locked_answer(id, &purchase.order)?;
            purchase.answer =
                Some(Answer::unlock(self.market.address(), id, &purchase.order, &locked)?);
        }
        if !purchase.order.state.is_open() {
            purchase.withdrawal_error = self.withdraw().await.err();
        }
        Ok(purchase)
    }

    /// The receipt of a settled order. Whoever holds it can read that answer.
    pub async fn receipt(&self, id: OrderId) -> Result<Receipt, Error> {
        let view = self.market.view().await?;
        let order = self.own_order(&view, id).await?;
        if order.state != OrderState::Settled {
            return Err(Error::NotSettled(id, order.state));
        }
        let locked = self.locked_answer(id, &order)?;
        Ok(Receipt::of(&self.market, &Sale::open(&self.market, id, locked).await?))
    }

    /// Ends an unconfirmed order, and withdraws the refund.
    pub async fn cancel(&self, id: OrderId) -> Result<Amount, Error> {
        self.market.cancel(&self.account, id).await?;
        self.withdraw().await
    }

    async fn advance(
        &self,
        view: &View,
        id: OrderId,
        purchase: &mut Purchase,
    ) -> Result<(), Error> {
        let order = &purchase.order;
        let now = view.clock().await?;
        if order.is_overdue(now) {
            return Ok(self.market.expire(&self.account, id).await?);
        }
        if order.state != OrderState::Offered {
            return Ok(());
        }
        let listing = view.listing(order.listing).await?;
        let grant = view.grant(order.offer.grant).await?;
        let buyer = view.asker(order.buyer).await?;
        let mut obstacle = grant.check_consent(&listing, buyer, &order.offer, now).err();
        purchase.awaits_approval = order.waits_only_for_approval(&grant, &listing, buyer, now);

        if obstacle.is_none() && !order.awaits_approval(&grant) {
            let slot = Slot::new(&self.market, id);
            let key = self.one_time_key(id, order)?;
            let (envelopes, skipped) = slot.signed_by(&self.mailbox, listing.relayer).await?;
            purchase.skipped_blobs = skipped;
            if let Some(locked) = envelopes.iter().find_map(|envelope| slot.open(envelope, &key)) {
                obstacle = self.confirm(id, &locked).await?;
            }
        }
        if obstacle.is_some() {
            self.market.cancel(&self.account, id).await?;
            purchase.cancelled_because = obstacle;
        }
        Ok(())
    }

    /// Gives the refusal if the contract will not have the order.
    async fn confirm(&self, id: OrderId, locked: &LockedAnswer) -> Result<Option<Refusal>, Error> {
        // Stored first: once confirmed the buyer pays, whether or not the mailbox keeps its copy.
        let confirmation = locked.confirmation();
        self.vault.write(&answer_file(confirmation), FORMAT_VERSION, &locked.to_bytes())?;
        match self.market.confirm(&self.account, id, confirmation).await {
            Ok(()) => Ok(None),
            Err(client::Error::Refused(refusal)) if !is_overtaken(refusal) => Ok(Some(refusal)),
            Err(other) => Err(other.into()),
        }
    }

    fn locked_answer(&self, id: OrderId, order: &Order) -> Result<LockedAnswer, Error> {
        let stored = self.vault.read(&answer_file(order.confirmation), FORMAT_VERSION)?;
        Ok(LockedAnswer::from_bytes(&stored.ok_or(Error::PurchaseMissing(id))?.bytes)?)
    }

    async fn own_order(&self, view: &View, id: OrderId) -> Result<Order, Error> {
        let order = view.order(id).await?;
        if order.buyer != self.account.address() {
            return Err(Refusal::NotBuyer.into());
        }
        Ok(order)
    }

    fn one_time_key(&self, id: OrderId, order: &Order) -> Result<SecretKey, Error> {
        self.kept_key(order.offer.buyer_key)?.ok_or(Error::PurchaseMissing(id))
    }

    async fn withdraw(&self) -> Result<Amount, Error> {
        Ok(self.market.withdraw(&self.account, self.account.address()).await?)
    }
}

fn is_overtaken(refusal: Refusal) -> bool {
    matches!(
        refusal,
        Refusal::AlreadyConfirmed | Refusal::AlreadySettled | Refusal::AlreadyRefunded
    )
}

fn key_file(public_key: [u8; 32]) -> String {
    format!("keys/{}", hex::encode(public_key))
}

/// Named by its commitment, so that a second, different envelope cannot replace the one confirmed.
fn answer_file(confirmation: Scalar) -> String {
    format!("answers/{}", hex::encode(confirmation.to_bytes()))
}
