//! Steps: each second is counted once, from the best source that was counting then.

use twinmarket_protocol::Metric;

use super::{
    DailyValues,
    cluster::{for_each_cluster, layers},
    coverage::Coverage,
};
use crate::records::{Device, Records, Sample, Shape};

pub(super) fn totals(records: &Records) -> Result<DailyValues, codec::Error> {
    let mut totals = DailyValues::new();
    let mut count = |sample: &Sample, steps: i64| {
        if let Some(day) = sample.first_day() {
            *totals.entry(day).or_default() += steps;
        }
    };
    for_each_cluster(records, Metric::Steps, Shape::Timed, |cluster| {
        if let [only] = cluster {
            return count(&only.sample, only.sample.value);
        }
        let (mut walked, mut instants) = (Coverage::default(), Coverage::default());
        for layer in layers(cluster) {
            let (points, spans): (Vec<&Sample>, Vec<&Sample>) =
                layer.iter().map(|one| &one.sample).partition(|sample| sample.start == sample.end);

            // Steps typed into an app have no duration, and add to whatever a device counted.
            let typed = !matches!(layer[0].device, Device::Watch | Device::Phone);
            for point in &points {
                let counted = instants.overlaps(point.seconds())
                    || (!typed && walked.overlaps(point.seconds()));
                if !counted {
                    count(point, point.value);
                }
            }
            for point in points {
                instants.claim(point.seconds());
            }

            for span in spans {
                let duration = span.end - span.start;
                // A device that is off the body can report zero, which must not hide another.
                let share = if span.value == 0 { duration } else { walked.claim(span.seconds()) };
                if share > 0 {
                    count(span, span.value * share / duration);
                }
            }
        }
    })?;
    Ok(totals)
}
