//! The rows below the header.

use twinmarket_grid::{Grid, Row};
use twinmarket_protocol::Measure;

use super::{
    columns::Columns,
    header::{Header, has_date},
    names::{Field, key, meaning, quoted},
    values::{Place, Reading, Series, Stamp, Unit, Values, is_number},
};
use crate::{Cause, ImportOptions, Limit, SkipReason, import::Sink};

const SUMMARIES: [&str; 9] =
    ["total", "grandtotal", "subtotal", "sum", "gesamt", "average", "avg", "mean", "moyenne"];

pub(super) struct Table {
    grid: Grid,
    pub header: Row,
    pub columns: Columns,
}

impl Table {
    pub fn new(text: &str, options: &ImportOptions, sink: &mut Sink) -> Result<Self, Cause> {
        let Header { separator, row: header, .. } =
            Header::find(text, options).ok_or(Cause::Foreign)?;
        let grid = Grid::new(text, separator);
        if let Some(line) = grid.unclosed_quote {
            return Err(Cause::Malformed { line, problem: "a quotation mark is never closed" });
        }
        let columns = Columns::choose(&header, options, sink)?;
        let mut table = Self { grid, header, columns };
        table.check_shape()?;
        // Under names such as "Happy", numbers other than 0 and 1 rate a feeling and do not tick it.
        let moods = &table.columns.ticked_moods;
        let rates = |row: Row| {
            let mut cells = moods.iter().take(row.width()).map(|&(column, _)| row.cell(column));
            cells.any(|cell| is_ticked(cell).is_none() && is_number(cell))
        };
        if !moods.is_empty() && table.dated_rows().any(rates) {
            table.columns.ticked_moods.clear();
        }
        if let Some(column) = table.columns.lone_pressure.filter(|&column| table.has_pairs(column))
        {
            table.columns.metrics.push((column, Measure::DIASTOLIC, Unit::Unstated));
        }
        Ok(table)
    }

    /// Whether the column has cells such as 120/80, and no single number.
    fn has_pairs(&self, column: usize) -> bool {
        self.dated_rows().any(|row| row.cell(column).contains('/'))
            && !self.dated_rows().any(|row| is_number(row.cell(column)))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.grid.rows().skip_while(|row| row.line <= self.header.line)
    }

    pub fn dated_rows(&self) -> impl Iterator<Item = Row> {
        self.rows().filter(|row| self.stamp(row).is_some())
    }

    pub fn stamp(&self, row: &Row) -> Option<Stamp> {
        let stamp = Stamp::parse(row.cell(self.columns.date))?;
        Some(self.columns.time.map_or(stamp, |time| stamp.at(row.cell(time))))
    }

    /// Refuses a table in which a cell may not be under its own name.
    fn check_shape(&self) -> Result<(), Cause> {
        let width = self.header.width();
        let (mut has_exact_row, mut first_wide_row) = (false, None);
        for row in self.rows() {
            Limit::LineLength.check(row.bytes())?;
            if self.stamp(&row).is_some() {
                if row.cells().skip(width).any(|cell| !cell.is_empty()) {
                    return Err(too_wide(row.line));
                }
                has_exact_row |= row.width() == width;
                if row.width() > width && self.may_split_a_number(&row) {
                    first_wide_row.get_or_insert(row.line);
                }
            } else if self.starts_another_table(&row) {
                return Err(Cause::Unusable(format!(
                    "line {} starts a second table with other columns. Save each table as its own file.",
                    row.line
                )));
            }
        }
        first_wide_row.filter(|_| has_exact_row).map_or(Ok(()), |line| Err(too_wide(line)))
    }

    fn may_split_a_number(&self, row: &Row) -> bool {
        let is_digits =
            |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
        let mut pairs = row.cells().zip(row.cells().skip(1));
        self.grid.separator == b','
            && pairs.any(|(left, right)| is_digits(left) && is_digits(right))
    }

    fn starts_another_table(&self, row: &Row) -> bool {
        let names_date = |cell| meaning(cell).is_some_and(|meaning| meaning.field == Field::Date);
        // A row of units, directly below the header, may well say "day".
        row.line > self.header.line + 1
            && row.filled().count() >= 2
            && row.filled().any(names_date)
            && !has_date(row)
            && !row.filled().map(key).eq(self.header.filled().map(key))
    }

