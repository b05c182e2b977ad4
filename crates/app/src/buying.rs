//! Buying one answer: a quote, an offer, and collecting what comes back.

use std::{path::Path, time::Duration};

use anyhow::{Result, ensure};
use serde::{Serialize, Serializer};
use tokio::time::{Instant, sleep};
use twinmarket_node_client::Market;
use twinmarket_privacy::Worth;
use twinmarket_protocol::{Amount, Band, Clamp, Epsilon, GrantId, Offer, OrderId};
use twinmarket_relayer::{Relayer, Warning};
use twinmarket_sale::{self as sale, Buyer};
pub use twinmarket_sale::{Ask, Question, Receipt};

use crate::{
    App, Progress,
    model::Prediction,
    order::{OrderInfo, OrderStatus},
    worth,
};

const POLL_INTERVAL: Duration = Duration::from_millis(300);
const FOR_OWNER: &str = "Waiting for the owner's approval";
const FOR_RELAYER: &str = "Waiting for the seller's relayer";
const RECEIPT_CAUTION: &str = "Whoever holds this receipt can read the answer, and knows whose it \
    is. The owner sold it to you for the purpose that it states.";

/// An offer that the contract would take as things stand, and what it would cost.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Quote {
    pub price: Amount,
    /// The operator's part of the price.
    pub operator_fee: Amount,
    /// An upper estimate of the chain's fees.
    pub fees: Amount,
    pub total: Amount,
    /// How far off an aggregate is at 95% if `days_counted` have data, or the chance of a wrong band.
    pub expected_error: f64,
    /// Whether the answer is sure to beat a guess. `None` if the listing has no floor to count on.
    pub informative: Option<bool>,
    /// The listing's floor of days with the metric asked.
    pub coverage: Option<u32>,
    /// The days of the window that are taken to have data.
    pub days_counted: Option<u32>,
    /// Why the answer can tell little or nothing, if so.
    pub caution: Option<String>,
    /// What is taken on trust where the floor does not reach.
    pub assumption: Option<String>,
    pub suggestion: Option<Suggestion>,
    pub grant: GrantId,
    pub needs_approval: bool,
    /// The question, in words.
    pub query: String,
    /// What the model predicts, if one is asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predicts: Option<Prediction>,
    pub epsilon: Option<Epsilon>,
    #[serde(skip)]
    pub(crate) quoted: sale::Quote,
}

/// A clamp that holds most people's days. It needs a grant of the kind `clamp`.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    pub clamp: Clamp,
    pub expected_error: f64,
}

/// Where an order stands for its buyer.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Purchase {
    #[serde(flatten)]
    pub order: OrderInfo,
    /// Whether the owner's approval is all that it lacks.
    pub awaits_approval: bool,
    /// There is one once the order is settled.
    pub answer: Option<Answer>,
    /// Why that tells little or nothing, if so.
    pub caution: Option<String>,
}

/// What a buyer has bought.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// A mean, a sum, a number of days, or points.
    Aggregate(Estimate),
    /// A model's band. `accuracy` is the chance that the true one was reported.
    Band { band: Band, accuracy: f64 },
    /// A model's score, from 0 to 1.
    Score(Estimate),
}

/// A number, and the interval in which the truth lies at least 95 times in 100.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    pub value: f64,
    pub interval: [f64; 2],
}

/// A receipt that was written to a file.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct SavedReceipt {
    pub order: OrderId,
    pub file: String,
}

impl App {
    /// Prices a question. It needs no password, and no money moves.
    pub async fn quote(&self, ask: &Ask) -> Result<Quote> {
        self.quote_on(&self.market().await?, ask).await
    }

    /// Orders an answer, and puts its price in escrow.
    pub async fn offer(&self, ask: &Ask) -> Result<OrderStatus> {
        let market = self.market().await?;
        let (_, id) = self.place_order(&market, ask).await?;
        self.order_status(&market, id).await
    }

    /// Makes the very offer that was quoted, with that price and no more. The contract refuses it if
    /// the price or the snapshot has changed since.
    pub async fn offer_as_quoted(&self, quote: Quote) -> Result<OrderId> {
        Ok(self.buyer(&self.market().await?)?.offer(quote.quoted).await?)
    }

