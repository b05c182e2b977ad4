//! What a column's bare numbers are measured in.

use std::ops::RangeInclusive;

use twinmarket_protocol::Measure;

use super::{super::names::quoted, Place};
use crate::{
    Cause,
    import::Sink,
    metrics::facts,
    quantity::{GLUCOSE_MILLIMOLE, Quantity},
};

/// Where a column's middle night must lie to show its unit. A rating out of 5 or of 100 does not.
const USUAL_SLEEP_MINUTES: RangeInclusive<f64> = 301.0..=960.0;
/// Moods no further than this from 0 are more likely on a scale such as 1 to 5.
const SMALL_MOOD: f64 = 10.0;
/// A lower weight is more likely in stones, and a higher one in pounds.
const USUAL_KILOGRAMS: RangeInclusive<f64> = 30.0..=120.0;
/// A lower level of glucose is more likely in g/L, and a higher one is in mg/dL.
const USUAL_MILLIMOLES: RangeInclusive<f64> = 3.0..=30.0;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum Unit {
    Unstated,
    /// The twin's own, since the file is laid out as the twin's exports are.
    Own,
    /// So many of the twin's own.
    Times(f64),
    /// Unstated, and not safe to guess. The column is left out, as it may be one of many.
    InDoubt,
    /// A mood between these ends.
    Scale {
        worst: f64,
        best: f64,
    },
}

impl Unit {
    pub fn scale(worst: f64, best: f64) -> Option<Self> {
        (best - worst).is_normal().then_some(Self::Scale { worst, best })
    }

    pub fn or_own(self, is_own_export: bool) -> Self {
        if is_own_export && self == Self::Unstated { Self::Own } else { self }
    }

    pub(super) fn convert(self, metric: Measure, number: f64) -> f64 {
        match self {
            Self::Unstated | Self::Own | Self::InDoubt => {
                facts(metric).quantity.convert(number, 1.0)
            }
            Self::Times(factor) => facts(metric).quantity.convert(number, factor),
            Self::Scale { worst, best } => (number - worst) / (best - worst) * 200.0 - 100.0,
        }
    }

    /// The unit of a column with these bare `numbers`, the first of which is at `place`.
    pub(super) fn settle(
        self,
        metric: Measure,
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
            (Measure::SLEEP_MINUTES, Self::Unstated) => {
                let fits = |(minutes, _): &&(f64, &str)| USUAL_SLEEP_MINUTES.contains(&(middle * minutes));
                let &(minutes, words) = Quantity::Minutes.units().iter().find(fits).ok_or_else(|| {
                    Cause::Ambiguous(format!(
                        "{place} is sleep in no stated unit. Give --map sleep_hours={name} or --map \
                         sleep_minutes={name} or, if it is a rating, --map sleep=none."
                    ))
                })?;
                let unit = words.split(' ').next().unwrap_or_default();
                sink.warn(&format!("{name} states no unit, and was read as {unit}."));
                return Ok(Self::Times(minutes));
            }
            (Measure::SLEEP_MINUTES, Self::Times(1.0)) if middle * 60.0 <= *USUAL_SLEEP_MINUTES.end() => {
                sink.warn(&format!("{name} was read as minutes. For hours, give --map sleep_hours={name}."));
            }
            (Measure::WEIGHT, Self::Unstated) if !USUAL_KILOGRAMS.contains(&middle) => {
                sink.warn(&format!(
                    "{name} states no unit, and was left out. Give --map weight_lb={name}, or \
                     weight_kg or weight_st."
                ));
                return Ok(Self::InDoubt);
            }
            (Measure::WEIGHT, Self::Unstated) => sink.warn(&format!(
                "{name} states no unit, and was read as kg. For pounds, give --map weight_lb={name}."
            )),
            (Measure::GLUCOSE, Self::Unstated) if middle <= *USUAL_MILLIMOLES.end() => {
                if middle < *USUAL_MILLIMOLES.start() {
                    sink.warn(&format!(
                        "{name} states no unit, and was left out. Give --map glucose_g/l={name}, or \
                         glucose_mmol."
                    ));
                    return Ok(Self::InDoubt);
                }
                sink.warn(&format!("{name} states no unit, and was read as mmol/L."));
                return Ok(Self::Times(GLUCOSE_MILLIMOLE));
            }
            (Measure::MOOD, Self::Unstated) if sizes.iter().all(|&size| size <= SMALL_MOOD) => {
                return Err(Cause::Ambiguous(format!(
                    "{place} is a mood on no stated scale. Give its worst and best, as in --map \
                     mood:1..5={name} or, for the twin's own scale, --map mood:-100..100={name}."
                )));
            }
            (Measure::MOOD, Self::Own) if middle > SMALL_MOOD => {}
            (Measure::MOOD, Self::Unstated) if middle > SMALL_MOOD && numbers.iter().any(|&number| number < 0.0) => {}
            (Measure::MOOD, Self::Unstated | Self::Own) => sink.warn(&format!(
                "{name} was read on the twin's scale, from -100 to 100. Another scale needs its worst \
                 and best, as in --map mood:0..100={name}."
            )),
            _ => {}
        }
        Ok(self)
    }
}
