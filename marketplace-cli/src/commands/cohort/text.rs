//! A cohort's quote, standing and answer in words.

use serde_json::{Value, json};
use twinmarket_app::{
    cohort::{
        Bin, CohortAnswer, CohortAsk, CohortInfo, CohortPurchase, CohortQuote, GroupFigure, Part,
    },
    protocol::cohort::State,
};

use crate::{commands::offer::text::estimate, shell};

pub fn quote(ask: &CohortAsk, quote: &CohortQuote) -> String {
    let places = places_for(quote.expected_error_if_full);
    let evenly = if ask.table.groups() > 1 { ", spread evenly over the groups" } else { "" };
    let lines = [
        format!("The {}:", quote.query),
        format!("  escrow          {:#}, of which what is not used comes back", quote.escrow),
        format!("  chain fees      up to {:#}", quote.fees),
        format!("  eligible        {} listing(s) now, counting one for each owner", quote.eligible),
        format!(
            "  expected error  at 95%, up to ±{:.places$} if {} have data, and ±{:.places$} if {} do{evenly}",
            quote.expected_error,
            ask.size.start(),
            quote.expected_error_if_full,
            ask.size.end()
        ),
        quote.payment.clone(),
    ];
    [&lines[..], quote.caution.as_slice()].concat().join("\n")
}

pub fn standing(cohort: &CohortInfo) -> String {
    let CohortInfo { id, state, query, epsilon, seats, enrolled, closes, escrow, .. } = cohort;
    let standing = match (state, cohort.size) {
        (_, Some(size)) => {
            format!("It has {size} people, for {:#}.", cohort.record.offer.price_of(size))
        }
        (State::Refunded, _) => {
            "Nothing was released, and the escrow is returned in full.".to_owned()
        }
        _ => format!(
            "{seats} have joined and {enrolled} have reported. Joining ends at {closes}. \
             The contract holds {escrow:#}. \
             Each aggregator runs `twinmarket cohort aggregate {id}`, and `twinmarket cohort collect {id}` \
             reads the answer."
        ),
    };
    format!("Cohort {id} is {state}: {query} at ε = {epsilon}.\n{standing}")
}

pub fn purchase(purchase: &CohortPurchase) -> String {
    let line = |Bin { count, range: [from, to], .. }: &Bin| {
        format!("  {from:>7.1} to {to:>7.1}  {}", estimate(*count, 1))
    };
    let answer = match &purchase.answer {
        Some(CohortAnswer::Number(number)) => {
            Some(format!("Answer: {}", estimate(*number, places_for(number.interval[1].abs()))))
        }
        Some(CohortAnswer::Histogram { bins }) => {
            Some(bins.iter().map(line).collect::<Vec<_>>().join("\n"))
        }
        Some(CohortAnswer::Table { groups }) => Some(table(groups)),
        _ => {
            purchase.cohort.size.map(|_| "An aggregator has yet to hand over its share.".to_owned())
        }
    };
    let written = purchase.file.as_ref().map(|file| format!("Wrote {file}."));
    let parts = [Some(standing(&purchase.cohort)), answer, purchase.caution.clone(), written];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

pub fn table<'a>(groups: impl IntoIterator<Item = &'a GroupFigure> + Clone) -> String {
    let ends = groups.clone().into_iter().flat_map(|it| it.interval);
    let largest = ends.fold(0.0, |largest: f64, end| largest.max(end.abs()));
    let places = if largest >= 1_000.0 { 0 } else { places_for(largest) };
    let mut headings = Vec::new();
    let mut rows = Vec::new();
    for GroupFigure { group, range, count, value, interval: [low, high], .. } in groups {
        let cells = (group.iter().map(|&(name, part)| (name.to_uppercase(), part_in_words(part))))
            .chain(range.map(|[from, to]| ("BIN".to_owned(), format!("{from:.1} to {to:.1}"))))
            .chain(count.map(|count| ("PEOPLE".to_owned(), format!("about {count}"))))
            .chain([
                ("VALUE".to_owned(), value.map_or("unknown".into(), |it| format!("{it:.places$}"))),
                ("95% INTERVAL".to_owned(), format!("{low:.places$} to {high:.places$}")),
            ]);
        let cells: Vec<(String, String)> = cells.collect();
        headings = cells.iter().map(|(heading, _)| heading.clone()).collect();
        rows.push(cells.into_iter().collect::<Value>());
    }
    let columns: Vec<(&str, &str)> = headings.iter().map(|it| (it.as_str(), it.as_str())).collect();
    shell::table(&json!(rows), &columns, "")
}

fn part_in_words(part: Part) -> String {
    match part {
        Part::Sex(Some(sex)) => sex.to_owned(),
        Part::Band(Some([Some(from), Some(below)])) => format!("{from} to under {below}"),
        Part::Band(Some([Some(from), None])) => format!("{from} and over"),
        Part::Band(Some([None, Some(below)])) => format!("under {below}"),
        _ => "unknown".to_owned(),
    }
}

/// A share needs more places than a metric or a count.
fn places_for(size: f64) -> usize {
    if size <= 1.0 { 3 } else { 1 }
}
