//! Values stated for a whole day. They stand in for timed records and are never added to them.

use twinmarket_protocol::Metric;

use super::{
    DailyValues,
    cluster::{for_each_cluster, layers},
};
use crate::records::{Device, Records, Shape};

/// Lays each day's best stated value over `values`, which came from timed records.
pub(super) fn overlay(
    records: &Records,
    metric: Metric,
    values: &mut DailyValues,
) -> Result<(), codec::Error> {
    let is_total = matches!(metric, Metric::Steps | Metric::SleepMinutes);
    for_each_cluster(records, metric, Shape::Daily, |cluster| {
        let Some(best) = layers(cluster).next() else { return };
        let Some(day) = best[0].sample.first_day() else { return };
        let candidates = best.iter().map(|one| one.sample.value);
        let stated = if is_total {
            candidates.fold(0, i64::max)
        } else {
            candidates.sum::<i64>() / best.len() as i64
        };

        let value = values.entry(day).or_insert(stated);
        if best[0].device == Device::Owner {
            *value = stated;
        } else if is_total {
            // Either may cover only a part of the day, and neither can cover more than all of it.
            *value = stated.max(*value);
        }
    })
}
