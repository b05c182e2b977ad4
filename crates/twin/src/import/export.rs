//! The samples of one export, packed as they arrive.

use std::collections::BTreeMap;

use twinmarket_protocol::Measure;

use super::Source;
use crate::{
    Cause, Condition, Limit, Note,
    profile::{BirthDate, Profile, Sex},
    records::{DAY, Edition, Packer, Reading, Sample, Shape, Statement, Track, TrackId},
};

/// Enough to tell any two sources apart, and little enough to store.
const LONGEST_SOURCE_NAME: usize = 200;

/// What one program wrote at one time.
pub(super) struct Export {
    pub edition: Edition,
    pub tracks: Vec<(TrackId, Track)>,
    pub profile: Profile,
    pub conditions: Vec<Statement<Condition>>,
    pub readings: Vec<Statement<Reading>>,
    pub patient_ids: Vec<String>,
    pub has_person: bool,
    pub notes: Vec<Note>,
}

#[derive(Default)]
pub(super) struct ExportBuilder {
    pub birth_date: Option<BirthDate>,
    pub sex: Option<Sex>,
    pub conditions: Vec<Statement<Condition>>,
    pub readings: Vec<Statement<Reading>>,
    pub patient_ids: Vec<String>,
    pub has_person: bool,
    pub notes: Vec<Note>,
    tracks: Vec<(TrackId, BTreeMap<i32, Packer>)>,
    positions: BTreeMap<TrackId, usize>,
    /// The track of the last sample, which is nearly always that of the next.
    current: usize,
    latest_end: i64,
}

impl ExportBuilder {
    pub fn push(
        &mut self,
        metric: Measure,
        shape: Shape,
        source: Source<'_>,
        sample: Sample,
    ) -> Result<(), Cause> {
        let name = &source.name[..source.name.floor_char_boundary(LONGEST_SOURCE_NAME)];
        let is_current = self.tracks.get(self.current).is_some_and(|(id, _)| {
            (id.metric, id.shape, id.device) == (metric, shape, source.device) && id.source == name
        });
        if !is_current {
            let id = TrackId { metric, shape, device: source.device, source: name.to_owned() };
            self.current = *self.positions.entry(id).or_insert_with_key(|id| {
                self.tracks.push((id.clone(), BTreeMap::new()));
                self.tracks.len() - 1
            });
            Limit::Sources.check(self.tracks.len())?;
        }

        self.latest_end = self.latest_end.max(sample.end);
        let day = sample.start.div_euclid(DAY) as i32;
        let packer = self.tracks[self.current].1.entry(day).or_default();
        packer.push(sample);
        Limit::RecordsInADay.check(packer.count())
    }

    /// An export that does not say when it was made is as new as its latest sample.
    pub fn finish(self, made: Option<Edition>) -> Export {
        let edition = made.unwrap_or(self.latest_end);
        let tracks = self.tracks.into_iter().map(|(id, days)| {
            (id, days.into_iter().map(|(day, packer)| (day, packer.finish())).collect())
        });
        let profile = Profile {
            birth_date: self.birth_date.map(|date| (edition, date)),
            sex: self.sex.map(|sex| (edition, sex)),
        };
        let Self { conditions, readings, patient_ids, has_person, notes, .. } = self;
        let tracks = tracks.collect();
        Export { edition, tracks, profile, conditions, readings, patient_ids, has_person, notes }
    }
}
