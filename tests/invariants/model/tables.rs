//! A cohort's table, by docs/explanation/cohorts.md and `IMarket2.sol`.

use std::ops::RangeInclusive;

use twinmarket_protocol::{
    Feature, Measure, QueryKind, Set, Terms,
    cohort::{Column, Table},
};

use super::need;

fn rise_within(edges: &[i32], range: RangeInclusive<i32>) -> bool {
    edges.len() < 32
        && edges.windows(2).all(|it| it[0] < it[1])
        && edges.iter().all(|it| range.contains(it))
}

pub fn check_valid(table: &Table) -> Option<()> {
    let (terms, totals) = match &table.column {
        Column::Mean(clamp) => (clamp.map_or(vec![], |it| vec![it.low, it.high]), 2),
        Column::AtLeast(value) | Column::AtMost(value) => (vec![*value], 2),
        Column::Bins(bins @ 2..=32) => (vec![], usize::from(*bins)),
        Column::Edges(edges) if !edges.is_empty() => (edges.clone(), edges.len() + 1),
        Column::Count => (vec![], 1),
        _ => return None,
    };
    need(rise_within(&terms, table.measure.range()) && rise_within(&table.by_age, 0..=120))?;
    need(table.by_measure.iter().all(|(by, edges)| rise_within(edges, by.range())))?;
    let splits = [
        table.by_sex.then_some(2),
        table.by_age.first().map(|_| table.by_age.len() + 1),
        table.by_measure.as_ref().map(|(_, edges)| edges.len() + 1),
    ];
    need(totals * splits.iter().flatten().map(|known| known + 1).product::<usize>() <= 256)
}

pub fn reads_only(table: &Table, measures: Set<Measure>) -> bool {
    measures.contains(table.measure)
        && table.by_measure.iter().all(|(by, _)| measures.contains(*by))
}

pub fn check_granted(table: &Table, terms: &Terms) -> Option<()> {
    let has_groups = table.by_sex || !table.by_age.is_empty() || table.by_measure.is_some();
    let is_plain = matches!(table.column, Column::Mean(None) | Column::Count | Column::Bins(_));
    need(is_plain && !has_groups || terms.kinds.contains(QueryKind::Table))?;
    need(!table.by_sex || terms.features.contains(Feature::Sex))?;
    need(table.by_age.is_empty() || terms.features.contains(Feature::Age))?;
    need(reads_only(table, terms.metrics.measures()))
}
