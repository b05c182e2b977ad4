//! The rows of one Takeout's files.

use twinmarket_protocol::Measure;

use super::{dates::Dates, kind::Kind};
use crate::{
    Cause, DateOrder, DecimalMark, ImportOptions, SkipReason,
    formats::shared::{
        clock::{Basis, Clock, Written},
        json::{Fault, Fields, Json, or_skip},
        totals::{self, Part},
    },
    import::{Moment, Sink, Source},
    records::Device,
};

const TRACKER: Source<'static> = Source { name: "Fitbit", device: Device::Watch };
const SECONDS_IN_A_STEP_ROW: i64 = 60;
const ZEROS: &str = "Zeros are counted as missing values, since Fitbit also writes them for the \
    time when it was not worn.";

pub(super) struct Takeout {
    clock: Clock,
    mark: Option<DecimalMark>,
    order: Option<DateOrder>,
    /// Held to the end, since a day's night and nap can be in two files, and a night in both.
    sleeps: Vec<Part>,
    has_zeros: bool,
}

impl Takeout {
    pub fn new(options: &ImportOptions) -> Result<Self, Cause> {
        Ok(Self {
            clock: Clock::new(options)?,
            mark: options.decimal,
            order: options.date_order,
            sleeps: Vec::new(),
            has_zeros: false,
        })
    }

    pub fn read(&mut self, kind: Kind, rows: &[Json<'_>], sink: &mut Sink) -> Result<(), Cause> {
        let dates = Dates::of_file(kind, rows, self.order);
        let is_daily = rows.iter().all(|row| {
            dates.get(&row.fields(), &["datetime"]).ok().is_none_or(Written::is_midnight)
        });
        for row in rows {
            let row = row.fields();
            let outcome = match kind {
                Kind::Steps => self.quantity(Measure::STEPS, is_daily, &row, &dates, sink),
                Kind::HeartRate => self.quantity(Measure::HEART_RATE, is_daily, &row, &dates, sink),
                Kind::RestingHeartRate => {
                    self.quantity(Measure::RESTING_HEART_RATE, true, &row, &dates, sink)
                }
                Kind::Sleep => self.sleep(&row, &dates),
                Kind::Other => Err(SkipReason::OtherKind.into()),
            };
            or_skip(outcome, sink)?;
        }
        Ok(())
    }

    pub fn finish(mut self, sink: &mut Sink) -> Result<(), Cause> {
        totals::state(self.sleeps, Measure::SLEEP_MINUTES, TRACKER, sink)?;
        if self.has_zeros {
            sink.warn(ZEROS);
        }
        self.clock.end_export(sink);
        Ok(())
    }

    fn quantity(
        &mut self,
        metric: Measure,
        is_daily: bool,
        row: &Fields<'_>,
        dates: &Dates,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        let value = row.get("value").ok_or(SkipReason::UnreadableValue)?;
        // Before the date: a file of resting rates is filled with zeros to the end of its year.
        let value = self.reading(value.fields().any(&["bpm", "value"]).unwrap_or(value))?;
        let time = dates.get(row, &["datetime"])?;
        if is_daily {
            self.clock.saw(time.second);
            return Ok(sink.daily(metric, TRACKER, time.day()?, value)?);
        }
        let basis = if time.basis == Basis::Unstated { Basis::Utc } else { time.basis };
        let start = self.clock.place(Written { basis, ..time });
        let length = if metric == Measure::STEPS { SECONDS_IN_A_STEP_ROW } else { 0 };
        let end = Moment { second: start.second + length, ..start };
        Ok(sink.timed(metric, TRACKER, (start, end), value)?)
    }

    /// A log's times are local, and only tell a nap from a repeat of the night.
    fn sleep(&mut self, log: &Fields<'_>, dates: &Dates) -> Result<(), Fault> {
        let value = self.reading(log.get("minutesasleep").ok_or(SkipReason::UnreadableValue)?)?;
        let date = match dates.get(log, &["dateofsleep"]) {
            Err(Fault::Skip(_)) => dates.get(log, &["endtime"]),
            date => date,
        }?;
        let second = |name| dates.get(log, &[name]).ok().map(|time| time.second);
        let (start, end) = (second("starttime"), second("endtime"));
        self.clock.saw(end.unwrap_or(date.second));
        let seconds = start.zip(end).map(|(start, end)| start..end);
        self.sleeps.push(Part { day: date.day()?, seconds, value });
        Ok(())
    }

    fn reading(&mut self, value: Json<'_>) -> Result<f64, Fault> {
        let value = value.number(self.mark)?;
        self.has_zeros |= value == 0.0;
        if value == 0.0 { Err(SkipReason::UnreadableValue.into()) } else { Ok(value) }
    }
}
