//! Turning what a buyer wants into an offer, and saying what it would cost.

use rand::{RngCore, rngs::OsRng};
use twinmarket_federation::Board;
use twinmarket_mailbox::{Mailbox, SecretKey};
use twinmarket_node_client::{AccountId, Market, View};
use twinmarket_privacy::band_accuracy;
use twinmarket_proofs::{noise_table_for, proven_coverage};
use twinmarket_protocol::{
    Address, Aggregate, Amount, Asker, Attestation, Condition, Day, Detail, Epsilon, Feature,
    Figure, Generation, Grant, GrantId, Listing, ListingId, Measure, Metric, ModelId, ModelQuery,
    Offer, Purpose, Query, QueryKind, Refusal, Rule, Set, Statistic, Timestamp, Window,
};

use crate::{Error, Outlook};

/// How far a score can be from the floating-point model's.
const SCORE_ERROR: f64 = 0.01;

/// A question, before it is fitted to a listing and the registry.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Question {
    /// A statistic of a metric, with the same noise on any market.
    Aggregate(Statistic, Metric),
    /// A registered model's answer.
    Model(ModelId, Detail),
    /// A rule over a measure's days. A first-generation market takes it only if an aggregate asks
    /// the same.
    Figure(Measure, Rule),
}

/// What a buyer wants to know.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ask {
    /// The listing asked.
    pub listing: ListingId,
    /// The question.
    pub question: Question,
    /// The privacy that it costs. A score ignores it.
    pub epsilon: Epsilon,
    /// What the answer is for.
    pub purpose: Purpose,
    /// The first day of an aggregate; the snapshot's first if `None`.
    pub from: Option<Day>,
    /// Its last day; the snapshot's last if `None`.
    pub to: Option<Day>,
    /// The grant to rely on; whichever covers the offer if `None`.
    pub grant: Option<GrantId>,
    /// How many seconds the seller has.
    pub lifetime: u64,
    /// The most to pay; whatever the listing asks if `None`.
    pub max_price: Option<Amount>,
    /// Who must vouch for every metric that the question reads, in the snapshot asked.
    pub attester: Option<Address>,
}

impl Ask {
    /// A question about the whole snapshot, which the seller has a day to answer.
    pub fn new(listing: ListingId, question: Question, epsilon: Epsilon, purpose: Purpose) -> Self {
        Self {
            listing,
            question,
            epsilon,
            purpose,
            from: None,
            to: None,
            grant: None,
            lifetime: Timestamp::DAY,
            max_price: None,
            attester: None,
        }
    }

    /// A model is checked against its training, or the buyer could pay for a proof about other
    /// weights.
    async fn query(
        &self,
        market: &Market,
        mailbox: &Mailbox,
        range: Window,
    ) -> Result<Query, Error> {
        Ok(match self.question {
            Question::Aggregate(statistic, metric) => {
                Query::Aggregate(Aggregate { statistic, metric, window: self.window_in(range)? })
            }
            Question::Figure(measure, rule) => {
                let figure = match Figure::new(measure, rule, self.window_in(range)?) {
                    Err(Refusal::OutsideRange) => return Err(Error::OutsideRange(measure)),
                    other => other?,
                };
                market.check_knows(Set::from_iter([measure]))?;
                market.check_takes(rule.kinds())?;
                let aggregate =
                    figure.aggregate().filter(|_| market.generation() == Generation::First);
                aggregate.map_or(Query::Figure(figure), Query::Aggregate)
            }
            Question::Model(model, detail) => {
                let board = Board::of(market, mailbox).await?;
                let terms = board.audited_model(model).await?.0.terms;
                Query::Model(ModelQuery { model, detail, terms })
            }
        })
    }

    fn window_in(&self, range: Window) -> Result<Window, Error> {
        let (first, last) = (self.from.unwrap_or(range.first()), self.to.unwrap_or(range.last()));
        match (Window::new(first, last), self.from.and(self.to)) {
            (Some(window), _) if range.covers(window) => Ok(window),
            (None, Some(_)) => Err(Error::BackwardWindow),
            _ => Err(Error::WindowOutsideSnapshot(range)),
        }
    }
}

/// An offer that the contract would take as things stand.
#[non_exhaustive]
pub struct Quote {
    /// The offer.
    pub offer: Offer,
    /// The escrow that it needs.
    pub price: Amount,
    /// An upper estimate of the chain's fees and deposit for the offer and its confirmation.
    pub fees: Amount,
    /// An aggregate is within this of the truth 95 times in 100, if the days of its outlook have
    /// data, and a score always is. For a band it is the chance of being the wrong one.
    pub expected_error: f64,
    /// How much the answer can tell, unless it is a model's.
    pub outlook: Option<Outlook>,
    /// Whether the order would wait for its owner's approval.
    pub needs_approval: bool,
    pub(super) key: SecretKey,
}

