//! A cohort's answer, as JSON and as CSV.

use serde::{Serialize, Serializer};
use twinmarket_privacy::{Row, Span};
use twinmarket_protocol::{Coded, cohort::Table};

use crate::buying::Estimate;

/// What a cohort's buyer has bought.
#[derive(Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum CohortAnswer {
    /// A mean, a share or a count of everyone.
    Number(Estimate),
    Histogram {
        bins: Vec<Bin>,
    },
    Table {
        groups: Vec<GroupFigure>,
    },
}

/// How many people's means are in one range.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Bin {
    #[serde(flatten)]
    pub count: Estimate,
    pub range: [f64; 2],
}

/// A group's mean, share or count, or one bin of its histogram.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct GroupFigure {
    /// Each thing that the table is split by, and this group's part of it.
    #[serde(flatten, serialize_with = "as_fields")]
    pub group: Vec<(&'static str, Part)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<[f64; 2]>,
    /// About how many people the figure is of.
    pub count: Option<f64>,
    /// `None` for a mean or share that could be anything.
    pub value: Option<f64>,
    pub interval: [f64; 2],
}

/// `None` is for those of whom it is unknown.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Part {
    Sex(Option<&'static str>),
    /// From its first end up to, and without, its second. An open end is `None`.
    Band(Option<Span>),
}

fn as_fields<S: Serializer>(parts: &[(&str, Part)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(parts.iter().copied())
}

impl CohortAnswer {
    pub(super) fn of(table: Option<&Table>, rows: &[Row]) -> Self {
        if let Some(table) = table.filter(|table| table.groups() > 1) {
            return Self::Table {
                groups: rows.iter().map(|row| GroupFigure::of(table, row)).collect(),
            };
        }
        if let [only @ Row { bin: None, .. }] = rows {
            return Self::Number(Estimate::of(only.estimate));
        }
        let bin = |row: &Row| Some(Bin { count: Estimate::of(row.estimate), range: row.bin? });
        Self::Histogram { bins: rows.iter().filter_map(bin).collect() }
    }

    /// A heading, and a line for each figure. An open end is empty, and so is all of an unknown.
    /// Each cell is a number or a word of ours, so none needs quoting.
    pub fn to_csv(&self) -> String {
        let rows: Vec<Vec<Cell>> = match self {
            Self::Number(figure) => vec![cells_of(None, Some(figure.value), figure.interval)],
            Self::Histogram { bins } => bins
                .iter()
                .map(|it| cells_of(Some(it.range), Some(it.count.value), it.count.interval))
                .collect(),
            Self::Table { groups } => groups.iter().map(GroupFigure::cells).collect(),
        };
        let line = |row: &[Cell], side: fn(&Cell) -> &str| {
            row.iter().map(side).collect::<Vec<_>>().join(",") + "\n"
        };
        let heading = rows.first().map(|row| line(row, |cell| &cell.0));
        heading.into_iter().chain(rows.iter().map(|row| line(row, |cell| &cell.1))).collect()
    }
}

/// A column's name, and what a line has in it.
type Cell = (String, String);

fn cell(name: impl ToString, value: Option<impl ToString>) -> Cell {
    (name.to_string(), value.map(|value| value.to_string()).unwrap_or_default())
}

fn cells_of(bin: Option<[f64; 2]>, value: Option<f64>, [low, high]: [f64; 2]) -> Vec<Cell> {
    let bin =
        bin.into_iter().flat_map(|[from, to]| [("bin_from", Some(from)), ("bin_to", Some(to))]);
    let all = bin.chain([("value", value), ("low", Some(low)), ("high", Some(high))]);
    all.map(|(name, number)| cell(name, number)).collect()
}

impl GroupFigure {
    fn of(table: &Table, &Row { group, bin, count, estimate, is_unknown, .. }: &Row) -> Self {
        let Estimate { value, interval } = Estimate::of(estimate);
        let sex = group.is_female.map(|is_female| if is_female { "female" } else { "male" });
        let parts = [
            table.by_sex.then_some(("sex", Part::Sex(sex))),
            (!table.by_age.is_empty()).then_some(("age", Part::Band(group.age))),
            table
                .by_measure
                .as_ref()
                .map(|(measure, _)| (measure.name(), Part::Band(group.banded))),
        ];
        Self {
            group: parts.into_iter().flatten().collect(),
            range: bin,
            count,
            value: (!is_unknown).then_some(value),
            interval,
        }
    }

    fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for &(name, part) in &self.group {
            match part {
                Part::Sex(sex) => cells.push(cell(name, sex)),
                Part::Band(span) => {
                    let [from, below] = span.unwrap_or_default();
                    cells.extend([
                        cell(format!("{name}_from"), from),
                        cell(format!("{name}_below"), below),
                    ]);
                }
            }
        }
        cells.push(cell("count", self.count));
        cells.extend(cells_of(self.range, self.value, self.interval));
        cells
    }
}
