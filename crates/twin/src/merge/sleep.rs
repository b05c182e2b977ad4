//! Sleep: the union of all sources, gathered into stretches that belong to the day they end on.

use twinmarket_protocol::Measure;

use super::{DailyValues, cluster::for_each_cluster, coverage::Coverage};
use crate::records::{HOUR, Records, SCALE, Sample, Shape, SleepStage};

/// Waking for up to this long does not end a stretch, so a night is not split at midnight.
const LONGEST_WAKING: i64 = HOUR;
/// Time in bed this near to measured sleep is part of the same night, and adds nothing to it.
const SAME_NIGHT: i64 = 3 * HOUR;

/// A night or a nap.
struct Stretch {
    start: i64,
    /// The sample that ends last.
    last: Sample,
    /// Its length without the gaps.
    seconds: i64,
}

pub(super) fn minutes(records: &Records) -> Result<DailyValues, codec::Error> {
    let (mut asleep, mut in_bed) = (Vec::new(), Vec::new());
    for_each_cluster(records, Measure::SLEEP_MINUTES, Shape::Timed, |cluster| {
        let samples = cluster.iter().map(|one| one.sample);
        asleep.extend(samples.clone().filter(|sample| sample.value == SleepStage::Asleep.value()));
        in_bed.extend(samples.filter(|sample| sample.value == SleepStage::InBed.value()));
    })?;

    let (asleep, mut in_bed) = (stretches(asleep), stretches(in_bed));
    let mut nights = Coverage::default();
    for stretch in &asleep {
        nights.claim(stretch.start - SAME_NIGHT..stretch.last.end + SAME_NIGHT);
    }
    in_bed.retain(|stretch| !nights.overlaps(stretch.start..stretch.last.end));

    let mut seconds = DailyValues::new();
    for stretch in asleep.iter().chain(&in_bed) {
        if let Some(day) = stretch.last.last_day() {
            *seconds.entry(day).or_default() += stretch.seconds;
        }
    }
    Ok(seconds.into_iter().map(|(day, seconds)| (day, seconds / 60 * SCALE)).collect())
}

fn stretches(mut samples: Vec<Sample>) -> Vec<Stretch> {
    samples.sort_by_key(|sample| sample.start);
    let mut stretches: Vec<Stretch> = Vec::new();
    for sample in samples {
        match stretches.last_mut() {
            Some(open) if sample.start <= open.last.end + LONGEST_WAKING => {
                if sample.end > open.last.end {
                    open.seconds += sample.end - sample.start.max(open.last.end);
                    open.last = sample;
                }
            }
            _ => stretches.push(Stretch {
                start: sample.start,
                last: sample,
                seconds: sample.end - sample.start,
            }),
        }
    }
    stretches
}
