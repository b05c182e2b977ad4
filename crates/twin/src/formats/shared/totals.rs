//! Adds up the parts of a day, such as a night and a nap, whose exact seconds are unknown.
//!
//! As timed records they would fill the gaps in another source's account of the same hours, and
//! count them twice. A day's total is never added to anything.

use std::ops::Range;

use twinmarket_protocol::{Day, Measure};

use crate::{
    Cause, SkipReason,
    import::{Sink, Source},
    metrics::facts,
};

pub(crate) struct Part {
    pub day: Day,
    /// When it was. A part that does not say is taken to overlap all the others.
    pub seconds: Option<Range<i64>>,
    pub value: f64,
}

/// States each day's running total once for each part. The merge believes an export's largest
/// total, and the report counts every part. Of parts that overlap, only the largest adds to it.
pub(crate) fn state(
    mut parts: Vec<Part>,
    metric: Measure,
    source: Source<'_>,
    sink: &mut Sink,
) -> Result<(), Cause> {
    let most = f64::from(*facts(metric).plausible.end());
    parts.sort_by_key(|part| (part.day, part.seconds.as_ref().map(|span| (span.start, span.end))));
    for day in parts.chunk_by(|a, b| a.day == b.day) {
        let (mut earlier, mut largest, mut end) = (0.0, 0.0, i64::MIN);
        for part in day {
            if !(0.0..=most).contains(&part.value) {
                sink.skip(SkipReason::ImplausibleValue);
                continue;
            }
            if let Some(span) = &part.seconds {
                if span.start >= end {
                    (earlier, largest) = (earlier + largest, 0.0);
                }
                largest = part.value.max(largest);
                end = end.max(span.end).max(span.start + 1);
            }
            sink.daily(metric, source, part.day, earlier + part.value)?;
        }
    }
    Ok(())
}
