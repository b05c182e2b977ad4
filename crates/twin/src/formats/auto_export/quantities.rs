//! Steps and heart rates. A row says when its period starts, and the file never says how long the
//! periods are, so that is told from their spacing.

use std::{borrow::Cow, collections::BTreeMap};

use twinmarket_protocol::Measure;

use super::{APP, Reading, named_source, written};
use crate::{
    Cause, SkipReason,
    formats::shared::{
        clock::{Written, local_day},
        json::{Fault, Fields, Json, or_skip},
        totals::{self, Part},
    },
    import::{Moment, Source},
    records::{DAY, Device, HOUR},
};

const MINUTE: i64 = 60;
const TOO_COARSE: &str = "Left out rows that each cover a week or more. Export them again, grouped \
    by day, hour or minute.";

/// Health has already chosen between the devices for an hour's or a minute's steps, so they outrank
/// every device. Any lower, they would add their share of the time in which a watch stood still.
const SUMMED_BY_HEALTH: Source<'static> = Source { device: Device::Summary, ..APP };
/// A period's mean gives way to the readings that it was made from.
const AVERAGED_BY_HEALTH: Source<'static> = Source { device: Device::Other, ..APP };

struct Row<'a> {
    start: Written,
    end: Option<Written>,
    source: Cow<'a, str>,
    value: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Period {
    Irregular,
    Seconds(i64),
    Day,
    WeekOrMore,
}

impl Reading<'_> {
    pub(super) fn quantities(
        &mut self,
        metric: Measure,
        unit: &str,
        rows: &[Json<'_>],
    ) -> Result<(), Cause> {
        let mut open_ended = Vec::new();
        for row in rows {
            let row = self.row(metric, unit, &row.fields());
            match or_skip(row, self.sink)? {
                Some(Row { start, end: Some(end), source, value }) => {
                    let times = (self.clock.place(start), self.clock.place(end));
                    self.sink.timed(metric, named_source(&source), times, value)?;
                }
                row => open_ended.extend(row),
            }
        }
        match (period(&open_ended), metric) {
            (Period::WeekOrMore, _) => {
                self.skip_all(&open_ended, SkipReason::ImplausibleTime);
                self.sink.warn(TOO_COARSE);
                Ok(())
            }
            (Period::Day, _) => self.days(metric, &open_ended),
            (Period::Irregular, Measure::STEPS) => self.step_samples(&open_ended),
            (Period::Irregular, _) => self.spans(metric, AVERAGED_BY_HEALTH, &open_ended, 0),
            (Period::Seconds(length), Measure::STEPS) => {
                self.spans(metric, SUMMED_BY_HEALTH, &open_ended, length)
            }
            (Period::Seconds(length), _) => {
                self.spans(metric, AVERAGED_BY_HEALTH, &open_ended, length)
            }
        }
    }

    fn row<'a>(&self, metric: Measure, unit: &str, row: &Fields<'a>) -> Result<Row<'a>, Fault> {
        let factor = match (metric == Measure::STEPS, unit) {
            (_, "") | (true, "count" | "steps") | (false, "count/min" | "bpm") => 1.0,
            (false, "count/s") => 60.0,
            _ => return Err(SkipReason::UnknownUnit.into()),
        };
        let start = written(row, &["startdate", "start", "date"])?;
        Ok(Row {
            start,
            end: written(row, &["enddate", "end"]).ok().filter(|end| end.second != start.second),
            source: row.text("source").unwrap_or_default(),
            value: row.number(&["avg", "qty", "value"], self.mark)? * factor,
        })
    }

    fn days(&mut self, metric: Measure, rows: &[Row<'_>]) -> Result<(), Cause> {
        for row in rows {
            match self.day_named_by(row.start) {
                Ok(day) => self.sink.daily(metric, APP, day, row.value)?,
                Err(reason) => self.sink.skip(reason),
            }
        }
        Ok(())
    }

    fn spans(
        &mut self,
        metric: Measure,
        source: Source<'_>,
        rows: &[Row<'_>],
        length: i64,
    ) -> Result<(), Cause> {
        rows.iter().try_for_each(|row| {
            let start = self.clock.place(row.start);
            let end = Moment { second: start.second + length, ..start };
            self.sink.timed(metric, source, (start, end), row.value)
        })
    }

    /// Samples of unknown length cannot be laid over each other, so each source states its own
    /// total for the day, and the largest is believed.
    fn step_samples(&mut self, rows: &[Row<'_>]) -> Result<(), Cause> {
        let mut by_source = BTreeMap::<_, Vec<_>>::new();
        for Row { start, source, value, .. } in rows {
            let at = self.clock.place(*start);
            match local_day(at) {
                Ok(day) => by_source.entry(source).or_default().push(Part {
                    day,
                    seconds: Some(at.second..at.second),
                    value: *value,
                }),
                Err(reason) => self.sink.skip(reason),
            }
        }
        let mut groups: Vec<_> = by_source.into_values().collect();
        // "Watch|iPhone" marks rows that Health has merged, which all add up.
        if rows.iter().any(|row| row.source.contains('|')) {
            groups = vec![groups.into_iter().flatten().collect()];
        }
        groups
            .into_iter()
            .try_for_each(|parts| totals::state(parts, Measure::STEPS, APP, self.sink))
    }
}

fn period(rows: &[Row<'_>]) -> Period {
    let mut starts: Vec<_> = rows.iter().map(|row| row.start.second).collect();
    starts.sort_unstable();
    starts.dedup();
    // One row alone is measured from midnight.
    let gaps: Vec<_> = match starts[..] {
        [only] => vec![only.rem_euclid(DAY)],
        _ => starts.windows(2).map(|pair| pair[1] - pair[0]).collect(),
    };
    let all_whole = |length: i64| gaps.iter().all(|gap| gap % length == 0);
    let is_month = |gap: &i64| matches!(gap / DAY, 28..=31 | 365..=366);
    // An export that starts in the middle of a day, or spans a change of clocks, has odd gaps.
    let is_one_a_day = starts.len() > 1 && starts.is_sorted_by(|a, b| a / DAY < b / DAY);
    if all_whole(DAY) || is_one_a_day {
        let is_coarse = gaps.iter().all(|&gap| gap == 7 * DAY) || gaps.iter().all(is_month);
        if gaps.len() > 1 && is_coarse { Period::WeekOrMore } else { Period::Day }
    } else if all_whole(HOUR) {
        Period::Seconds(HOUR)
    } else if all_whole(MINUTE) && gaps.contains(&MINUTE) {
        Period::Seconds(MINUTE)
    } else {
        Period::Irregular
    }
}