impl Quote {
    /// Dry-runs the offer for `ask`. It needs no signing key, and changes nothing.
    pub async fn new(
        market: &Market,
        mailbox: &Mailbox,
        buyer: AccountId,
        ask: &Ask,
    ) -> Result<Self, Error> {
        let mut quote =
            Self::unpriced(market, &market.view().await?, mailbox, buyer.address(), ask).await?;
        // Paying less than the price lets the contract itself name the refusal.
        quote.price = quote.price.min(ask.max_price.unwrap_or(Amount(u128::MAX)));
        let cost = market.cost_of_offer(buyer, quote.offer, quote.price).await?;
        quote.fees = Amount(cost.0.saturating_mul(2));
        Ok(quote)
    }

    /// The offer for `ask`, with no dry run and so no fees.
    pub(super) async fn unpriced(
        market: &Market,
        view: &View,
        mailbox: &Mailbox,
        buyer: Address,
        ask: &Ask,
    ) -> Result<Self, Error> {
        let listing = view.listing(ask.listing).await?;
        let now = view.clock().await?;
        let query = ask.query(market, mailbox, listing.snapshot.range).await?;
        let coverage = proven_coverage(&listing.snapshot, view.coverage_claim(ask.listing).await?);
        let outlook = Outlook::of(query, ask.epsilon, listing.snapshot.range, coverage);
        let expected_error = match (outlook, query.kind()) {
            (Some(outlook), _) => outlook.error,
            (None, QueryKind::Score) => SCORE_ERROR,
            (None, _) => 1.0 - band_accuracy(ask.epsilon),
        };
        if let Some(attester) = ask.attester {
            let snapshot = listing.snapshot;
            check_attested(view, Attestation { listing: ask.listing, snapshot, attester }, query)
                .await?;
        }
        let epsilon = (query.kind() != QueryKind::Score).then_some(ask.epsilon);
        let key = SecretKey::generate();
        let mut offer = Offer {
            grant: GrantId(0),
            snapshot: listing.snapshot.commitment,
            query,
            epsilon,
            purpose: ask.purpose,
            nonce: [0; 16],
            noise_table: noise_table_for(query, epsilon),
            buyer_key: key.public(),
            deadline: now.plus(ask.lifetime),
        };
        OsRng.fill_bytes(&mut offer.nonce);

        let mut grants = view.grants_of(&listing).await?;
        grants.retain(|(id, _)| ask.grant.is_none_or(|wanted| wanted == *id));
        let none = if ask.grant.is_some() {
            Refusal::UnknownGrant.into()
        } else {
            Error::NoGrant(ask.listing)
        };
        let (id, grant) =
            closest(&grants, &listing, view.asker(buyer).await?, &offer, now).ok_or(none)?;
        offer.grant = *id;
        let needs_approval = grant.terms.conditions.contains(Condition::OwnerApproval);
        Ok(Self {
            offer,
            price: listing.price(),
            fees: Amount::ZERO,
            expected_error,
            outlook,
            needs_approval,
            key,
        })
    }
}

/// The offer names the same commitment, so it cannot land on a snapshot that was not checked.
async fn check_attested(view: &View, attestation: Attestation, query: Query) -> Result<(), Error> {
    let features = query.model().into_iter().flat_map(|query| query.terms.features.iter());
    let means = features.filter_map(Feature::metric).map(Measure::from);
    let read = means.chain(query.days().map(Figure::measure)).collect();
    let attested = view.attested(attestation).await?.measures();
    if !attested.is_empty() && attested.covers(read) {
        Ok(())
    } else {
        Err(Refusal::NotAttested.into())
    }
}

/// The grant that covers the offer or, failing that, comes nearest, so that the buyer hears the
/// refusal that they can do most about. Among equals the newest wins.
fn closest<'a>(
    newest_first: &'a [(GrantId, Grant)],
    listing: &Listing,
    buyer: Asker,
    offer: &Offer,
    now: Timestamp,
) -> Option<&'a (GrantId, Grant)> {
    let distance = |grant: &Grant| {
        let check = |buyer| {
            grant.check_consent(listing, buyer, offer, now)?;
            grant.check_room(listing, offer.cost())
        };
        let registering_helps = || check(Asker { is_registered: true, ..buyer }).is_ok();
        match check(buyer) {
            Ok(()) => 0,
            Err(Refusal::BudgetExhausted) => 1,
            Err(Refusal::EpsilonAboveGrant) => 2,
            Err(Refusal::SaleLimitReached) => 3,
            Err(Refusal::PurposeNotGranted) => 4,
            Err(Refusal::FeatureNotGranted) => 5,
            Err(Refusal::QueryKindNotGranted) => 7,
            Err(Refusal::GrantRevoked | Refusal::GrantExpired) => 8,
            Err(Refusal::NotRegistered) if !registering_helps() => 8,
            Err(Refusal::WrongBuyer) => 9,
            Err(_) => 6,
        }
    };
    newest_first.iter().min_by_key(|(_, grant)| distance(grant))
}
