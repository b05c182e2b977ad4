//! An answer, as JSON and in words.

use serde_json::{Value, json};
use twinmarket_protocol::{Order, QueryKind};
use twinmarket_relayer::Answer;

pub fn describe_answer(answer: Answer, order: &Order) -> (Value, String) {
    const CAUTION: &str = "It is a weak statistical association, and no diagnosis.";
    match answer {
        Answer::Aggregate(_, estimate) => {
            let (value, low, high) = (estimate.value, estimate.low, estimate.high);
            let places = usize::from(order.offer.query.kind() == QueryKind::Mean);
            (
                json!({ "value": value, "interval": [low, high] }),
                format!("{value:.places$} (95% interval {low:.places$} to {high:.places$})"),
            )
        }
        Answer::Band { band, accuracy } => (
            json!({ "value": band, "interval": null, "band": band, "accuracy": accuracy }),
            format!(
                "{band} risk (the true band is reported {:.0} times in 100). {CAUTION}",
                accuracy * 100.0
            ),
        ),
        Answer::Score(hundredths) => {
            let ends =
                [hundredths.saturating_sub(1), hundredths, hundredths.saturating_add(1).min(100)];
            let [low, score, high] = ends.map(|hundredths| f64::from(hundredths) / 100.0);
            (
                json!({ "value": score, "interval": [low, high], "score": score }),
                format!("a risk score of {score:.2}, from 0 to 1. {CAUTION}"),
            )
        }
        _ => (Value::Null, "one that this version cannot show".to_owned()),
    }
}
