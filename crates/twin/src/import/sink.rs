//! Where a reader puts what it finds. Plausibility, limits and counting happen here, for all formats.

mod clinical;

use std::{mem, ops::Range};

use twinmarket_protocol::{Day, Measure};

use super::{
    Sighting,
    export::{Export, ExportBuilder},
};
use crate::{
    Cause, FileReport, Limit, Note, SkipReason, Skipped,
    metrics::{Merging, facts},
    profile::{BirthDate, Sex},
    records::{DAY, Device, Edition, HOUR, SCALE, Sample, Shape, SleepStage, day_of},
    store::Cursor,
};

/// A clock that was never set dates its records in 1970.
const EARLIEST: i64 = 365 * DAY;
/// Room for any time zone, and for a clock that is a little wrong.
const FUTURE_MARGIN: i64 = 2 * DAY;
const LONGEST_RECORD: i64 = 2 * DAY;
/// Some apps write a day's steps as one record. Spread evenly over the day, most of it would be
/// added to what a watch counted.
const DAY_TOTAL_FROM: i64 = 20 * HOUR;

/// An instant, and the clock on the wall where it happened.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// Seconds since 1970 in UTC.
    pub second: i64,
    /// Seconds east of UTC.
    pub offset: i32,
}

/// Who recorded something. Its name must be the same in every export.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub device: Device,
}

/// All that one reader found in one file. The report counts each kept record as repeated until the
/// store finds it new.
pub(crate) struct Findings {
    pub(super) exports: Vec<Export>,
    pub(super) report: FileReport,
    pub(super) cursors: Vec<(String, Cursor)>,
}

impl Findings {
    pub fn skipped_any(&self) -> bool {
        !self.report.skipped.is_empty()
    }
}

/// Takes exactly one call for each record in a file: `timed`, `sleep`, `daily`, `note`, `condition`,
/// `diagnosis`, `observation`, `person` or `skip`.
pub(crate) struct Sink {
    findings: Findings,
    export: ExportBuilder,
    plausible_times: Range<i64>,
    /// What the document being read has of the columns that `--map` names.
    pub sightings: Vec<Sighting>,
}

impl Sink {
    pub fn new(file: String, format: &'static str) -> Self {
        let report = FileReport {
            file,
            format,
            read: 0,
            merged: 0,
            repeated: 0,
            skipped: Vec::new(),
            ignored_members: 0,
            warnings: Vec::new(),
        };
        Self {
            findings: Findings { exports: Vec::new(), report, cursors: Vec::new() },
            export: ExportBuilder::default(),
            plausible_times: EARLIEST..jiff::Timestamp::now().as_second() + FUTURE_MARGIN,
            sightings: Vec::new(),
        }
    }

    /// Steps taken, or a reading made, from `start` to `end`, which may be the same. Minutes of
    /// sleep count for the day on which they end.
    pub fn timed(
        &mut self,
        metric: Measure,
        source: Source<'_>,
        (start, end): (Moment, Moment),
        value: f64,
    ) -> Result<(), Cause> {
        let duration = end.second.saturating_sub(start.second);
        if !self.is_plausible_time(start, end) || duration > LONGEST_RECORD {
            return self.reject(SkipReason::ImplausibleTime);
        }
        let whole_day = match facts(metric).merging {
            Merging::Sleep => day_of(end.second + i64::from(end.offset)),
            Merging::Total if duration >= DAY_TOTAL_FROM => {
                day_of(start.second + duration / 2 + i64::from(start.offset))
            }
            _ => None,
        };
        match (whole_day, scaled(metric, value)) {
            (Some(day), _) => self.daily(metric, source, day, value),
            (None, None) => self.reject(SkipReason::ImplausibleValue),
            (None, Some(value)) => {
                let sample = sample(start.second, end.second, start.offset, value);
                self.keep(metric, Shape::Timed, source, sample)
            }
        }
    }