    /// Takes the buyer's next step: confirms a locked answer, reads a settled one, or takes a refund.
    pub async fn collect(&self, id: OrderId) -> Result<Purchase> {
        let purchase = self.buyer(&self.market().await?)?.collect(id).await?;
        Ok(self.named_purchase(id, purchase).await)
    }

    /// Orders an answer and collects it. After `patience` it returns with the order still open.
    pub async fn buy(&self, ask: &Ask, patience: Option<Duration>) -> Result<Purchase> {
        let (buyer, id) = self.place_order(&self.market().await?, ask).await?;
        self.say(format_args!(
            "Order {id} is funded. If you stop waiting, `twinmarket offer collect {id}` goes on from here."
        ));

        let task = self.busy(FOR_RELAYER);
        let started = Instant::now();
        loop {
            let purchase = buyer.collect(id).await?;
            if !purchase.order.state.is_open() || patience.is_some_and(|it| started.elapsed() >= it)
            {
                drop(task);
                return Ok(self.named_purchase(id, purchase).await);
            }
            let waits_for = if purchase.awaits_approval { FOR_OWNER } else { FOR_RELAYER };
            task.update(Progress::Busy(waits_for));
            sleep(POLL_INTERVAL).await;
        }
    }

    /// Takes back an offer that is not confirmed.
    pub async fn cancel(&self, id: OrderId) -> Result<OrderStatus> {
        let market = self.market().await?;
        self.buyer(&market)?.cancel(id).await?;
        self.order_status(&market, id).await
    }

    /// What shows a settled answer to anyone, through [`Self::check_receipt`].
    pub async fn receipt(&self, id: OrderId) -> Result<Receipt> {
        let market = self.market().await?;
        let receipt = self.buyer(&market)?.receipt(id).await?;
        if let Some(outcome) = self.order_status(&market, id).await?.order.predicts {
            self.say(format_args!(
                "The model predicts {outcome}. Checking the receipt says so too."
            ));
        }
        self.say(RECEIPT_CAUTION);
        Ok(receipt)
    }

    /// Writes [`Self::receipt`] to a file.
    pub async fn save_receipt(&self, id: OrderId, out: &Path) -> Result<SavedReceipt> {
        let document = serde_json::to_string_pretty(&self.receipt(id).await?)? + "\n";
        Ok(SavedReceipt { order: id, file: self.write_file(out, document.as_bytes())?.file })
    }

    pub(crate) async fn quote_on(&self, market: &Market, ask: &Ask) -> Result<Quote> {
        ensure!(
            !matches!(ask.question, Question::Model(..)) || ask.from.or(ask.to).is_none(),
            "A model reads the latest days of the snapshot, so its question takes no dates."
        );
        if ask.lifetime <= Relayer::DEADLINE_MARGIN {
            let minutes = Relayer::DEADLINE_MARGIN / 60;
            self.warn(format_args!("relayers decline an order with under {minutes} minutes left."));
        }
        let quoted = sale::Quote::new(market, &self.mailbox()?, self.account()?.1, ask).await?;
        let sale::Quote { offer, price, fees, expected_error, needs_approval, outlook, .. } =
            quoted;
        let with_floor = outlook.filter(|it| it.floor.is_some());
        let suggestion = outlook.and_then(|it| it.suggestion);
        Ok(Quote {
            price,
            operator_fee: price.split_fee_down().1,
            fees,
            total: Amount(price.0.saturating_add(fees.0)),
            expected_error,
            informative: with_floor.map(|it| it.worth == Worth::Something),
            coverage: outlook.and_then(|it| it.floor),
            days_counted: outlook.map(|it| it.days),
            caution: outlook.and_then(|it| worth::caution_before(&offer, &it)),
            assumption: outlook.and_then(|it| worth::assumption(&offer, &it)),
            suggestion: suggestion
                .map(|(clamp, expected_error)| Suggestion { clamp, expected_error }),
            grant: offer.grant,
            needs_approval,
            query: offer.query.to_string(),
            predicts: self.prediction_asked(offer.query).await,
            epsilon: offer.epsilon,
            quoted,
        })
    }

