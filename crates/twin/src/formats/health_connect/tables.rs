//! The tables of records.

use std::collections::BTreeMap;

use rusqlite::types::ValueRef;
use twinmarket_protocol::Measure;

use super::{
    RECORD_TABLE,
    database::{Database, integer, number},
    sources::{Sources, Writer},
};
use crate::{
    Cause, SkipReason,
    formats::shared::clock::Clock,
    import::{Moment, Sink, Source},
    records::{HOUR, SleepStage},
};

const STEPS: &str = "steps_record_table";
const HEART_RATE: &str = "heart_rate_record_table";
const RESTING_HEART_RATE: &str = "resting_heart_rate_record_table";
const SLEEP: &str = "sleep_session_record_table";
const LARGEST_OFFSET: i64 = 18 * HOUR;
const NO_TABLES: &str = "It has no ordinary table of steps, heart rates or sleep.";

/// A row of a table of records, or a sample or stage that belongs to one.
#[derive(Clone, Copy, Default)]
struct Record {
    writer: Writer,
    start: Option<i64>,
    end: Option<i64>,
    start_offset: Option<i32>,
    end_offset: Option<i32>,
}

#[derive(Clone, Copy)]
enum Value {
    Quantity(Measure, f64),
    Stage(SleepStage),
}

struct Reading<'a> {
    database: &'a Database,
    sources: Sources,
    clock: Clock,
    sink: &'a mut Sink,
}

pub(super) fn read(database: &Database, clock: Clock, sink: &mut Sink) -> Result<(), Cause> {
    let mut reading = Reading { database, sources: Sources::read(database)?, clock, sink };
    reading.steps()?;
    reading.heart_rates()?;
    reading.sleep()?;
    reading.resting_heart_rates()?;
    reading.clock.end_export(reading.sink);

    let kept = [STEPS, HEART_RATE, RESTING_HEART_RATE, SLEEP];
    if !kept.iter().any(|table| database.tables.contains(*table)) {
        sink.warn(NO_TABLES);
    }
    for table in &database.tables {
        if table.ends_with(RECORD_TABLE) && !kept.contains(&table.as_str()) {
            database.scan(table, ["row_id"], |_| {
                sink.skip(SkipReason::OtherKind);
                Ok(())
            })?;
        }
    }
    Ok(())
}

impl Reading<'_> {
    fn steps(&mut self) -> Result<(), Cause> {
        self.intervals(STEPS, "count", |reading, record, count| {
            reading.keep(record, quantity(Measure::STEPS, count))
        })
    }

    /// A record only groups its samples, so they alone are counted.
    fn heart_rates(&mut self) -> Result<(), Cause> {
        let mut parents = BTreeMap::new();
        self.intervals(HEART_RATE, "row_id", |_, record, id| {
            parents.extend(integer(id).map(|id| (id, record)));
            Ok(())
        })?;
        let columns = ["parent_key", "epoch_millis", "beats_per_minute"];
        self.database.scan("heart_rate_record_series_table", columns, |[key, time, rate]| {
            self.keep(child(&parents, key, time, time), quantity(Measure::HEART_RATE, rate))
        })
    }

    /// A session is time in bed, so it counts in full only where no stages were measured.
    fn sleep(&mut self) -> Result<(), Cause> {
        let mut parents = BTreeMap::new();
        self.intervals(SLEEP, "row_id", |reading, record, id| {
            parents.extend(integer(id).map(|id| (id, record)));
            reading.keep(record, Some(Value::Stage(SleepStage::InBed)))
        })?;
        let columns = ["parent_key", "stage_start_time", "stage_end_time", "stage_type"];
        self.database.scan("sleep_stages_table", columns, |[key, start, end, kind]| {
            let stage = match integer(kind) {
                Some(2 | 4 | 5 | 6) => Some(SleepStage::Asleep),
                Some(1 | 3 | 7) => Some(SleepStage::Awake),
                _ => None,
            };
            self.keep(child(&parents, key, start, end), stage.map(Value::Stage))
        })
    }

    fn resting_heart_rates(&mut self) -> Result<(), Cause> {
        let times = ["time", "time", "zone_offset", "zone_offset"];
        self.records(RESTING_HEART_RATE, times, "beats_per_minute", |reading, record, rate| {
            reading.keep(record, quantity(Measure::RESTING_HEART_RATE, rate))
        })
    }

    fn intervals(
        &mut self,
        table: &str,
        column: &str,
        visit: impl FnMut(&mut Self, Record, ValueRef<'_>) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        let times = ["start_time", "end_time", "start_zone_offset", "end_zone_offset"];
        self.records(table, times, column, visit)
    }

    /// Visits each record of `table`, with its value in one more column.
    fn records(
        &mut self,
        table: &str,
        [start, end, start_offset, end_offset]: [&str; 4],
        column: &str,
        mut visit: impl FnMut(&mut Self, Record, ValueRef<'_>) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        let (app, device, modified) = ("app_info_id", "device_info_id", "last_modified_time");
        let columns = [start, end, start_offset, end_offset, app, device, modified, column];
        self.database.scan(table, columns, |row| {
            let [start, end, start_offset, end_offset, app, device, modified, value] = row;
            // An export that only corrects a record is still the newer one.
            if let Some(modified) = second(modified) {
                self.clock.saw(modified);
            }
            let record = Record {
                writer: Writer::new(app, device),
                start: second(start),
                end: second(end),
                start_offset: offset(start_offset).or(offset(end_offset)),
                end_offset: offset(end_offset).or(offset(start_offset)),
            };
            visit(self, record, value)
        })
    }

    fn keep(&mut self, record: Record, value: Option<Value>) -> Result<(), Cause> {
        let name = self.sources.name(record.writer);
        let source = Source { name: &name, device: self.sources.device(record.writer) };
        match (times(record, &mut self.clock), value) {
            (None, _) => self.sink.skip(SkipReason::UnreadableDate),
            (_, None) => self.sink.skip(SkipReason::UnreadableValue),
            (Some(times), Some(Value::Stage(stage))) => self.sink.sleep(source, times, stage)?,
            (Some(times), Some(Value::Quantity(metric, value))) => {
                self.sink.timed(metric, source, times, value)?;
            }
        }
        Ok(())
    }
}

/// A sample or stage has its record's writer and offsets. One whose record is gone is still kept.
fn child(
    parents: &BTreeMap<i64, Record>,
    key: ValueRef<'_>,
    start: ValueRef<'_>,
    end: ValueRef<'_>,
) -> Record {
    let parent = integer(key).and_then(|key| parents.get(&key)).copied().unwrap_or_default();
    Record { start: second(start), end: second(end), ..parent }
}

fn times(record: Record, clock: &mut Clock) -> Option<(Moment, Moment)> {
    let (start, end) = record.start.zip(record.end)?;
    Some((clock.at(start, record.start_offset), clock.at(end, record.end_offset)))
}

fn quantity(metric: Measure, value: ValueRef<'_>) -> Option<Value> {
    number(value).map(|value| Value::Quantity(metric, value))
}

fn second(milliseconds: ValueRef<'_>) -> Option<i64> {
    integer(milliseconds).map(|milliseconds| milliseconds.div_euclid(1_000))
}

fn offset(seconds: ValueRef<'_>) -> Option<i32> {
    let is_possible = |seconds: &i64| (-LARGEST_OFFSET..=LARGEST_OFFSET).contains(seconds);
    integer(seconds).filter(is_possible)?.try_into().ok()
}
