//! Every sample that was ever imported, before any overlap is resolved.
//!
//! Adding an export is a set union, so it is idempotent and its order does not matter. Samples stay
//! packed, and only one day of them is unpacked at a time, which is what bounds an import's memory.

mod block;
mod clinical;
mod sample;
mod statements;

use std::collections::BTreeMap;

pub(crate) use block::{Block, Packer};
pub(crate) use clinical::{Measurement, Period, Reading};
use codec::{Decode, Encode};
pub(crate) use sample::{
    DAY, Device, Edition, HOUR, SCALE, Sample, Shape, SleepStage, TrackId, day_of,
};
pub(crate) use statements::{Standing, Statement, Statements, Version};

/// The samples of one metric and source, by the day in UTC on which they start.
pub(crate) type Track = BTreeMap<i32, Block>;

/// Tracks whose blocks are sorted and hold no sample twice.
#[derive(Default, Encode, Decode)]
pub(crate) struct Records(BTreeMap<TrackId, Track>);

/// What adding samples did.
#[derive(Default)]
pub(crate) struct Addition {
    pub new_samples: u64,
    /// True also when a known sample was only seen in one more export.
    pub changed: bool,
    /// Whether a day got another value from an export of the same age, so that neither is newer.
    pub tied: bool,
}

impl Records {
    pub fn tracks(&self) -> impl Iterator<Item = (&TrackId, &Track)> {
        self.0.iter()
    }

    /// Takes out the tracks of the measures that came after the first six.
    pub fn split_off_later(&mut self) -> Self {
        Self(self.0.extract_if(.., |id, _| id.metric.metric().is_none()).collect())
    }

    pub fn joined(mut self, mut later: Self) -> Self {
        self.0.append(&mut later.0);
        self
    }

    /// Adds the samples of one export, which may be in any order and may repeat.
    pub fn add(
        &mut self,
        tracks: impl IntoIterator<Item = (TrackId, Track)>,
        edition: Edition,
    ) -> Result<Addition, codec::Error> {
        let mut addition = Addition::default();
        for (id, blocks) in tracks {
            let is_daily = id.shape == Shape::Daily;
            let track = self.0.entry(id).or_default();
            for (day, block) in blocks {
                let stored = track.entry(day).or_default();
                let mut samples = stored.unpack()?;
                let known = samples.len();
                let has_peer = samples.iter().any(|sample| sample.last_seen == edition);

                let stamp = |sample| Sample { first_seen: edition, last_seen: edition, ..sample };
                samples.extend(block.unpack()?.into_iter().map(stamp));
                sort_and_join(&mut samples);

                let joined = Block::pack(&samples);
                addition.new_samples += (samples.len() - known) as u64;
                addition.tied |= is_daily && has_peer && samples.len() > known;
                addition.changed |= joined != *stored;
                *stored = joined;
            }
        }
        Ok(addition)
    }
}

fn sort_and_join(samples: &mut Vec<Sample>) {
    samples.sort_by_key(Sample::identity);
    samples.dedup_by(|next, kept| {
        let same = next.identity() == kept.identity();
        if same {
            kept.absorb(next);
        }
        same
    });
}
