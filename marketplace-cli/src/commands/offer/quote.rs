//! `offer quote`.

use serde_json::json;
use twinmarket_protocol::{Amount, QueryKind};
use twinmarket_relayer::Quote;

use crate::shell::Output;

pub fn show(quote: &Quote) -> Output {
    let Quote { offer, price, fees, expected_error: error, needs_approval, .. } = *quote;
    let (operator_fee, total) = (price.split_fee_down().1, Amount(price.0.saturating_add(fees.0)));
    let error_in_words = match offer.query.kind() {
        QueryKind::Band => format!("the wrong band {:.0} times in 100", error * 100.0),
        QueryKind::Score => format!("±{error}"),
        QueryKind::Mean => format!("±{error:.1} at 95%, and more if days are missing"),
        _ => format!("±{error:.1} at 95%"),
    };
    let mut lines = vec![
        format!("The {offer}, under grant {}:", offer.grant),
        format!("  price           {price:#}, of which the operator takes {operator_fee}"),
        format!("  chain fees      up to {fees:#}"),
        format!("  total           up to {total:#}"),
        format!("  expected error  {error_in_words}"),
    ];
    if needs_approval {
        lines.push(
            "The owner approves each offer, so the answer may take until its deadline.".into(),
        );
    }
    let json = json!({
        "price": price,
        "operator_fee": operator_fee,
        "fees": fees,
        "total": total,
        "expected_error": error,
        "grant": offer.grant,
        "needs_approval": needs_approval,
        "query": offer.query.to_string(),
        "epsilon": offer.epsilon,
    });
    Output::new(json, lines.join("\n"))
}
