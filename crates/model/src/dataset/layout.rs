//! Which column to read for each purpose.

use twinmarket_grid::Row;
use twinmarket_protocol::{Coded, Feature};

use super::{
    Columns,
    error::{Fault, Name, Problem},
    names::{self, key},
};
use crate::Shape;

const MOST_LISTED: usize = 60;

pub(super) struct Column {
    index: usize,
    pub name: Name,
}

impl Column {
    fn new(header: &Row, index: usize) -> Self {
        Self { index, name: header.cell(index).into() }
    }

    pub fn cell<'a>(&self, row: &'a Row) -> &'a str {
        row.cell(self.index)
    }

    /// What `parse` makes of this column's cell, or its complaint with the place added.
    pub fn read<'a, T>(
        &self,
        row: &'a Row,
        parse: impl FnOnce(&'a str) -> Result<T, Fault>,
    ) -> Result<T, Problem> {
        let cell = self.cell(row);
        let is_garbled = cell.contains(char::REPLACEMENT_CHARACTER);
        let parsed = if is_garbled { Err(Fault::UnknownEncoding) } else { parse(cell) };
        parsed.map_err(|fault| Problem::Cell { line: row.line, column: self.name.clone(), fault })
    }
}

pub(super) struct Input {
    pub feature: Feature,
    pub column: Column,
    /// Turns the column's unit into the feature's.
    pub factor: f64,
}

pub(super) struct Layout {
    pub inputs: Vec<Input>,
    pub label: Column,
    pub site: Option<Column>,
    /// With the value that marks a test row, in lower case.
    pub held_out: Option<(Column, String)>,
    pub ids: Vec<Column>,
}

/// The keys by which the header can be told from the rows around it.
pub(super) fn wanted(shape: &Shape, columns: &Columns) -> Result<Vec<String>, Problem> {
    for (index, &(feature, _)) in columns.renamed.iter().enumerate() {
        if !shape.features().contains(&feature) {
            return Err(Problem::MappedUnused(feature.name()));
        }
        if columns.renamed.iter().take(index).any(|(earlier, _)| *earlier == feature) {
            return Err(Problem::MappedTwice(feature.name()));
        }
    }
    let renamed = columns.renamed.iter().map(|(_, name)| name);
    let held_out = columns.held_out.iter().map(|(name, _)| name);
    let named = renamed.chain(held_out).chain(&columns.site).chain([&columns.label]);
    let features = shape.features().iter().copied().flat_map(names::all);
    Ok(named.map(|name| key(name)).chain(features).filter(|key| !key.is_empty()).collect())
}

impl Layout {
    pub fn new(header: &Row, shape: &Shape, columns: &Columns) -> Result<Self, Problem> {
        let input = |&feature: &Feature| {
            let column = match columns.renamed.iter().find(|(renamed, _)| *renamed == feature) {
                Some((_, name)) => named(header, name, feature.name())?,
                None => of_feature(header, feature)?,
            };
            Ok(Input { feature, factor: names::unit_factor(feature, column.cell(header)), column })
        };
        let inputs = shape.features().iter().map(input).collect::<Result<Vec<_>, Problem>>()?;
        let label = named(header, &columns.label, "the label")?;
        let site = columns.site.as_ref().map(|name| named(header, name, "the site")).transpose()?;
        let held_out = match &columns.held_out {
            Some((name, value)) => {
                Some((named(header, name, "the hold-out")?, value.trim().to_lowercase()))
            }
            None => None,
        };

        let mut roles = vec![(&label, "the label")];
        roles.extend(site.iter().map(|site| (site, "the site")));
        roles.extend(inputs.iter().map(|input| (&input.column, input.feature.name())));
        for (index, &(column, second)) in roles.iter().enumerate() {
            let mut earlier = roles.iter().take(index);
            if let Some(&(_, first)) = earlier.find(|(other, _)| other.index == column.index) {
                return Err(Problem::TwoRoles { column: column.name.clone(), first, second });
            }
        }

        // A label may well be called "patient".
        let ids = matching(header, names::identifies_person).filter(|id| id.index != label.index);
        Ok(Self { ids: ids.collect(), inputs, label, site, held_out })
    }
}

fn named(header: &Row, name: &str, role: &'static str) -> Result<Column, Problem> {
    let wanted = key(name);
    let column = match only(header, role, |cell| cell == name)? {
        None => only(header, role, |cell| !wanted.is_empty() && key(cell) == wanted)?,
        exact => exact,
    };
    column.ok_or_else(|| Problem::MissingColumn {
        column: name.into(),
        role,
        headers: listed(header),
    })
}

fn of_feature(header: &Row, feature: Feature) -> Result<Column, Problem> {
    let name = feature.name();
    let is_alias = |cell: &str| names::aliases(feature).any(|alias| alias == key(cell));
    let column = match only(header, name, |cell| key(cell) == key(name))? {
        None => only(header, name, is_alias)?,
        own => own,
    };
    column.ok_or_else(|| Problem::MissingFeature { feature: name, headers: listed(header) })
}

/// The column whose name fits, if there is one. Choosing between two would be a guess.
fn only(
    header: &Row,
    role: &'static str,
    fits: impl Fn(&str) -> bool,
) -> Result<Option<Column>, Problem> {
    let mut columns = matching(header, fits);
    match (columns.next(), columns.next()) {
        (Some(first), Some(second)) => {
            Err(Problem::TwoColumns { first: first.name, second: second.name, role })
        }
        (column, _) => Ok(column),
    }
}

fn matching(header: &Row, fits: impl Fn(&str) -> bool) -> impl Iterator<Item = Column> {
    let fitting =
        header.cells().enumerate().filter(move |(_, cell)| !cell.is_empty() && fits(cell));
    fitting.map(|(index, _)| Column::new(header, index))
}

fn listed(header: &Row) -> String {
    let mut names = header.filled().map(|name| Name::from(name).to_string());
    let listed = names.by_ref().take(MOST_LISTED).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}
