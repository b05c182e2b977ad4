//! Quotes, orders and answers in words.

use twinmarket_app::{
    buying::{Answer, Estimate, Purchase, Quote, Suggestion},
    model::Predictions,
    order::OrderInfo,
    protocol::{Order, OrderState, QueryKind},
    words::{self, Names},
};

const MODEL_CAUTION: &str = "It is a weak statistical association, and no diagnosis.";

pub fn quote(quote: &Quote) -> String {
    let Quote { price, operator_fee, fees, total, expected_error: error, needs_approval, .. } =
        *quote;
    let offer = quote.offer();
    let error_in_words = match offer.query.kind() {
        QueryKind::Band => format!("the wrong band {:.0} times in 100", error * 100.0),
        QueryKind::Score => format!("±{error}"),
        QueryKind::Mean => match quote.coverage.and(quote.days_counted) {
            Some(days) => format!("±{error:.1} at 95%, counting on {days} days with data"),
            None => format!("±{error:.1} at 95%, and more if days are missing"),
        },
        _ => format!("±{error:.1} at 95%"),
    };
    let mut lines = vec![
        format!("The {offer}, under grant {}:", offer.grant),
        format!("  price           {price:#}, of which the operator takes {operator_fee}"),
        format!("  chain fees      up to {fees:#}"),
        format!("  total           up to {total:#}"),
        format!("  expected error  {error_in_words}"),
    ];
    if let Some(Suggestion { clamp, expected_error, .. }) = quote.suggestion {
        lines.push(format!("  with a clamp    ±{expected_error:.1} with --clamp {clamp}, if the owner grants `clamp`"));
    }
    lines.extend(quote.predicts.iter().map(|it| format!("The model predicts {it}.")));
    lines.extend(quote.caution.iter().chain(&quote.assumption).cloned());
    if needs_approval {
        lines.push(
            "The owner approves each offer, so the answer may take until its deadline.".into(),
        );
    }
    lines.join("\n")
}

pub fn standing(info: &OrderInfo, awaits_approval: bool) -> String {
    let OrderInfo { id, record: order, .. } = info;
    let Order { offer, price, .. } = order;
    let standing = match (order.state, order.refund_reason) {
        (_, Some(reason)) => {
            format!("Refunded {price:#} in full, because {}.", reason.explanation())
        }
        (OrderState::Offered, _) if awaits_approval => format!(
            "It waits for the owner's approval. The contract holds {price:#} until {}, and the \
             buyer can take that back with `twinmarket offer cancel {id}`.",
            offer.deadline
        ),
        (OrderState::Offered, _) => format!(
            "The contract holds {price:#} until {}. Once the seller's relayer has answered, the buyer runs \
             `twinmarket offer collect {id}`.",
            offer.deadline
        ),
        (OrderState::Confirmed, _) => format!(
            "The buyer holds the locked answer. Once the seller's relayer has settled, \
             `twinmarket offer collect {id}` unlocks it."
        ),
        _ => format!("Paid {price:#}."),
    };
    format!("Order {id} is {}: {offer}.{}\n{standing}", order.state, Predictions::of_orders([info]))
}

pub fn purchase(purchase: &Purchase) -> String {
    let standing = standing(&purchase.order, purchase.awaits_approval);
    let answer =
        purchase.answer.map(|_| format!("Answer: {}", answer(purchase.answer, &purchase.order)));
    let lines: Vec<_> =
        [Some(standing), answer, purchase.caution.clone()].into_iter().flatten().collect();
    lines.join("\n")
}

pub fn answer(answer: Option<Answer>, order: &OrderInfo) -> String {
    match answer {
        Some(Answer::Aggregate(number)) => {
            estimate(number, usize::from(order.record.offer.query.kind() == QueryKind::Mean))
        }
        Some(Answer::Band { band, accuracy }) => format!(
            "{band} risk (the true band is reported {:.0} times in 100). {MODEL_CAUTION}",
            accuracy * 100.0
        ),
        Some(Answer::Score(score)) => {
            format!("a risk score of {:.2}, from 0 to 1. {MODEL_CAUTION}", score.value)
        }
        _ => "one that this version cannot show".to_owned(),
    }
}

pub fn estimate(Estimate { value, interval: [low, high], .. }: Estimate, places: usize) -> String {
    format!("{value:.places$} (95% interval {low:.places$} to {high:.places$})")
}

pub fn approved(order: &OrderInfo, names: &Names) -> String {
    format!(
        "Approved order {}: {} may buy {}.{}\nYour relayer can now answer it, and the sale pays you {:#}.",
        order.id,
        names.call(order.buyer),
        words::request(&order.record.offer),
        Predictions::of_orders([order]),
        order.owner_share()
    )
}

pub fn declined(order: &OrderInfo, names: &Names) -> String {
    format!(
        "Declined order {}: {} does not get {}.\nThey are refunded {:#}, and it cost you no privacy.",
        order.id,
        names.call(order.buyer),
        words::request(&order.record.offer),
        order.price
    )
}
