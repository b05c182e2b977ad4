//! Turns records into one value for each metric and day. It depends on nothing but the records.
//!
//! After a change to any rule, raise `RULES`, so that stored twins are merged again.
//!
//! # Sources
//!
//! Where records overlap, a watch comes first, then a phone, then any other app, then a clinical
//! record. Health Auto Export's hourly steps come before them all, as Health has already merged
//! them. Among equals the newer export comes first, then the source's name. The kind of device
//! comes from its model or, failing that, from "watch" or "phone" in the source's name.
//!
//! # Steps and active minutes
//!
//! Each second is counted once, from the first source that covers it.
//!
//! - A record that a better source partly covers counts for the share of its time that is not
//!   covered.
//! - An app's record that is exactly the sum of the better records within it is their copy, and
//!   does not count.
//! - A record of zero steps counts as zero, and hides no other source.
//! - An app's record without duration was typed in, and counts in full.
//! - A clinic's records without duration add up to the day's total, if that is more than the
//!   devices counted.
//! - A record of 20 hours or more is the day's total, if it is more than the other records add up
//!   to.
//!
//! # Sleep
//!
//! Time asleep is the union over all sources and stages. A gap of up to an hour does not end a
//! night, and is not counted. Naps add to their own day. A stretch in bed counts only if no sleep
//! was measured within three hours of it.
//!
//! # Whole days
//!
//! Of several totals or means for one day, the better source and then the newer export gives it,
//! but a total of 0 hides and replaces nothing. A total counts if it is more than the timed records
//! add up to. A mean counts only if the day has no readings.
//!
//! # Several exports
//!
//! An export's age is the date that it states, or that of its latest record. A new record in a
//! newer export replaces the older records of the same source that it overlaps. Everything else
//! stays, so exports that stop or start in the middle of a day add up to the whole day. If the same
//! record comes with another offset, the newer export decides its day.

mod cluster;
mod coverage;
mod readings;
mod sleep;
mod totals;
mod whole_days;

use std::collections::BTreeMap;

use twinmarket_protocol::{Coded, Day, Measure};

use crate::{
    DayRecord,
    metrics::{Facts, Merging, TABLE},
    records::{Records, SCALE},
};

/// Raise the first term with any change to what [`merge`] returns, so that stored days are merged
/// anew. The second does that for a new metric.
pub(crate) const RULES: u32 = 1 + ((Measure::ALL.len() as u32) << 16);

/// One metric's values, in thousandths.
type DailyValues = BTreeMap<Day, i64>;

pub(crate) struct Merged {
    pub days: Vec<DayRecord>,
    /// How many days are left out for each metric because their records add up to too much.
    pub implausible_days: BTreeMap<Measure, u64>,
}

pub(crate) fn merge(records: &Records) -> Result<Merged, codec::Error> {
    let mut days = BTreeMap::new();
    let mut implausible_days = BTreeMap::new();
    for &Facts { metric, merging, ref plausible, .. } in &TABLE {
        let mut values = match merging {
            Merging::Total => totals::totals(records, metric)?,
            Merging::Sleep => sleep::minutes(records)?,
            Merging::Mean => readings::means(records, metric)?,
        };
        whole_days::overlay(records, metric, &mut values)?;

        for (day, value) in values {
            match i32::try_from(divide_rounding(value, SCALE)) {
                Ok(value) if plausible.contains(&value) => {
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
