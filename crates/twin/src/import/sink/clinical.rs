//! The part of the sink for records that their source can correct or withdraw.

use super::{DAY_TOTAL_FROM, LONGEST_RECORD, Sink, scaled};
use crate::{
    Cause, Condition, SkipReason,
    metrics::{Merging, facts},
    records::{DAY, Edition, Measurement, Period, Reading, Shape, Standing, Statement, Version},
    store::Cursor,
};

const AT_ODDS: &str = "A condition's code and its text seem to name different things. Both are \
    kept: look at them with `twin conditions`, and ask the source to correct the wrong one.";

impl Sink {
    /// A diagnosis.
    pub fn condition(&mut self, condition: Condition) -> Result<(), Cause> {
        self.diagnosis(Ok(condition), Version::default(), None)
    }

    /// One version of a diagnosis, or why it is of no use. `version.id` may be empty.
    pub fn diagnosis(
        &mut self,
        found: Result<Condition, SkipReason>,
        mut version: Version,
        made: Option<Edition>,
    ) -> Result<(), Cause> {
        let found = found.map(Condition::tidied).and_then(|condition| {
            if condition.says_none() { Err(SkipReason::Voided) } else { Ok(condition) }
        });
        if let Ok(condition) = &found {
            let is_denial = version.standing == Standing::Refuted;
            if version.id.is_empty() {
                // A refutation has its own id, so that a newer diagnosis can overturn it.
                let (mark, onset) = (if is_denial { "!" } else { "" }, condition.onset.as_deref());
                version.id = format!("{mark}{} {}", condition.key(), onset.unwrap_or_default());
            }
            if version.standing < Standing::Refuted && condition.is_at_odds() {
                self.warn(AT_ODDS);
            }
        }
        let statement = self.statement(found, version, made)?;
        self.export.conditions.extend(statement);
        Ok(())
    }

    /// One version of a clinical measurement, or why it is of no use. `version.id` may be empty.
    pub fn observation(
        &mut self,
        found: Result<Measurement, SkipReason>,
        mut version: Version,
        made: Option<Edition>,
    ) -> Result<(), Cause> {
        let found = found.and_then(|measurement| self.reading(measurement));
        if let (Ok(reading), true) = (&found, version.id.is_empty()) {
            let Reading { metric, start, end, value, .. } = reading;
            version.id = format!("{metric} {start} {end} {value}");
        }
        let statement = self.statement(found, version, made)?;
        self.export.readings.extend(statement);
        Ok(())
    }

    /// A record that describes the person, whose facts go to `birth_date` and `sex`.
    pub fn person(&mut self) -> Result<(), Cause> {
        self.export.has_person = true;
        self.count_kept()
    }

    /// The id by which a source knows the person.
    pub fn patient_id(&mut self, id: &str) {
        self.export.patient_ids.push(id.to_owned());
    }

    /// How far a search on a server was read. It is stored in the same write as what it found.
    pub fn searched(&mut self, search: String, cursor: Cursor) {
        self.findings.cursors.push((search, cursor));
    }

    /// `time`, unless a wrong clock made it: a statement from the future could never be replaced.
    pub fn believable(&self, time: Option<Edition>) -> Option<Edition> {
        time.filter(|time| self.plausible_times.contains(time))
    }

    /// Counts the record, and gives what the store needs of it.
    fn statement<T>(
        &mut self,
        found: Result<T, SkipReason>,
        mut version: Version,
        made: Option<Edition>,
    ) -> Result<Option<Statement<T>>, Cause> {
        version.updated.take_if(|millis| self.believable(Some(*millis / 1_000)).is_none());
        match &found {
            _ if version.standing >= Standing::Refuted => self.skip(SkipReason::Voided),
            Ok(_) => self.count_kept()?,
            Err(reason) => self.skip(*reason),
        }
        let content = found.ok().filter(|_| version.standing != Standing::Withdrawn);
        let may_replace = version.updated.is_some() || version.standing > Standing::Final;
        let matters = content.is_some() || (may_replace && !version.id.is_empty());
        Ok(matters.then(|| Statement { content, version, made: self.believable(made) }))
    }

    fn reading(&self, measurement: Measurement) -> Result<Reading, SkipReason> {
        let Measurement { metric, period, value } = measurement;
        let whole_day = |local_second: i64| {
            let midnight = local_second.div_euclid(DAY) * DAY;
            (Shape::Daily, midnight, midnight, 0)
        };
        let (shape, start, end, offset) = match period {
            Period::Day(day) => whole_day(i64::from(day.number()) * DAY),
            Period::Span { start, end, offset } => match (facts(metric).merging, end - start) {
                (_, length) if !(0..=LONGEST_RECORD).contains(&length) => {
                    return Err(SkipReason::ImplausibleTime);
                }
                (Merging::Sleep, 0) => whole_day(end + i64::from(offset)),
                (Merging::Total, length @ DAY_TOTAL_FROM..) => {
                    whole_day(start + length / 2 + i64::from(offset))
                }
                _ => (Shape::Timed, start, end, offset),
            },
        };
        self.believable(Some(start))
            .and(self.believable(Some(end)))
            .ok_or(SkipReason::ImplausibleTime)?;
        let value = scaled(metric, value).ok_or(SkipReason::ImplausibleValue)?;
        Ok(Reading { metric, shape, start, end, offset, value })
    }
}
