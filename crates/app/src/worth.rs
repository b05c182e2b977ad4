//! Saying in words when an answer can tell little or nothing.

use twinmarket_privacy::{Estimate, Prospect, Worth};
use twinmarket_protocol::{Figure, Offer, Rule};
use twinmarket_sale::Outlook;

/// Why the answer to `offer` may not be worth its price.
pub(crate) fn caution_before(offer: &Offer, outlook: &Outlook) -> Option<String> {
    let figure = offer.query.days()?;
    let (measure, asked) = (figure.measure(), figure.window().day_count());
    let Outlook { days, error, error_if_full, .. } = *outlook;
    let verdict = match outlook.worth {
        Worth::Nothing => {
            "This answer can tell nothing: its noise covers all that it could be".into()
        }
        Worth::Little => format!("This answer can tell little: at ±{error:.1}, a guess is as good"),
        _ => return None,
    };
    Some(if days < asked {
        format!(
            "{verdict}, unless more days have data than the listing guarantees. It guarantees \
             {measure} on only {days} of these {asked}. With data on all of them, its error is \
             ±{error_if_full:.1}."
        )
    } else {
        let clamp = if outlook.suggestion.is_some() { ", use a clamp" } else { "" };
        format!("{verdict}. Ask about more days{clamp}, or spend more ε.")
    })
}

/// What a buyer takes on trust, where the listing's floor does not reach.
pub(crate) fn assumption(offer: &Offer, outlook: &Outlook) -> Option<String> {
    let figure = offer.query.days()?;
    let (measure, asked) = (figure.measure(), figure.window().day_count());
    let no_floor = format!("The listing publishes no coverage of {measure}");
    let of_a_total = "days may be empty, and an empty day adds nothing";
    Some(match (figure.rule(), outlook.floor) {
        (Rule::Count, _) | (Rule::Mean(_), Some(_)) => return None,
        (Rule::Mean(_), None) => format!(
            "{no_floor}, so the error is larger if days are missing, and with few the answer tells nothing."
        ),
        (_, None) => format!("{no_floor}, so the {of_a_total}."),
        _ if outlook.days == asked => return None,
        _ => format!(
            "The listing guarantees {measure} on {} of these {asked} days. The other {of_a_total}.",
            outlook.days
        ),
    })
}

/// Why the answer that was bought should not be relied on.
pub(crate) fn caution_after(offer: &Offer, estimate: Estimate) -> Option<String> {
    let verdict = match Prospect::of(offer.query, offer.epsilon?)?.worth_of(estimate) {
        Worth::Nothing => "This answer tells nothing: its noise covers all that it could be.",
        Worth::Little => "This answer tells little: a guess is as good.",
        _ => return None,
    };
    let is_mean = matches!(offer.query.days().map(Figure::rule), Some(Rule::Mean(_)));
    Some(format!(
        "{verdict}{}",
        if is_mean { " It has too few days with data for its noise." } else { "" }
    ))
}
