//! Splits a metric's samples into groups that overlap, so that each can be merged alone.

use std::{cmp::Reverse, collections::BTreeMap};

use twinmarket_protocol::Measure;

use super::coverage::Coverage;
use crate::{
    metrics::facts,
    records::{Device, Edition, Records, Sample, Shape, SleepStage},
};

/// A sample with what ranks it.
#[derive(Clone, Copy)]
pub(super) struct Ranked {
    pub sample: Sample,
    pub device: Device,
    /// The position of its track; tracks are in order of source name.
    track: usize,
}

impl Ranked {
    /// Lower is believed first: by device, then the newer export, then the source's name.
    fn rank(&self) -> (Device, Reverse<Edition>, usize) {
        (self.device, Reverse(self.sample.last_seen), self.track)
    }
}

/// A cluster's runs of equal rank, best first.
pub(super) fn layers(cluster: &[Ranked]) -> impl Iterator<Item = &[Ranked]> {
    cluster.chunk_by(|a, b| a.rank() == b.rank())
}

/// Calls `visit` with each group of overlapping samples, in order of time. A group is sorted by
/// rank, and holds no sample that a newer export replaced.
pub(super) fn for_each_cluster(
    records: &Records,
    metric: Measure,
    shape: Shape,
    mut visit: impl FnMut(&[Ranked]),
) -> Result<(), codec::Error> {
    let mut blocks_by_day = BTreeMap::<_, Vec<_>>::new();
    let tracks = records.tracks().filter(|(id, _)| id.metric == metric && id.shape == shape);
    for (track, (id, blocks)) in tracks.enumerate() {
        for (day, block) in blocks {
            blocks_by_day.entry(day).or_default().push((track, id.device, block));
        }
    }

    let has_stages = metric == Measure::SLEEP_MINUTES && shape == Shape::Timed;
    let is_day_total = shape == Shape::Daily && facts(metric).adds_up();
    let mut close = |cluster: &mut Vec<Ranked>| {
        if cluster.len() > 1 {
            drop_replaced(cluster, has_stages, is_day_total);
            cluster.sort_by_key(|one| (one.rank(), one.sample.start, Reverse(one.sample.value)));
        }
        if !cluster.is_empty() {
            visit(cluster);
            cluster.clear();
        }
    };

    let (mut day, mut cluster, mut cluster_end) = (Vec::new(), Vec::new(), i64::MIN);
    for blocks in blocks_by_day.into_values() {
        for (track, device, block) in blocks {
            day.extend(block.unpack()?.into_iter().map(|sample| Ranked { sample, device, track }));
        }
        day.sort_by_key(|one| one.sample.start);
        for one in day.drain(..) {
            if one.sample.start >= cluster_end {
                close(&mut cluster);
            }
            cluster_end = cluster_end.max(one.sample.seconds().end);
            cluster.push(one);
        }
    }
    close(&mut cluster);
    Ok(())
}

/// Drops each sample that its own source rewrote: one that overlaps it first appears in an export
/// newer than any that held it. Two samples that were ever exported together never replace each other.
fn drop_replaced(cluster: &mut Vec<Ranked>, has_stages: bool, is_day_total: bool) {
    // Time in bed lies over the stages of a night without being a new account of them.
    let series =
        |one: &Ranked| (one.track, has_stages && one.sample.value == SleepStage::InBed.value());
    cluster.sort_by_key(|one| (series(one), Reverse(one.sample.last_seen)));

    let mut kept = Vec::with_capacity(cluster.len());
    for samples in cluster.chunk_by(|a, b| series(a) == series(b)) {
        let mut rivals: Vec<_> = samples.iter().map(|one| one.sample).collect();
        // A total of 0 says that nothing was recorded, which corrects nothing.
        rivals.retain(|rival| !(is_day_total && rival.value == 0));
        rivals.sort_by_key(|rival| rival.first_seen);
        let mut rewritten = Coverage::default();
        for one in samples {
            while let Some(newer) = rivals.pop_if(|rival| rival.first_seen > one.sample.last_seen) {
                rewritten.claim(newer.seconds());
            }
            if !rewritten.overlaps(one.sample.seconds()) {
                kept.push(*one);
            }
        }
    }
    *cluster = kept;
}