    /// Lets a person stop before paying for an answer that can tell little or nothing.
    pub(crate) fn confirm_worth(&self, quote: &Quote) -> Result<()> {
        quote.predicts.iter().for_each(|it| self.say(format_args!("The model predicts {it}.")));
        quote.assumption.iter().for_each(|assumption| self.say(assumption));
        quote.caution.as_deref().map_or(Ok(()), |caution| self.dialog.review(caution))
    }

    /// Tells of whatever the step came across on its way.
    pub(crate) fn purchase(&self, id: OrderId, step: sale::Purchase) -> Purchase {
        if step.skipped_blobs > 0 {
            self.warn(Warning::SkippedBlobs(id, step.skipped_blobs));
        }
        self.warn_if_still_owed(step.withdrawal_error);
        if let Some(refusal) = step.cancelled_because {
            let name = refusal.name();
            self.say(format_args!("Cancelled the order, as it cannot go on. {refusal} [{name}]"));
        }
        Purchase {
            caution: step.answer.and_then(|answer| Answer::caution(answer, &step.order.offer)),
            order: OrderInfo::of(id, step.order),
            awaits_approval: step.awaits_approval,
            answer: step.answer.and_then(Answer::of),
        }
    }

    async fn named_purchase(&self, id: OrderId, step: sale::Purchase) -> Purchase {
        let mut purchase = self.purchase(id, step);
        self.name_outcomes([&mut purchase.order]).await;
        purchase
    }

    pub(crate) fn warn_if_still_owed(&self, withdrawal_error: Option<sale::Error>) {
        if let Some(error) = withdrawal_error {
            self.warn(format_args!("money that you are owed stays credited to you. {error}"));
        }
    }

    async fn place_order(&self, market: &Market, ask: &Ask) -> Result<(Buyer, OrderId)> {
        let buyer = self.buyer(market)?;
        let quote = self.quote_on(market, ask).await?;
        self.confirm_worth(&quote)?;
        let id = buyer.offer(quote.quoted).await?;
        Ok((buyer, id))
    }
}

impl Quote {
    /// The offer that would be made.
    pub fn offer(&self) -> &Offer {
        &self.quoted.offer
    }
}

impl Answer {
    pub(crate) fn of(answer: sale::Answer) -> Option<Self> {
        Some(match answer {
            sale::Answer::Aggregate(_, estimate) => Self::Aggregate(Estimate::of(estimate)),
            sale::Answer::Band { band, accuracy } => Self::Band { band, accuracy },
            sale::Answer::Score(hundredths) => {
                let share = |hundredths: u8| f64::from(hundredths.min(100)) / 100.0;
                let ends = [hundredths.saturating_sub(1), hundredths.saturating_add(1)];
                Self::Score(Estimate { value: share(hundredths), interval: ends.map(share) })
            }
            _ => return None,
        })
    }

    pub(crate) fn caution(answer: sale::Answer, offer: &Offer) -> Option<String> {
        let sale::Answer::Aggregate(_, estimate) = answer else { return None };
        worth::caution_after(offer, estimate)
    }
}

impl Estimate {
    pub(crate) fn of(estimate: twinmarket_privacy::Estimate) -> Self {
        Self { value: estimate.value, interval: [estimate.low, estimate.high] }
    }
}

/// Every kind has a `value` and an `interval`, so that a reader need not tell them apart.
impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(untagged)]
        enum Fields {
            Aggregate(Estimate),
            Band { value: Band, interval: (), band: Band, accuracy: f64 },
            Score { value: f64, interval: [f64; 2], score: f64 },
        }
        let fields = match *self {
            Self::Aggregate(estimate) => Fields::Aggregate(estimate),
            Self::Band { band, accuracy } => {
                Fields::Band { value: band, interval: (), band, accuracy }
            }
            Self::Score(Estimate { value, interval }) => {
                Fields::Score { value, interval, score: value }
            }
        };
        fields.serialize(serializer)
    }
}
