//! The rows as people, and the checks that need all of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use twinmarket_grid::Row;
use twinmarket_protocol::{Coded, Feature};

use super::{
    Dataset,
    cells::{self, Mark},
    error::{Fault, Problem},
    layout::{Input, Layout},
    table::Table,
};
use crate::{Example, Shape};

pub(super) fn read(table: &Table, layout: &Layout, shape: &Shape) -> Result<Dataset, Problem> {
    check_one_row_each(table, layout)?;
    let mark = decimal_mark(table, layout);
    let mut dataset = Dataset { sites: BTreeMap::new(), held_out: Vec::new(), unlabelled: 0 };
    for row in table.rows() {
        let person = person(&row, layout, shape, mark)?;
        dataset.unlabelled += usize::from(person.is_none());
        if is_held_out(&row, layout)? {
            dataset.held_out.extend(person);
        } else if let Some(site) = site(&row, layout, person.is_some())? {
            // A site is noted even without a person, so that its loss does not go unreported.
            dataset.sites.entry(site.into()).or_default().extend(person);
        }
    }
    check(&dataset, layout)?;
    Ok(dataset)
}

fn check_one_row_each(table: &Table, layout: &Layout) -> Result<(), Problem> {
    for column in &layout.ids {
        let mut first_lines = HashMap::new();
        for row in table.rows().filter(|row| !cells::is_missing(column.cell(row))) {
            column.read(&row, |id| match first_lines.insert(id.to_owned(), row.line) {
                Some(first_line) => Err(Fault::RepeatedPerson(first_line)),
                None => Ok(()),
            })?;
        }
    }
    Ok(())
}

/// The decimal mark of the numbers that can be read in only one way, if they agree.
fn decimal_mark(table: &Table, layout: &Layout) -> Option<Mark> {
    let mut marks = BTreeSet::new();
    for row in table.rows() {
        let cells = layout.inputs.iter().map(|input| input.column.cell(&row));
        marks.extend(cells.filter(|cell| cell.contains(['.', ','])).filter_map(Mark::shown_by));
    }
    marks.pop_first().filter(|_| marks.is_empty())
}

/// The row's person, unless it has no label.
fn person(
    row: &Row,
    layout: &Layout,
    shape: &Shape,
    mark: Option<Mark>,
) -> Result<Option<Example>, Problem> {
    let mut values = BTreeMap::new();
    for &Input { feature, ref column, factor } in &layout.inputs {
        let value = column.read(row, |cell| cells::value(cell, feature, factor, mark))?;
        values.extend(value.map(|value| (feature, value)));
    }
    let label = layout.label.read(row, cells::binary)?;
    Ok(label.map(|label| Example::new(shape, |feature| values.get(&feature).copied(), label)))
}

fn is_held_out(row: &Row, layout: &Layout) -> Result<bool, Problem> {
    let Some((column, value)) = &layout.held_out else { return Ok(false) };
    column.read(row, |cell| Ok(cell.to_lowercase() == *value))
}

/// The row's site. Only a row that is skipped anyway may lack one.
fn site<'a>(row: &'a Row, layout: &Layout, is_needed: bool) -> Result<Option<&'a str>, Problem> {
    let Some(column) = &layout.site else { return Ok(Some("")) };
    column.read(row, |site| match site {
        "" if is_needed => Err(Fault::NoSite),
        "" => Ok(None),
        site => Ok(Some(site)),
    })
}

fn check(dataset: &Dataset, layout: &Layout) -> Result<(), Problem> {
    let training = || dataset.sites.values().flatten();
    match &layout.held_out {
        Some((column, _)) if dataset.sites.is_empty() && !dataset.held_out.is_empty() => {
            return Err(Problem::AllHeldOut(column.name.clone()));
        }
        _ if training().next().is_none() => {
            return Err(Problem::EmptyColumn(layout.label.name.clone()));
        }
        Some((column, _)) if dataset.held_out.is_empty() => {
            return Err(Problem::NoneHeldOut(column.name.clone()));
        }
        _ => {}
    }
    for input in &layout.inputs {
        if training().all(|person| person.value(input.feature).is_none()) {
            return Err(Problem::EmptyColumn(input.column.name.clone()));
        }
        check_unit(input, training())?;
        check_unit(input, dataset.held_out.iter())?;
    }
    let is_usable =
        |person: &Example| layout.inputs.iter().any(|input| person.value(input.feature).is_some());
    match dataset.sites.iter().find(|(_, people)| !people.iter().any(is_usable)) {
        Some((site, _)) => Err(Problem::UnusableSite(site.as_str().into())),
        None => Ok(()),
    }
}

/// Refuses a column in which more than nine values in ten are unusual.
fn check_unit<'a>(input: &Input, people: impl Iterator<Item = &'a Example>) -> Result<(), Problem> {
    let Input { feature, ref column, .. } = *input;
    let range = cells::usual_range(feature);
    let values: Vec<f64> = people.filter_map(|person| person.value(feature)).collect();
    if values.iter().filter(|value| range.contains(value)).count() * 10 >= values.len() {
        return Ok(());
    }
    let hint = match feature {
        Feature::SleepMinutes => {
            " Name it for its unit: sleep_minutes, sleep_hours or sleep_seconds."
        }
        _ => "",
    };
    let (low, high) = range.into_inner();
    Err(Problem::WrongUnit {
        column: column.name.clone(),
        feature: feature.name(),
        low,
        high,
        hint,
    })
}
