//! Quotes that a page has shown. A purchase sends the very offer that was quoted, with that price
//! and no more, so the contract refuses it if the price or the snapshot has changed since.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use anyhow::{Context as _, Result, bail};
use serde::Serialize;
use twinmarket_app::{
    App,
    buying::{Ask, Question, Quote, Suggestion},
    protocol::{Address, Amount, Detail, Epsilon, OrderId, Purpose, QueryKind, Rule},
};

use crate::{fields::Fields, views};

/// An offer's deadline runs from its quote, and so does the estimate of its fees.
const LIFETIME: Duration = Duration::from_secs(10 * 60);
const MOST_HELD: usize = 100;
const GONE: &str =
    "That quote has been used, or is too old. Look at your orders, or get a new one.";

pub fn parse_ask(fields: &mut Fields) -> Result<Ask> {
    let question = match fields.required("kind")? {
        QueryKind::Band => Question::Model(fields.required("model")?, Detail::Band),
        QueryKind::Score => Question::Model(fields.required("model")?, Detail::Score),
        kind => Question::Figure(fields.required("metric")?, parse_rule(kind, fields)?),
    };
    let epsilon = fields.optional("epsilon")?.unwrap_or(Epsilon::ONE);
    let mut ask =
        Ask::new(fields.required("listing")?, question, epsilon, fields.required("purpose")?);
    if let Question::Figure(..) = question {
        (ask.from, ask.to) = (fields.optional("from")?, fields.optional("to")?);
    }
    Ok(ask)
}

fn parse_rule(kind: QueryKind, fields: &mut Fields) -> Result<Rule> {
    Ok(match kind {
        QueryKind::Mean => Rule::Mean(fields.optional("clamp")?),
        QueryKind::Sum => Rule::Sum(fields.optional("clamp")?),
        QueryKind::Count => Rule::Count,
        QueryKind::Threshold => match (fields.optional("at_least")?, fields.optional("at_most")?) {
            (Some(least), None) => Rule::AtLeast(least),
            (None, Some(most)) => Rule::AtMost(most),
            _ => bail!("Give one of `at_least` and `at_most`."),
        },
        QueryKind::Points => Rule::Points(fields.required("tiers")?),
        _ => bail!("The pages cannot order that kind of answer."),
    })
}

#[derive(Serialize)]
pub struct Shown {
    question: views::Question,
    epsilon: Option<Epsilon>,
    purpose: Purpose,
    price: Amount,
    fees: Amount,
    expected_error: f64,
    caution: Option<String>,
    assumption: Option<String>,
    suggestion: Option<Suggestion>,
    needs_approval: bool,
    /// The number by which it is bought.
    quote: u64,
}

#[derive(Serialize)]
pub struct Ordered {
    order: OrderId,
}

struct Held {
    buyer: Address,
    quote: Quote,
    made: Instant,
}

#[derive(Default)]
struct Book {
    last: u64,
    held: BTreeMap<u64, Held>,
}

#[derive(Default)]
pub struct Quotes(Mutex<Book>);

impl Quotes {
    pub async fn make(&self, app: &App, ask: &Ask) -> Result<Shown> {
        let quote = app.quote(ask).await?;
        Ok(Shown {
            question: views::Question::of(quote.offer().query),
            epsilon: quote.epsilon,
            purpose: ask.purpose,
            price: quote.price,
            fees: quote.fees,
            expected_error: quote.expected_error,
            caution: quote.caution.clone(),
            assumption: quote.assumption.clone(),
            suggestion: quote.suggestion,
            needs_approval: quote.needs_approval,
            quote: self.hold(Held { buyer: app.address()?, quote, made: Instant::now() }),
        })
    }

    /// A quote buys once, so a request that is sent twice does not pay twice.
    pub async fn buy(&self, app: &App, number: u64) -> Result<Ordered> {
        // A node that is down must not use the quote up.
        app.market_address().await?;
        let quote = self.take(number, app.address()?).context(GONE)?;
        Ok(Ordered { order: app.offer_as_quoted(quote).await? })
    }

    fn hold(&self, held: Held) -> u64 {
        let mut book = self.book();
        let number = book.last + 1;
        book.last = number;
        book.held.insert(number, held);
        if book.held.len() > MOST_HELD {
            book.held.pop_first();
        }
        number
    }

    fn take(&self, number: u64, buyer: Address) -> Option<Quote> {
        let held = &mut self.book().held;
        held.get(&number).filter(|it| it.buyer == buyer && it.made.elapsed() < LIFETIME)?;
        held.remove(&number).map(|it| it.quote)
    }

    fn book(&self) -> MutexGuard<'_, Book> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
