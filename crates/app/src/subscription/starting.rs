//! Starting a subscription, once its buyer knows what it can deliver.

use anyhow::{Context as _, Result, ensure};
use serde::Serialize;
use twinmarket_node_client::{self as client, Market};
use twinmarket_privacy::StoppageTest;
use twinmarket_protocol::{
    Offer, Period, Quality, Refusal, Subscription, Timestamp, Window, require,
};
use twinmarket_sale::buyer::{Shortfall, first_months};

use super::SubscriptionInfo;
use crate::{
    App,
    buying::{Ask, Question},
};

const BLIND: &str =
    "Its answers cannot show whether the data has stopped, so it will not pause for that.";
const HALF_BLIND: &str = "A day with no data looks like one that adds nothing, so it pauses when an \
    answer falls to nothing for either reason. That needs a first answer well above the noise.";

/// How many answers to prepay, and how often they come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan {
    pub answers: u32,
    pub every: Period,
    /// It pauses at a snapshot whose quality is below this.
    pub min_quality: Option<Quality>,
}

impl Plan {
    /// One that takes a snapshot of any quality.
    pub fn new(answers: u32, every: Period) -> Self {
        Self { answers, every, min_quality: None }
    }
}

/// A new subscription.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Started {
    #[serde(flatten)]
    pub subscription: SubscriptionInfo,
    /// Each limit that, as things stand, allows fewer answers than were prepaid.
    pub warnings: Vec<String>,
    /// When its first order lapses.
    #[serde(skip)]
    pub first_deadline: Timestamp,
}

impl App {
    /// Prepays answers to the same question, and orders the first. The ask's `max_price` is set
    /// aside for each.
    pub async fn subscribe(&self, ask: &Ask, plan: Plan) -> Result<Started> {
        let Plan { answers, every, min_quality } = plan;
        // Later orders could not be held to it.
        ensure!(ask.attester.is_none(), "A subscription cannot require an attester.");
        let is_valid = Subscription::ANSWERS.contains(&answers)
            && Period::from_code(every.code()) == Some(every);
        require(is_valid, Refusal::InvalidSubscription).map_err(client::Error::from)?;
        let market = self.market().await?;
        let buyer = self.buyer(&market)?;
        let quote = self.quote_on(&market, &first_ask(&market, ask, every).await?).await?;
        let offer = *quote.offer();

        let view = market.view().await?;
        let snapshot = view.listing(ask.listing).await?.snapshot;
        ensure!(
            min_quality.is_none_or(|least| snapshot.quality >= least),
            "The listing's quality is {} already, which is below --min-quality.",
            snapshot.quality.score()
        );
        let shortfalls = Shortfall::all_of(&view, &offer, answers, every, ask.max_price).await?;
        let mut warnings: Vec<_> = shortfalls.iter().map(ToString::to_string).collect();
        warnings.extend(too_short_for_months(&offer, every, snapshot.range));

        self.say(format_args!("This prepays {answers} answer(s), one every {every}."));
        limit_of_pausing(&offer).inspect(|limit| self.say(limit));
        if !warnings.is_empty() {
            warnings.iter().for_each(|warning| self.warn(warning));
            self.dialog
                .review("What cannot be ordered stays prepaid until the subscription ends.")?;
        }
        self.confirm_worth(&quote)?;

        min_quality.map(|least| buyer.insist_on(&quote.quoted, least)).transpose()?;
        let id = buyer.subscribe(quote.quoted, answers, every.code(), ask.max_price).await?;
        let subscription = SubscriptionInfo::read(&market, id).await?;
        Ok(Started { subscription, warnings, first_deadline: offer.deadline })
    }
}

/// With a period of months, an end that is left open is that of whole months.
async fn first_ask(market: &Market, ask: &Ask, every: Period) -> Result<Ask> {
    let mut ask = *ask;
    let Period::Months(count) = every else { return Ok(ask) };
    market.check_has("A period of calendar months")?;
    if matches!(ask.question, Question::Model(..)) || ask.from.and(ask.to).is_some() {
        return Ok(ask);
    }
    let view = market.view().await?;
    let range = view.listing(ask.listing).await?.snapshot.range;
    let months = first_months(count, [ask.from, ask.to], range, view.clock().await?);
    let months = months.with_context(|| {
        format!("The snapshot, {range}, holds no whole {every}. Choose the first days with --from and --to.")
    })?;
    ask.from = Some(months.first());
    ask.to = Some(months.last());
    Ok(ask)
}

/// A scheduled snapshot keeps its length, and ends on no particular day of the month.
fn too_short_for_months(offer: &Offer, every: Period, range: Window) -> Option<String> {
    let Period::Months(count) = every else { return None };
    let days = range.day_count();
    (offer.query.days().is_some() && days < 31 * u32::from(count)).then(|| {
        format!(
            "The snapshot has only {days} days. Months that no snapshot covers whole are skipped."
        )
    })
}

fn limit_of_pausing(offer: &Offer) -> Option<&'static str> {
    let test = offer.query.days().zip(offer.epsilon);
    match test.and_then(|(figure, epsilon)| StoppageTest::new(figure, epsilon)) {
        Some(test) if test.can_tell() => (!test.counts_days).then_some(HALF_BLIND),
        _ => Some(BLIND),
    }
}
