//! Consent: who may ask what, why, and how much.

use alloc::vec::Vec;

use codec::{Decode, Encode};

use crate::{
    Address, Asker, Budget, Epsilon, Feature, GrantId, Listing, ListingId, Metric, ModelId, Offer,
    QueryKind, Refusal, Set, Timestamp, coded::coded, refusal::require,
};

coded! {
    /// What a buyer says an answer is for.
    #[non_exhaustive]
    pub enum Purpose as "purpose" {
        /// Scientific research.
        Research = 0 "research",
        /// Public health.
        PublicHealth = 1 "public-health",
        /// Statistics, with no decision about a person.
        Actuarial = 2 "actuarial",
        /// A decision about this person's cover or premium.
        Underwriting = 3 "underwriting",
    }
}

coded! {
    /// A further demand that a grant makes of each order. A contract refuses a grant with a
    /// condition that it does not know, so that none is ever ignored.
    #[non_exhaustive]
    pub enum Condition as "condition" {
        /// The owner approves each offer before it can be confirmed.
        OwnerApproval = 0 "owner-approval",
        /// The buyer has a name in the operator's register.
        RegisteredBuyer = 1 "registered-buyer",
    }
}

/// What an owner consents to.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Terms {
    /// The one buyer allowed, or `None` for anyone.
    pub buyer: Option<Address>,
    /// The metrics that aggregates may cover. [`Set::measures`] gives them all.
    pub metrics: Set<Metric>,
    /// The features that models may read.
    pub features: Set<Feature>,
    /// The kinds of query allowed.
    pub kinds: Set<QueryKind>,
    /// The models allowed; at most [`Self::MAX_MODELS`].
    pub models: Vec<ModelId>,
    /// The only two aggregators that may receive shares of a contribution.
    pub aggregators: Option<[Address; 2]>,
    /// The purposes allowed.
    pub purposes: Set<Purpose>,
    /// The largest ε of one answer.
    pub max_epsilon: Epsilon,
    /// The most answers that may be sold.
    pub max_sales: u32,
    /// The last moment at which the grant holds.
    pub expires: Timestamp,
    /// Further demands.
    pub conditions: Set<Condition>,
}

impl Terms {
    /// The most models that one grant can name, which keeps it inside one storage item.
    pub const MAX_MODELS: usize = 16;

    /// Whether they are open to this buyer.
    pub fn admits(&self, buyer: Asker) -> bool {
        self.buyer.is_none_or(|named| named == buyer.address)
            && (buyer.is_registered || !self.conditions.contains(Condition::RegisteredBuyer))
    }

    /// Checks that the terms allow something, and have not already run out.
    pub fn validate(&self, now: Timestamp) -> Result<(), Refusal> {
        require(!(self.metrics.is_empty() && self.features.is_empty()), Refusal::InvalidTerms)?;
        require(!self.kinds.is_empty() && !self.purposes.is_empty(), Refusal::InvalidTerms)?;
        require(self.max_sales > 0, Refusal::InvalidTerms)?;
        require(self.models.len() <= Self::MAX_MODELS, Refusal::InvalidTerms)?;
        if let Some([first, second]) = self.aggregators {
            let both_named = first != Address::ZERO && second != Address::ZERO;
            require(both_named && first != second, Refusal::InvalidTerms)?;
        }
        require(self.expires > now, Refusal::ExpiryInPast)
    }
}

/// Consent as the contract keeps it.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Grant {
    /// The listing that it opens.
    pub listing: ListingId,
    /// What it allows.
    pub terms: Terms,
    /// Settled orders.
    pub sales: u32,
    /// Confirmed orders that are still open.
    pub reserved: u32,
    /// Whether the owner has withdrawn it for good.
    pub revoked: bool,
    /// The listing's grant before this one.
    pub previous: Option<GrantId>,
}

impl Grant {
    /// A grant with no history.
    pub fn new(listing: ListingId, terms: Terms, previous: Option<GrantId>) -> Self {
        Self { listing, terms, sales: 0, reserved: 0, revoked: false, previous }
    }

    /// Checks that consent is in force at `now` and covers this offer from this buyer.
    pub fn check_consent(
        &self,
        listing: &Listing,
        buyer: Asker,
        offer: &Offer,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let terms = &self.terms;
        self.check_in_force(listing, buyer, now)?;
        require(terms.kinds.covers(offer.query.kinds()), Refusal::QueryKindNotGranted)?;
        if let Some(figure) = offer.query.days() {
            let is_granted = terms.metrics.measures().contains(figure.measure());
            require(is_granted, Refusal::MetricNotGranted)?;
        }
        if let Some(query) = offer.query.model() {
            require(terms.models.contains(&query.model), Refusal::ModelNotGranted)?;
            require(terms.features.covers(query.terms.features), Refusal::FeatureNotGranted)?;
        }
        require(terms.purposes.contains(offer.purpose), Refusal::PurposeNotGranted)?;
        require(offer.cost() <= terms.max_epsilon.into(), Refusal::EpsilonAboveGrant)
    }

    pub(crate) fn check_in_force(
        &self,
        listing: &Listing,
        buyer: Asker,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let terms = &self.terms;
        require(!listing.delisted, Refusal::Delisted)?;
        require(terms.buyer.is_none_or(|allowed| allowed == buyer.address), Refusal::WrongBuyer)?;
        require(!self.revoked, Refusal::GrantRevoked)?;
        require(now <= terms.expires, Refusal::GrantExpired)?;
        require(terms.admits(buyer), Refusal::NotRegistered)?;
        Ok(())
    }

    /// Whether it can still give a sale to anyone, or else why it has ended.
    pub fn check_active(&self, listing: &Listing, now: Timestamp) -> Result<(), Refusal> {
        require(!self.revoked, Refusal::GrantRevoked)?;
        require(!listing.delisted, Refusal::Delisted)?;
        require(now <= self.terms.expires, Refusal::GrantExpired)?;
        require(self.sales < self.terms.max_sales, Refusal::SaleLimitReached)
    }

    /// Checks that the grant and the listing's budget have room for one more answer, beside those
    /// sold and reserved.
    pub fn check_room(&self, listing: &Listing, cost: Budget) -> Result<(), Refusal> {
        let taken = self.sales.saturating_add(self.reserved);
        require(taken < self.terms.max_sales, Refusal::SaleLimitReached)?;
        require(listing.budget_left() >= cost, Refusal::BudgetExhausted)
    }

    /// Sets one answer aside, in the grant and in the listing's budget.
    pub(crate) fn reserve(&mut self, listing: &mut Listing, cost: Budget) {
        listing.reserved = listing.reserved.plus(cost);
        self.reserved = self.reserved.saturating_add(1);
    }

    pub(crate) fn unreserve(&mut self, listing: &mut Listing, cost: Budget) {
        listing.reserved = listing.reserved.minus(cost);
        self.reserved = self.reserved.saturating_sub(1);
    }

    /// Charges one answer for good.
    pub(crate) fn spend(&mut self, listing: &mut Listing, cost: Budget) {
        listing.spent = listing.spent.plus(cost);
        self.sales = self.sales.saturating_add(1);
    }
}
