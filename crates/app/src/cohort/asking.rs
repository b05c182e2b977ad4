//! What a buyer asks of a cohort, and what they are told before they pay.

use std::{ops::RangeInclusive, time::Duration};

use anyhow::Result;
use serde::Serialize;
use twinmarket_node_client::{self as client, Market};
use twinmarket_privacy::{CohortMechanism, TableMechanism, Worth};
use twinmarket_protocol::{
    Address, Amount, CohortId, Epsilon, Generation, Purpose, Timestamp, Window,
    cohort::{Action, Offer, Roll, Table},
};

use crate::App;

/// What a buyer wants to know of a cohort, and on what terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CohortAsk {
    pub table: Table,
    pub window: Window,
    pub purpose: Purpose,
    /// For each person. Only listings that cost no more can take part.
    pub price: Amount,
    /// With fewer seats taken nothing is released. The price of the most goes into escrow.
    pub size: RangeInclusive<u32>,
    /// The two who sum the reports. Only owners whose grants name both can take part.
    pub aggregators: [Address; 2],
    pub epsilon: Epsilon,
    pub min_quality: u8,
    /// How long the aggregators have to agree.
    pub lifetime: Duration,
    /// How long people can join; half of the lifetime if `None`.
    pub open_for: Option<Duration>,
}

/// What a cohort would cost, and how much it could tell.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CohortQuote {
    /// The question, in words.
    pub query: String,
    /// What is not used of it comes back.
    pub escrow: Amount,
    /// An upper estimate of the chain's fees.
    pub fees: Amount,
    /// How many listings could take part now, counting one for each owner.
    pub eligible: usize,
    /// Of each figure at 95%, if the fewest people have data and fall evenly into the groups.
    pub expected_error: f64,
    /// The same if the most do.
    pub expected_error_if_full: f64,
    /// Whether the answer is better than a guess with the fewest people.
    pub informative: bool,
    /// When the buyer pays, in words.
    pub payment: String,
    /// Why the purchase may be of little use.
    pub caution: Option<String>,
}

impl App {
    /// Prices a cohort. It needs no password, and no money moves.
    pub async fn quote_cohort(&self, ask: &CohortAsk) -> Result<CohortQuote> {
        self.quote_cohort_on(&self.market().await?, ask).await
    }

    pub(super) async fn quote_cohort_on(
        &self,
        market: &Market,
        ask: &CohortAsk,
    ) -> Result<CohortQuote> {
        let (offer, roll) = ask.offer(market).await?;
        let buyer = self.account()?.1;
        let escrow = offer.price_of(offer.max_size);
        let fees = match &roll.table {
            Some(table) => market.cost_of_table(buyer, offer, table).await?,
            None => {
                market.cost_in(buyer, CohortId(0), &Action::Offer { offer, paid: escrow }).await?
            }
        };
        let reading = self.indexed(async |it| it.market_state(market).await).await?;
        let eligible = reading.content.eligible_for(&offer, &roll, buyer.address(), reading.now);

        let least = offer.min_size;
        let (expected_error, worth) = prospect(&offer, &roll, least);
        let remedy = match roll.table {
            Some(_) => {
                "Ask for more people or a larger ε, or for fewer groups or a narrower clamp."
            }
            None => "Ask for more people or a larger ε.",
        };
        let tells_little = how_little(worth)
            .map(|little| format!("With only {least} people, the answer tells {little}. {remedy}"));
        let too_few = (eligible < least as usize).then(|| {
            format!("The cohort needs {least} people, and the listings that are eligible now have {eligible}.")
        });
        let payment = match roll.table {
            Some(_) => format!(
                "If fewer than {least} take a seat, you pay only fees. Otherwise you pay for each valid \
                 report that arrives, even if those are fewer."
            ),
            None => format!("With fewer than {least} valid reports, you pay only fees."),
        };
        Ok(CohortQuote {
            query: roll.in_words(offer.question),
            escrow,
            fees,
            eligible,
            expected_error,
            expected_error_if_full: prospect(&offer, &roll, offer.max_size).0,
            informative: worth == Worth::Something,
            payment,
            caution: tells_little.into_iter().chain(too_few).reduce(|one, two| one + " " + &two),
        })
    }
}

/// Each figure's error at 95% with `size` people, and how much that tells.
pub(super) fn prospect(offer: &Offer, roll: &Roll, size: u32) -> (f64, Worth) {
    if let Some(table) = roll.table.clone() {
        let mechanism = TableMechanism::new(table, offer.epsilon);
        return (mechanism.expected_error(size), mechanism.worth(size));
    }
    let mechanism = CohortMechanism::new(offer.question, offer.epsilon);
    (mechanism.expected_error(size), mechanism.worth(size))
}

pub(super) fn how_little(worth: Worth) -> Option<&'static str> {
    match worth {
        Worth::Nothing => Some("nothing: the noise covers all that it could be"),
        Worth::Little => Some("little: a guess would be about as near"),
        _ => None,
    }
}

impl CohortAsk {
    pub const DEFAULT_EPSILON: Epsilon = Epsilon::ONE;
    pub const DEFAULT_LIFETIME: Duration = Duration::from_secs(2 * Timestamp::DAY);

    /// An ask of listings of any quality, with the default ε and lifetime.
    pub fn new(
        table: Table,
        window: Window,
        purpose: Purpose,
        price: Amount,
        size: RangeInclusive<u32>,
        aggregators: [Address; 2],
    ) -> Self {
        Self {
            table,
            window,
            purpose,
            price,
            size,
            aggregators,
            epsilon: Self::DEFAULT_EPSILON,
            min_quality: 0,
            lifetime: Self::DEFAULT_LIFETIME,
            open_for: None,
        }
    }

    /// With no buyer's key yet. It has a table, unless the market can only take it without.
    pub(super) async fn offer(&self, market: &Market) -> Result<(Offer, Roll)> {
        self.table.validate().map_err(client::Error::from)?;
        let released = self
            .table
            .as_released(self.window)
            .filter(|_| market.generation() == Generation::First);
        let now = market.view().await?.clock().await?;
        let offer = Offer {
            question: released.unwrap_or(Table::question(self.window)),
            epsilon: self.epsilon,
            purpose: self.purpose,
            price: self.price,
            min_size: *self.size.start(),
            max_size: *self.size.end(),
            min_quality: self.min_quality,
            aggregators: self.aggregators,
            buyer_key: [0; 32],
            closes: now.plus(self.open_for.unwrap_or(self.lifetime / 2).as_secs()),
            deadline: now.plus(self.lifetime.as_secs()),
        };
        Ok((offer, Roll::of(released.is_none().then(|| self.table.clone()))))
    }
}