    /// Time spent in one stage of sleep.
    pub fn sleep(
        &mut self,
        source: Source<'_>,
        (start, end): (Moment, Moment),
        stage: SleepStage,
    ) -> Result<(), Cause> {
        if !self.is_plausible_time(start, end) || !(1..=DAY).contains(&(end.second - start.second))
        {
            return self.reject(SkipReason::ImplausibleTime);
        }
        let sample = sample(start.second, end.second, end.offset, stage.value());
        self.keep(Measure::SLEEP_MINUTES, Shape::Timed, source, sample)
    }

    /// A whole day's total or mean.
    pub fn daily(
        &mut self,
        metric: Measure,
        source: Source<'_>,
        day: Day,
        value: f64,
    ) -> Result<(), Cause> {
        let midnight = i64::from(day.number()) * DAY;
        if !self.plausible_times.contains(&midnight) {
            return self.reject(SkipReason::ImplausibleTime);
        }
        match scaled(metric, value) {
            Some(value) => {
                self.keep(metric, Shape::Daily, source, sample(midnight, midnight, 0, value))
            }
            None => self.reject(SkipReason::ImplausibleValue),
        }
    }

    /// Free text.
    pub fn note(&mut self, note: Note) -> Result<(), Cause> {
        self.export.notes.push(note);
        self.count_kept()
    }

    /// A record that the reader cannot use.
    pub fn skip(&mut self, reason: SkipReason) {
        let FileReport { read, skipped, .. } = &mut self.findings.report;
        *read += 1;
        match skipped.binary_search_by_key(&reason, |entry| entry.reason) {
            Ok(index) => skipped[index].count += 1,
            Err(index) => skipped.insert(index, Skipped { reason, count: 1 }),
        }
    }

    /// Adds a sentence to the report, once. It must not quote a health value.
    pub fn warn(&mut self, warning: &str) {
        let warnings = &mut self.findings.report.warnings;
        if !warnings.iter().any(|given| given == warning) {
            warnings.push(warning.to_owned());
        }
    }

    pub fn birth_date(&mut self, date: BirthDate) {
        if date.is_plausible() {
            self.export.birth_date = Some(date);
        } else {
            self.warn("The date of birth is implausible, and is not kept.");
        }
    }

    pub fn sex(&mut self, sex: Sex) {
        self.export.sex = Some(sex);
    }

    /// Marks all that came since the last call as one export, made at `made`. A reader that never
    /// calls this has found one export, as new as its latest record.
    pub fn end_export(&mut self, made: Option<Edition>) {
        let made = self.believable(made);
        self.findings.exports.push(mem::take(&mut self.export).finish(made));
    }

    pub fn finish(mut self) -> Findings {
        self.end_export(None);
        self.findings
    }

    fn is_plausible_time(&self, start: Moment, end: Moment) -> bool {
        let times = &self.plausible_times;
        times.start <= start.second && start.second <= end.second && end.second < times.end
    }

    fn reject(&mut self, reason: SkipReason) -> Result<(), Cause> {
        self.skip(reason);
        Ok(())
    }

    fn keep(
        &mut self,
        metric: Measure,
        shape: Shape,
        source: Source<'_>,
        sample: Sample,
    ) -> Result<(), Cause> {
        self.count_kept()?;
        self.export.push(metric, shape, source, sample)
    }

    fn count_kept(&mut self) -> Result<(), Cause> {
        let report = &mut self.findings.report;
        report.read += 1;
        report.repeated += 1;
        Limit::Records.check(report.repeated)
    }
}

fn sample(start: i64, end: i64, offset: i32, value: i64) -> Sample {
    Sample { start, end, value, offset: offset.into(), ..Sample::default() }
}

/// `value` in thousandths, if it is plausible.
fn scaled(metric: Measure, value: f64) -> Option<i64> {
    facts(metric).is_plausible(value).then(|| (value * SCALE as f64).round() as i64)
}
