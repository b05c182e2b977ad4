//! Which column to read for each field.

use std::collections::BTreeMap;

use twinmarket_grid::Row;
use twinmarket_protocol::{Coded, Measure, Metric};

use super::{
    header::has_date,
    names::{Field, Meaning, key, listed, mapped, meaning, quoted},
    values::{Unit, is_number},
};
use crate::{
    Cause, ImportOptions,
    import::{Sighting, Sink},
    mood_of_word,
};

const ENDS: [&str; 6] = ["end", "endtime", "enddate", "sleepend", "waketime", "wakeuptime"];

pub(super) struct Columns {
    pub date: usize,
    pub time: Option<usize>,
    /// When a row ends, if its date is when it starts. Sleep belongs to that day.
    pub end: Option<usize>,
    pub person: Option<usize>,
    /// The owner has said that all the rows are one person's.
    pub is_one_person: bool,
    pub metrics: Vec<(usize, Measure, Unit)>,
    /// The systolic column, if nothing else is to give the diastolic pressure.
    pub lone_pressure: Option<usize>,
    /// Columns that are each named for a mood, and ticked on the days that had it.
    pub ticked_moods: Vec<(usize, i32)>,
}

impl Columns {
    pub fn choose(header: &Row, options: &ImportOptions, sink: &mut Sink) -> Result<Self, Cause> {
        if has_date(header)
            || header.filled().filter(|cell| is_number(cell)).count() * 2 >= header.width()
        {
            // Its cells are values, which no message may quote.
            return Err(Cause::UnknownColumns("the table has no header. Add a first row that names its columns, such as date,steps."
                    .into(),
            ));
        }
        let chosen = by_field(header, options, sink)?;
        let column = |field| chosen.get(&field).copied().flatten().map(|(column, _)| column);

        let is_own_export =
            Metric::ALL.iter().all(|one| header.cells().any(|name| name == one.name()));
        let metrics: Vec<_> = Measure::ALL
            .iter()
            .filter_map(|&metric| {
                let (column, Meaning { unit, .. }) = (*chosen.get(&Field::Metric(metric))?)?;
                Some((column, metric, unit.or_own(is_own_export)))
            })
            .collect();

        let moods = header.cells().enumerate();
        let mut ticked_moods: Vec<_> =
            moods.filter_map(|(column, name)| Some((column, mood_of_word(name)?))).collect();
        // One such name alone, such as "Low" or "Alert", is likely to mean something else.
        if ticked_moods.len() < 2 || chosen.contains_key(&Field::Metric(Measure::MOOD)) {
            ticked_moods.clear();
        }

        let Some(date) = column(Field::Date).or(column(Field::Time)) else {
            return Err(lacking(header, "no date column", "date"));
        };
        if metrics.is_empty() && ticked_moods.is_empty() {
            let what = "no column of steps, heart rate, sleep or another metric by a known name";
            return Err(lacking(header, what, "steps"));
        }
        Ok(Self {
            date,
            time: column(Field::Time).filter(|&time| time != date),
            end: header
                .cells()
                .position(|name| ENDS.contains(&key(name).as_str()))
                .filter(|_| key(header.cell(date)).starts_with("start")),
            person: column(Field::Person),
            is_one_person: matches!(chosen.get(&Field::Person), Some(None)),
            metrics,
            lone_pressure: column(Field::Metric(Measure::SYSTOLIC))
                .filter(|_| !chosen.contains_key(&Field::Metric(Measure::DIASTOLIC))),
            ticked_moods,
        })
    }

    pub fn with_values(&self) -> impl Iterator<Item = usize> {
        let metrics = self.metrics.iter().map(|&(column, ..)| column);
        metrics.chain(self.ticked_moods.iter().map(|&(column, _)| column))
    }

    /// A sentence about the columns that are not read, if there are any.
    pub fn unread(&self, header: &Row) -> Option<String> {
        let mut read: Vec<_> = self
            .with_values()
            .chain([self.date])
            .chain(self.time)
            .chain(self.end)
            .chain(self.person)
            .collect();
        read.sort_unstable();
        let is_unread = |&(column, name): &(usize, &str)| {
            !name.is_empty() && read.binary_search(&column).is_err()
        };
        let names = listed(header.cells().enumerate().filter(is_unread).map(|(_, name)| name));
        (!names.is_empty())
            .then(|| format!("Columns not read: {names}. --map can name any of them."))
    }
}

/// A field is `None` if `--map` turns it off.
type Choices = BTreeMap<Field, Option<(usize, Meaning)>>;

fn by_field(header: &Row, options: &ImportOptions, sink: &mut Sink) -> Result<Choices, Cause> {
    let mut chosen = Choices::new();
    for (mut wanted, name) in mapped(options)? {
        let column = name.and_then(|name| position(header, name));
        if let Some(name) = name {
            if column.is_none() {
                sink.sightings.push(Sighting::Lacking {
                    column: name.to_owned(),
                    shown: quoted(name),
                    others: listed(header.filled()),
                });
                continue;
            }
            sink.sightings.push(Sighting::Found(name.to_owned()));
        }
        let own = column.and_then(|column| meaning(header.cell(column)));
        if let Some(own) =
            own.filter(|own| own.field == wanted.field && wanted.unit == Unit::Unstated)
        {
            wanted.unit = own.unit;
        }
        chosen.insert(wanted.field, column.map(|column| (column, wanted)));
    }
    let taken: Vec<_> = chosen.values().flatten().map(|&(column, _)| column).collect();
    let free = header.cells().enumerate().filter(|(column, _)| !taken.contains(column));
    let mut known: Vec<_> =
        free.filter_map(|(column, name)| Some((column, meaning(name)?))).collect();
    known.sort_by_key(|(_, meaning)| meaning.rank);
    let has_sys = header.cells().any(|name| key(name) == "sys");
    for (column, mut meaning) in known {
        // "Dia" is a day in Spanish, but not beside "Sys".
        if has_sys && key(header.cell(column)) == "dia" {
            meaning.field = Field::Metric(Measure::DIASTOLIC);
        }
        chosen.entry(meaning.field).or_insert(Some((column, meaning)));
    }
    Ok(chosen)
}

fn position(header: &Row, name: &str) -> Option<usize> {
    let wanted = key(name);
    let exact = header.cells().position(|cell| cell == name);
    let alike = || header.cells().position(|cell| !wanted.is_empty() && key(cell) == wanted);
    exact.or_else(alike)
}

fn lacking(header: &Row, what: &str, field: &str) -> Cause {
    Cause::UnknownColumns(format!(
        "the table has {what}. Its columns are {}. Say what one holds, as in --map {field}=COLUMN.",
        listed(header.filled())
    ))
}