    /// The values in the rows that pass `is_theirs`. Other rows still show how dates are written.
    pub fn values(
        &self,
        is_theirs: impl Fn(&Row) -> bool,
        sink: &mut Sink,
    ) -> Result<Values, Cause> {
        let Columns { date, metrics, ticked_moods, .. } = &self.columns;
        let mut values = Values::new(self.grid.separator == b',');
        let named = |&(column, metric, unit)| Series::new(self.header.cell(column), metric, unit);
        let mut series: Vec<_> = metrics.iter().map(named).collect();
        let mut ticks = Series::new("", Measure::MOOD, Unit::Own);
        let (mut has_dates, mut first_undated) = (false, None);

        for row in self.grid.rows().take_while(|row| row.line < self.header.line) {
            values.note_heading(&row.filled().collect::<Vec<_>>().join(" "));
        }
        for row in self.rows() {
            let place = Place::Line(row.line);
            let filled = || self.columns.with_values().take(row.width() + metrics.len());
            let mut skip_all = |reason| {
                let ticks_only = |&column: &usize| {
                    let is_tick = ticked_moods.binary_search_by_key(&column, |tick| tick.0).is_ok();
                    let cell = row.cell(column);
                    !(cell.is_empty() || is_tick && is_ticked(cell) == Some(false))
                };
                filled().filter(ticks_only).map(|_| sink.skip(reason)).count()
            };
            let Some(stamp) = self.stamp(&row) else {
                let is_heading = !has_dates && !filled().any(|column| is_number(row.cell(column)));
                if is_heading && !row.cell(*date).contains(|c: char| c.is_ascii_digit()) {
                    for (&(column, ..), series) in metrics.iter().zip(&mut series) {
                        series.adopt_unit(row.cell(column));
                    }
                } else if is_summary(&row) {
                    skip_all(SkipReason::OtherKind);
                } else if skip_all(SkipReason::UnreadableDate) > 0 {
                    first_undated.get_or_insert(row.line);
                }
                continue;
            };
            has_dates = true;
            values.dates.observe(stamp, place, self.header.cell(*date));
            if !is_theirs(&row) {
                skip_all(SkipReason::OtherPerson);
                continue;
            }
            for (&(column, metric, _), series) in metrics.iter().zip(&mut series) {
                if !row.cell(column).is_empty() {
                    let end = self.columns.end.filter(|_| metric == Measure::SLEEP_MINUTES);
                    let stamp = end.and_then(|end| Stamp::parse(row.cell(end))).unwrap_or(stamp);
                    series.push(place, stamp, Reading::parse(row.cell(column), metric))?;
                }
            }
            for &(column, mood) in ticked_moods.iter().take(row.width()) {
                match is_ticked(row.cell(column)) {
                    Some(true) => ticks.push(place, stamp, Reading::Exact(mood.into()))?,
                    Some(false) => {}
                    None => sink.skip(SkipReason::UnreadableValue),
                }
            }
        }

        let column = quoted(self.header.cell(*date));
        match first_undated {
            Some(line) if !has_dates => {
                return Err(Cause::Unusable(format!(
                    "line {line}, column {column} is not a whole date, nor is any other. Write dates \
                     as 2025-04-03, or name another column with --map date=COLUMN."
                )));
            }
            Some(line) => {
                sink.warn(&format!("Line {line} is the first without a date in {column}."))
            }
            None => {}
        }
        values.series = series;
        values.series.push(ticks);
        Ok(values)
    }
}

fn is_summary(row: &Row) -> bool {
    row.filled().map(key).any(|cell| SUMMARIES.iter().any(|word| cell.starts_with(word)))
}

fn is_ticked(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "1.00" | "1,00" | "true" | "yes" | "y" | "x" => Some(true),
        "" | "0" | "0.0" | "0,0" | "0.00" | "0,00" | "false" | "no" | "n" => Some(false),
        _ => None,
    }
}

fn too_wide(line: u64) -> Cause {
    Cause::Unusable(format!(
        "line {line} has more cells than the header, so its values may be in the wrong columns. Put \
         quotation marks around any number or text that holds the separator."
    ))
}
