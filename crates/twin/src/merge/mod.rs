//! Turns records into one value for each metric and day. It depends on nothing but the records.

mod cluster;
mod coverage;
mod readings;
mod sleep;
mod steps;
mod whole_days;

use std::{collections::BTreeMap, ops::RangeInclusive};

use twinmarket_protocol::{Coded, Day, Metric};

use crate::{
    DayRecord,
    records::{Records, SCALE},
};

/// Raise this with any change to what [`merge`] returns, so that stored days are merged anew.
pub(crate) const RULES: u32 = 1;

/// One metric's values, in thousandths.
type DailyValues = BTreeMap<Day, i64>;

pub(crate) struct Merged {
    pub days: Vec<DayRecord>,
    /// How many days are left out for each metric because their records add up to too much.
    pub implausible_days: BTreeMap<Metric, u64>,
}

/// What a living person can measure, in one record or in one day. It is wider than the range that
/// a snapshot clamps to.
pub(crate) const fn plausible(metric: Metric) -> RangeInclusive<i32> {
    match metric {
        Metric::Steps => 0..=150_000,
        Metric::HeartRate => 20..=250,
        Metric::RestingHeartRate => 20..=200,
        Metric::SleepMinutes => 0..=1_440,
        Metric::Mood => -100..=100,
        Metric::Phq9 => 0..=27,
    }
}

pub(crate) fn merge(records: &Records) -> Result<Merged, codec::Error> {
    let mut days = BTreeMap::new();
    let mut implausible_days = BTreeMap::new();
    for &metric in Metric::ALL {
        let mut values = match metric {
            Metric::Steps => steps::totals(records)?,
            Metric::SleepMinutes => sleep::minutes(records)?,
            _ => readings::means(records, metric)?,
        };
        whole_days::overlay(records, metric, &mut values)?;

        for (day, value) in values {
            match i32::try_from(divide_rounding(value, SCALE)) {
                Ok(value) if plausible(metric).contains(&value) => {
                    days.entry(day).or_insert(DayRecord::empty(day)).set(metric, value);
                }
                _ => *implausible_days.entry(metric).or_default() += 1,
            }
        }
    }
    Ok(Merged { days: days.into_values().collect(), implausible_days })
}

/// The nearest whole quotient, with a half going away from zero. `divisor` is positive.
pub(crate) fn divide_rounding(dividend: i64, divisor: i64) -> i64 {
    (2 * dividend + dividend.signum() * divisor) / (2 * divisor)
}
