//! Metrics whose day is the mean of its readings.

use std::collections::BTreeMap;

use twinmarket_protocol::{Day, Measure};

use super::{
    DailyValues,
    cluster::{for_each_cluster, layers},
    coverage::Coverage,
};
use crate::records::{Records, Sample, Shape};

/// Each day's mean, leaving out any reading that overlaps one from a better source.
pub(super) fn means(records: &Records, metric: Measure) -> Result<DailyValues, codec::Error> {
    let mut sums = BTreeMap::<Day, (i64, i64)>::new();
    let mut count = |sample: &Sample| {
        if let Some(day) = sample.first_day() {
            let (sum, readings) = sums.entry(day).or_default();
            *sum += sample.value;
            *readings += 1;
        }
    };
    for_each_cluster(records, metric, Shape::Timed, |cluster| {
        if let [only] = cluster {
            return count(&only.sample);
        }
        let mut measured = Coverage::default();
        for layer in layers(cluster) {
            let samples = layer.iter().map(|one| &one.sample);
            samples.filter(|sample| !measured.overlaps(sample.seconds())).for_each(&mut count);
            for one in layer {
                measured.claim(one.sample.seconds());
            }
        }
    })?;
    // Truncated, because rounding here and again to a whole number could round up twice.
    Ok(sums.into_iter().map(|(day, (sum, readings))| (day, sum / readings)).collect())
}
