//! What a column's bare numbers are measured in.

use twinmarket_protocol::Metric;

use super::{super::names::quoted, Place};
use crate::{Cause, import::Sink};

const MINUTES_IN: [(f64, &str); 4] = [
    (60.0, "hours hour hrs hr h heures horas stunden"),
    (1.0, "minutes minuten minutos mins min m"),
    (1.0 / 60.0, "seconds secs sec s"),
    (1.0 / 60_000.0, "milliseconds ms"),
];
/// Where a column's middle night must lie to show its unit. A rating out of 5 or of 100 does not.
const USUAL_SLEEP_MINUTES: std::ops::RangeInclusive<f64> = 301.0..=960.0;
/// Moods no further than this from 0 are more likely on a scale such as 1 to 5.
const SMALL_MOOD: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum Unit {
    Unstated,
    /// The twin's own, since the file is laid out as the twin's exports are.
    Own,
    /// So many minutes.
    Minutes(f64),
    /// A mood between these ends.
    Scale {
        worst: f64,
        best: f64,
    },
}

pub(in crate::formats) fn minutes_in(word: &str) -> Option<f64> {
    let is_named = |(_, words): &&(f64, &str)| words.split(' ').any(|known| known == word);
    MINUTES_IN.iter().find(is_named).map(|&(minutes, _)| minutes)
}

impl Unit {
    pub fn scale(worst: f64, best: f64) -> Option<Self> {
        (best - worst).is_normal().then_some(Self::Scale { worst, best })
    }

    pub fn or_own(self, is_own_export: bool) -> Self {
        if is_own_export && self == Self::Unstated { Self::Own } else { self }
    }

    pub(super) fn convert(self, number: f64) -> f64 {
        match self {
            Self::Unstated | Self::Own => number,
            Self::Minutes(minutes) => number * minutes,
            Self::Scale { worst, best } => (number - worst) / (best - worst) * 200.0 - 100.0,
        }
    }

    /// The unit of a column with these bare `numbers`, the first of which is at `place`.
    pub(super) fn settle(
        self,
        metric: Metric,
        numbers: &[f64],
        (place, name): (Place, &str),
        sink: &mut Sink,
    ) -> Result<Self, Cause> {
        let mut sizes: Vec<_> =
            numbers.iter().map(|number| number.abs()).filter(|&size| size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        let Some(&middle) = sizes.get(sizes.len() / 2) else { return Ok(self) };
        let (place, name) = (place.within(name), quoted(name));

        match (metric, self) {
            (Metric::SleepMinutes, Self::Unstated) => {
                let fits = |(minutes, _): &&(f64, &str)| USUAL_SLEEP_MINUTES.contains(&(middle * minutes));
                let &(minutes, words) = MINUTES_IN.iter().find(fits).ok_or_else(|| {
                    Cause::Ambiguous(format!(
                        "{place} is sleep in no stated unit. Give --map sleep_hours={name} or --map \
                         sleep_minutes={name} or, if it is a rating, --map sleep=none."
                    ))
                })?;
                let unit = words.split(' ').next().unwrap_or_default();
                sink.warn(&format!("{name} states no unit, and was read as {unit}."));
                return Ok(Self::Minutes(minutes));
            }
            (Metric::SleepMinutes, Self::Minutes(1.0)) if middle * 60.0 <= *USUAL_SLEEP_MINUTES.end() => {
                sink.warn(&format!("{name} was read as minutes. For hours, give --map sleep_hours={name}."));
            }
            (Metric::Mood, Self::Unstated) if sizes.iter().all(|&size| size <= SMALL_MOOD) => {
                return Err(Cause::Ambiguous(format!(
                    "{place} is a mood on no stated scale. Give its worst and best, as in --map \
                     mood:1..5={name} or, for the twin's own scale, --map mood:-100..100={name}."
                )));
            }
            (Metric::Mood, Self::Own) if middle > SMALL_MOOD => {}
            (Metric::Mood, Self::Unstated) if middle > SMALL_MOOD && numbers.iter().any(|&number| number < 0.0) => {}
            (Metric::Mood, Self::Unstated | Self::Own) => sink.warn(&format!(
                "{name} was read on the twin's scale, from -100 to 100. Another scale needs its worst \
                 and best, as in --map mood:0..100={name}."
            )),
            _ => {}
        }
        Ok(self)
    }
}
