//! An answer in a form that a third party can check against the chain.
//!
//! The locked answer is the only evidence. Every other field is for people to read, and is checked
//! by making the receipt again from the chain. So each must come out the same in every release and
//! on every machine, which is why there is no sentence and no interval among them.
//!
//! | Field | Holds |
//! |---|---|
//! | `format`, `version` | `twinmarket-receipt`; 2 if the question has terms, and otherwise 1 |
//! | `chain`, `market` | The genesis hash and the contract's address |
//! | `order`, `listing`, `grant`, `owner`, `buyer`, `purpose`, `price` | The sale |
//! | `snapshot` | `commitment`, `from`, `to`, `quality` |
//! | `question` | `kind`; `metric`, `from` and `to`, or `model`; `epsilon`, except for a score |
//! | Its terms | At most one of `clamp` (low and high), `at_least`, `at_most` and `tiers` (each start and its points) |
//! | `answer` | `value`, to two decimals, or `band` |
//! | `locked_answer` | What the buyer got from the relayer: two padded numbers and a blinding value |
//!
//! No field may be added, missing or repeated. A receipt has no key of the buyer's, and its
//! blinding value is a hash that serves this order alone.

mod settled;

use serde::{Deserialize, Serialize};
use twinmarket_node_client::Market;
use twinmarket_proofs::LockedAnswer;
use twinmarket_protocol::{Figure, Order, OrderId, Rule, Snapshot, Tier};

pub use self::settled::Sale;
use crate::{Answer, Error};

/// One sale with its answer. That is health data, so it has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Receipt {
    format: String,
    version: u32,
    chain: String,
    market: String,
    order: u64,
    listing: u64,
    grant: u64,
    owner: String,
    buyer: String,
    purpose: String,
    price: String,
    snapshot: StatedSnapshot,
    question: StatedQuestion,
    answer: StatedAnswer,
    locked_answer: String,
}

/// Why a receipt proves nothing. No message holds any of its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReceiptFault {
    /// It names another chain or contract.
    #[error("The receipt names another chain or market than this one. Check --chain.")]
    OtherMarket,
    /// Its order does not exist, or was never paid for.
    #[error("The chain shows no settled order {0}.")]
    NoSale(OrderId),
    /// Its locked answer does not open the order's commitment.
    #[error("The receipt's `locked_answer` is not the one that was sold in order {0}.")]
    OtherAnswer(OrderId),
    /// The buyer and the seller both let a wrong noise table through.
    #[error("Order {0} was answered with noise other than its ε calls for.")]
    WrongNoise(OrderId),
    /// This field differs from what the chain and the locked answer give.
    #[error("The receipt's `{0}` is not what the chain shows for its order.")]
    Changed(&'static str),
}

impl Receipt {
    /// What a receipt's `format` field holds.
    pub const FORMAT: &str = "twinmarket-receipt";
    /// The latest `version` that this release writes or checks.
    pub const FORMAT_VERSION: u32 = 2;

    pub(crate) fn of(market: &Market, sale: &Sale) -> Self {
        let Order { offer, buyer, listing, snapshot, price, .. } = sale.order;
        let (chain, market) = names_of(market);
        let has_terms = offer.query.days().is_some_and(|it| it.rule().statistic().is_none());
        Self {
            format: Self::FORMAT.to_owned(),
            version: if has_terms { Self::FORMAT_VERSION } else { 1 },
            chain,
            market,
            order: sale.id.0,
            listing: listing.0,
            grant: offer.grant.0,
            owner: sale.owner.to_string(),
            buyer: buyer.to_string(),
            purpose: offer.purpose.to_string(),
            price: price.to_string(),
            snapshot: snapshot.into(),
            question: StatedQuestion::of(&sale.order),
            answer: sale.answer.into(),
            locked_answer: hex::encode(sale.locked.to_bytes()),
        }
    }

    /// The sale, if all that the receipt says of it is true. [`Error::Receipt`] says what is not;
    /// any other error is no verdict.
    pub async fn check(&self, market: &Market) -> Result<Sale, Error> {
        if (self.chain.clone(), self.market.clone()) != names_of(market) {
            return Err(ReceiptFault::OtherMarket.into());
        }
        let id = OrderId(self.order);
        let bytes = hex::decode(&self.locked_answer).ok();
        let locked = bytes.and_then(|bytes| LockedAnswer::from_bytes(&bytes).ok());
        let sale = Sale::open(market, id, locked.ok_or(ReceiptFault::OtherAnswer(id))?).await?;
        match self.first_difference(&Self::of(market, &sale)) {
            Some(field) => Err(ReceiptFault::Changed(field).into()),
            None => Ok(sale),
        }
    }

    fn first_difference(&self, truth: &Self) -> Option<&'static str> {
        macro_rules! compare {
            ($($field:ident),+) => {{
                // A field that is left out of the list does not compile.
                let Self { $($field),+ } = self;
                [$((stringify!($field), *$field != truth.$field)),+]
            }};
        }
        let fields = compare!(
            format,
            version,
            chain,
            market,
            order,
            listing,
            grant,
            owner,
            buyer,
            purpose,
            price,
            snapshot,
            question,
            answer,
            locked_answer
        );
        fields.into_iter().find_map(|(name, differs)| differs.then_some(name))
    }
}

fn names_of(market: &Market) -> (String, String) {
    (hex::encode(market.chain().genesis_hash()), market.address().to_string())
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StatedSnapshot {
    commitment: String,
    from: String,
    to: String,
    quality: u8,
}

impl From<Snapshot> for StatedSnapshot {
    fn from(Snapshot { commitment, range, quality }: Snapshot) -> Self {
        let (from, to) = (range.first().to_string(), range.last().to_string());
        Self { commitment: commitment.to_string(), from, to, quality: quality.score() }
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StatedQuestion {
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    metric: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clamp: Option<[i32; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    at_least: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    at_most: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tiers: Option<Vec<(i32, u16)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    epsilon: Option<f64>,
}

impl StatedQuestion {
    fn of(order: &Order) -> Self {
        let query = order.offer.query;
        let figure = query.days();
        let rule = figure.map(Figure::rule);
        let pair = |tier: &Tier| (tier.from, tier.points);
        Self {
            kind: query.kind().to_string(),
            metric: figure.map(|it| it.measure().to_string()),
            clamp: rule.and_then(Rule::clamp).map(|it| [it.low, it.high]),
            at_least: if let Some(Rule::AtLeast(least)) = rule { Some(least) } else { None },
            at_most: if let Some(Rule::AtMost(most)) = rule { Some(most) } else { None },
            tiers: match rule {
                Some(Rule::Points(tiers)) => Some(tiers.as_slice().iter().map(pair).collect()),
                _ => None,
            },
            from: figure.map(|it| it.window().first().to_string()),
            to: figure.map(|it| it.window().last().to_string()),
            model: query.model().map(|it| it.model.0),
            epsilon: order.offer.epsilon.map(|it| f64::from(it.hundredths()) / 100.0),
        }
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StatedAnswer {
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    band: Option<String>,
}

impl From<Answer> for StatedAnswer {
    fn from(answer: Answer) -> Self {
        // With two decimals a number is short enough for any JSON reader to get back exactly.
        let number = |hundredths: f64| Self { value: Some(hundredths.round() / 100.0), band: None };
        match answer {
            Answer::Aggregate(_, estimate) => number(estimate.value * 100.0),
            Answer::Score(hundredths) => number(hundredths.into()),
            Answer::Band { band, .. } => Self { value: None, band: Some(band.to_string()) },
        }
    }
}
