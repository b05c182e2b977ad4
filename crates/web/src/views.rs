//! Results in the shapes that the pages show. pages/types.d.ts declares the same.

use anyhow::Result;
use serde::Serialize;
use twinmarket_app::{
    App, Period,
    catalog::CatalogEntry,
    consent::GrantInfo,
    order::OrderStatus,
    protocol::{
        Address, Amount, Coded, Day, Epsilon, Figure, ListingId, Measure, ModelId, OrderId,
        OrderState, Purpose, Query, QueryKind, RefundReason, Rule, Timestamp,
    },
    twin::{DayRecord, PrivacyBudget, RiskHistory},
};

#[derive(Serialize)]
pub struct Market {
    pub market: Address,
}

/// A question in parts, so that a page can word it and give it units.
#[derive(Serialize)]
pub struct Question {
    kind: QueryKind,
    metric: Option<Measure>,
    /// Its clamp, threshold or tiers, in words.
    terms: Option<String>,
    from: Option<Day>,
    to: Option<Day>,
    model: Option<ModelId>,
}

impl Question {
    pub fn of(query: Query) -> Self {
        let figure = query.days();
        Self {
            kind: query.kind(),
            metric: figure.map(Figure::measure),
            terms: figure.and_then(|it| terms(it.rule())),
            from: figure.map(|it| it.window().first()),
            to: figure.map(|it| it.window().last()),
            model: query.model().map(|it| it.model),
        }
    }
}

fn terms(rule: Rule) -> Option<String> {
    match rule {
        Rule::AtLeast(least) => Some(format!("of at least {least}")),
        Rule::AtMost(most) => Some(format!("of at most {most}")),
        Rule::Points(tiers) => Some(format!("({tiers})")),
        other => other.clamp().map(|clamp| format!("clamped to {clamp}")),
    }
}

#[derive(Serialize)]
struct Order {
    order: OrderId,
    question: Question,
    listing: ListingId,
    buyer: Address,
    purpose: Purpose,
    epsilon: Option<Epsilon>,
    price: Amount,
    owner_share: Amount,
    deadline: Timestamp,
    state: OrderState,
    refunded_because: Option<&'static str>,
    awaits_approval: bool,
}

impl Order {
    fn of(OrderStatus { order, awaits_approval, .. }: &OrderStatus) -> Self {
        Self {
            order: order.id,
            question: Question::of(order.record.offer.query),
            listing: order.listing,
            buyer: order.buyer,
            purpose: order.purpose,
            epsilon: order.epsilon,
            price: order.price,
            owner_share: order.owner_share(),
            deadline: order.deadline,
            state: order.state,
            refunded_because: order.reason.map(RefundReason::explanation),
            awaits_approval: *awaits_approval,
        }
    }
}

/// A metric that the pages have no words or chart of their own for.
#[derive(Serialize)]
pub struct LaterMetric {
    metric: Measure,
    name: &'static str,
    unit: &'static str,
}

impl LaterMetric {
    pub fn all() -> Vec<Self> {
        let later = Measure::ALL.iter().filter(|metric| metric.metric().is_none());
        later.map(|&metric| Self { metric, name: metric.words(), unit: metric.unit() }).collect()
    }
}

/// Diagnoses and notes are not charted, so they never reach the browser.
#[derive(Serialize)]
pub struct Twin {
    days: Vec<DayRecord>,
    risk: Option<RiskHistory>,
    budget: PrivacyBudget,
}

impl Twin {
    pub async fn of(app: &App) -> Result<Self> {
        app.recall_prediction().await?;
        Ok(Self {
            days: app.days(Period::default())?,
            risk: app.risk()?,
            budget: app.privacy_budget(None)?,
        })
    }
}

#[derive(Serialize)]
pub struct Sales {
    listings: Vec<CatalogEntry>,
    grants: Vec<GrantInfo>,
    offers: Vec<Order>,
    sold: Vec<Order>,
    earned: Amount,
    balance: Amount,
    other_markets: Vec<usize>,
}

impl Sales {
    pub async fn of(app: &App) -> Result<Self> {
        let sales = app.sales().await?;
        Ok(Self {
            listings: sales.listings,
            grants: sales.grants,
            offers: sales.waiting.iter().map(Order::of).collect(),
            sold: sales.sold.iter().map(Order::of).collect(),
            earned: sales.earned,
            balance: sales.balance,
            other_markets: sales.other_markets,
        })
    }
}

/// The account's own orders, newest first.
#[derive(Serialize)]
pub struct Purchases {
    orders: Vec<Order>,
    balance: Amount,
}

impl Purchases {
    pub async fn of(app: &App) -> Result<Self> {
        let me = app.address()?;
        let orders = app.orders().await?;
        Ok(Self {
            orders: orders.iter().rev().filter(|it| it.order.buyer == me).map(Order::of).collect(),
            balance: app.balance(None).await?.balance,
        })
    }
}
