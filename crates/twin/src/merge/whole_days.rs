//! Values stated for a whole day. They stand in for timed records and are never added to them.

use twinmarket_protocol::Measure;

use super::{
    DailyValues,
    cluster::{Ranked, for_each_cluster, layers},
};
use crate::{
    metrics::facts,
    records::{Device, Records, Shape},
};

/// Lays each day's best stated value over `values`, which came from timed records.
pub(super) fn overlay(
    records: &Records,
    metric: Measure,
    values: &mut DailyValues,
) -> Result<(), codec::Error> {
    let is_total = facts(metric).adds_up();
    for_each_cluster(records, metric, Shape::Daily, |cluster| {
        // A tracker that was not worn writes 0, which must not hide another source.
        let is_blank =
            |layer: &&[Ranked]| is_total && layer.iter().all(|one| one.sample.value == 0);
        let best = layers(cluster).find(|layer| !is_blank(layer));
        let Some(best) = best.or_else(|| layers(cluster).next()) else { return };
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

#[cfg(test)]
mod tests {
    use twinmarket_protocol::Day;

    use super::*;
    use crate::records::{Block, DAY, Edition, Sample, TrackId};

    /// One day's value, from what its timed records gave and what sources stated for all of it.
    fn merged(metric: Measure, timed: Option<i64>, stated: &[(Device, Edition, i64)]) -> i64 {
        let (day, midnight) = (Day::from_number(20_000).unwrap(), 20_000 * DAY);
        let mut records = Records::default();
        for &(device, edition, value) in stated {
            let id = TrackId { metric, shape: Shape::Daily, device, source: String::new() };
            let sample = Sample { start: midnight, end: midnight, value, ..Sample::default() };
            records.add([(id, [(20_000, Block::pack(&[sample]))].into())], edition).unwrap();
        }
        let mut values = timed.map(|value| (day, value)).into_iter().collect();
        overlay(&records, metric, &mut values).unwrap();
        values[&day]
    }

    #[test]
    fn the_better_device_then_the_newer_export_states_the_day() {
        let (old, new) = ((Device::Other, 1, 900), (Device::Other, 2, 500));
        assert_eq!(merged(Measure::STEPS, None, &[new, old]), 500);
        assert_eq!(merged(Measure::STEPS, None, &[new, (Device::Watch, 1, 300)]), 300);
    }

    #[test]
    fn a_stated_mean_only_fills_a_day_without_readings() {
        let stated = [(Device::Other, 1, 70), (Device::Other, 1, 80)];
        assert_eq!(merged(Measure::HEART_RATE, None, &stated), 75);
        assert_eq!(merged(Measure::HEART_RATE, Some(60), &stated), 60);
    }

    #[test]
    fn the_owners_latest_word_overrides_everything() {
        let stated = [(Device::Owner, 1, 40), (Device::Owner, 2, -20), (Device::Other, 3, 90)];
        assert_eq!(merged(Measure::MOOD, Some(10), &stated), -20);
    }
}
