//! Makes one value of all that a file says about a day.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp, civil::Date, tz::TimeZone};
use twinmarket_protocol::{Day, Measure};

use crate::{
    Cause, SkipReason,
    import::{Sink, Source},
    metrics::facts,
    records::Device,
};

/// One source for all such files, so that a file replaces its earlier self under any name.
const SOURCE: Source<'static> = Source { name: "daily values", device: Device::Other };

/// Each day's values, with the second of the day at which each was noted.
#[derive(Default)]
pub(super) struct Days(BTreeMap<Day, Vec<(i64, f64)>>);

impl Days {
    pub fn add(&mut self, date: Date, second: i64, value: f64, sink: &mut Sink) {
        match Day::from_date(date) {
            Some(day) => self.0.entry(day).or_default().push((second, value)),
            None => sink.skip(SkipReason::ImplausibleTime),
        }
    }

    /// The last day that has begun anywhere, as a mistyped year must not make a file the newest.
    pub fn last_day(&self) -> Option<Day> {
        let ahead = Timestamp::now().checked_add(SignedDuration::from_hours(24)).ok()?;
        let latest = Day::from_date(TimeZone::UTC.to_datetime(ahead).date())?;
        self.0.range(..=latest).next_back().map(|(&day, _)| day)
    }

    /// Puts each day's value in `sink`, and says how many values went into them.
    pub fn keep(self, metric: Measure, sink: &mut Sink) -> Result<i64, Cause> {
        let mut count = 0;
        for (day, mut values) in self.0 {
            // So that the order of the rows cannot change a sum's rounding.
            values.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            let value = if facts(metric).adds_up() {
                total(metric, &values, sink)
            } else {
                values.iter().map(|(_, value)| value).sum::<f64>() / values.len() as f64
            };
            // The sink keeps thousandths. Rounding to them would turn 61.4996 into 62.
            let value = (value * 1e3 + 1e-6_f64.copysign(value)).trunc() / 1e3;
            // Once for each value, so that the report counts all but the first as repeats.
            for _ in &values {
                sink.daily(metric, SOURCE, day, value)?;
                count += 1;
            }
        }
        Ok(count)
    }
}

/// Rows at different times add up. Rows at one time restate each other, so the largest stands.
fn total(metric: Measure, sorted: &[(i64, f64)], sink: &mut Sink) -> f64 {
    let moments = || sorted.chunk_by(|a, b| a.0 == b.0);
    if moments().count() > 1 {
        sink.warn(&format!("Some days have {metric} at several times, which were added up."));
    }
    if moments().any(|rows| rows.first() != rows.last()) {
        sink.warn(&format!(
            "Some days have {metric} twice with no time between. The largest was kept."
        ));
    }
    moments().filter_map(<[_]>::last).map(|(_, value)| value).sum()
}
