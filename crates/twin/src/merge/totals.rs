//! Steps, and whatever adds up as they do: each second is counted once, from the best source that
//! was counting then.

use std::collections::BTreeMap;

use twinmarket_protocol::Measure;

use super::{
    DailyValues,
    cluster::{for_each_cluster, layers},
    coverage::Coverage,
};
use crate::records::{Device, Records, Sample, Shape};

/// A day of minutes. It bounds the work that each record can cause.
const MOST_RECORDS_IN_A_COPY: usize = 1_440;

/// The steps counted from better sources, by each record's start and end.
#[derive(Default)]
struct Counted(BTreeMap<(i64, i64), i64>);

impl Counted {
    /// An app that mirrors a watch writes its steps again as one coarser record. The seconds in
    /// which the watch stood still would otherwise earn that record a share.
    fn is_copied_by(&self, span: &Sample) -> bool {
        let starting = self.0.range((span.start, i64::MIN)..(span.end, i64::MIN));
        let within = starting.take(MOST_RECORDS_IN_A_COPY).filter(|((_, end), _)| *end <= span.end);
        span.value > 0 && within.map(|(_, steps)| steps).sum::<i64>() == span.value
    }
}

pub(super) fn totals(records: &Records, metric: Measure) -> Result<DailyValues, codec::Error> {
    // A clinic's count at an instant does not say when the steps were taken, so it may be any of
    // those that a device counted. The day gets the larger total and never both.
    let (mut totals, mut clinical) = (DailyValues::new(), DailyValues::new());
    let mut count = |device: Device, sample: &Sample, steps: i64| {
        let is_untimed = device == Device::Clinic && sample.start == sample.end;
        if let Some(day) = sample.first_day() {
            *(if is_untimed { &mut clinical } else { &mut totals }).entry(day).or_default() +=
                steps;
        }
    };
    for_each_cluster(records, metric, Shape::Timed, |cluster| {
        if let [only] = cluster {
            return count(only.device, &only.sample, only.sample.value);
        }
        let (mut walked, mut instants) = (Coverage::default(), Coverage::default());
        let mut better = Counted::default();
        for layer in layers(cluster) {
            let (points, spans): (Vec<&Sample>, Vec<&Sample>) =
                layer.iter().map(|one| &one.sample).partition(|sample| sample.start == sample.end);

            // Steps typed into an app have no duration, and add to whatever a device counted.
            let device = layer[0].device;
            let is_app = !matches!(device, Device::Watch | Device::Phone);
            for point in &points {
                let counted = instants.overlaps(point.seconds())
                    || (!is_app && walked.overlaps(point.seconds()));
                if !counted {
                    count(device, point, point.value);
                }
            }
            for point in points {
                instants.claim(point.seconds());
            }

            let mut counted = Vec::new();
            for span in spans {
                let duration = span.end - span.start;
                // A device that is off the body can report zero, which must not hide another.
                let share = if span.value == 0 { duration } else { walked.claim(span.seconds()) };
                if share > 0 && !(is_app && better.is_copied_by(span)) {
                    let steps = span.value * share / duration;
                    count(device, span, steps);
                    counted.push(((span.start, span.end), steps));
                }
            }
            better.0.extend(counted.into_iter().filter(|(_, steps)| *steps > 0));
        }
    })?;
    for (day, steps) in clinical {
        let total = totals.entry(day).or_default();
        *total = steps.max(*total);
    }
    Ok(totals)
}
