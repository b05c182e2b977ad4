//! One column's values, from their readings to numbers in the twin's unit.

use twinmarket_protocol::Measure;

use super::{Calendar, Place, Reading, Stamp, Unit, days::Days};
use crate::{Cause, DecimalMark, Limit, SkipReason, import::Sink, metrics::facts};

const EVENING_MINUTES: f64 = 20.0 * 60.0;

/// The decimal marks that some numbers show beyond doubt.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

impl FromIterator<DecimalMark> for Marks {
    fn from_iter<I: IntoIterator<Item = DecimalMark>>(marks: I) -> Self {
        marks.into_iter().fold(Self::default(), |seen, mark| Self {
            point: seen.point || mark == DecimalMark::Point,
            comma: seen.comma || mark == DecimalMark::Comma,
        })
    }
}

pub(in crate::formats) struct Series {
    name: String,
    pub(super) metric: Measure,
    unit: Unit,
    entries: Vec<(Place, Stamp, Reading)>,
}

impl Series {
    pub fn new(name: &str, metric: Measure, unit: Unit) -> Self {
        Self { name: name.to_owned(), metric, unit, entries: Vec::new() }
    }

    pub fn push(&mut self, place: Place, stamp: Stamp, reading: Reading) -> Result<(), Cause> {
        self.entries.push((place, stamp, reading));
        Limit::Records.check(self.entries.len())
    }

    /// Takes its unit from a row of units, if its name had none.
    pub fn adopt_unit(&mut self, unit: &str) {
        if self.unit == Unit::Unstated {
            self.unit = facts(self.metric).quantity.factor(unit).map_or(self.unit, Unit::Times);
        }
    }

    pub(super) fn marks(&self) -> impl Iterator<Item = DecimalMark> {
        self.entries.iter().filter_map(|entry| match entry.2 {
            Reading::Bare(_, mark) => mark,
            _ => None,
        })
    }

    /// Each entry's number in the column's unit, if it is a bare one.
    pub(super) fn numbers(
        &self,
        chosen: Option<DecimalMark>,
        file_marks: Marks,
        is_comma_separated: bool,
    ) -> Result<Vec<Option<f64>>, Cause> {
        let own: Marks = self.marks().collect();
        let marks = if own.point || own.comma { own } else { file_marks };
        let number = |&(place, _, reading): &(Place, Stamp, Reading)| {
            match (reading, chosen) {
            (Reading::Exact(_) | Reading::Unreadable, _) => Ok(None),
            (Reading::Bare(number, _), _)
            | (Reading::Either { point: number, .. }, Some(DecimalMark::Point))
            | (Reading::Either { comma: number, .. }, Some(DecimalMark::Comma)) => Ok(Some(number)),
            (Reading::Either { point, comma }, None) => {
                self.either(point, comma, marks, is_comma_separated).map(Some).ok_or_else(|| {
                    Cause::Ambiguous(format!(
                        "{} is a number whose point or comma may mark decimals or thousands. Name the \
                         decimal mark with --decimal point or --decimal comma.",
                        place.within(&self.name)
                    ))
                })
            }
        }
        };
        self.entries.iter().map(number).collect()
    }

    fn either(
        &self,
        point: f64,
        comma: f64,
        marks: Marks,
        is_comma_separated: bool,
    ) -> Option<f64> {
        let is_steps = self.metric == Measure::STEPS;
        let shown = match (marks.point, marks.comma) {
            (true, false) => Some(point),
            (false, true) => Some(comma),
            (false, false) if is_steps && is_comma_separated && point > comma => Some(point),
            _ => None,
        };
        if is_steps {
            // 8.421 beside 7.5 hours is more likely typed carelessly than a fraction of a step.
            return shown.filter(|steps| steps.fract() == 0.0);
        }
        // Of the rest, only sleep and small units run to thousands, and one reading is then absurd.
        let (small, large) = (point.abs().min(comma.abs()).copysign(point), point.max(comma));
        shown.or(match (self.metric, self.unit) {
            (_, Unit::Times(factor)) if factor < 0.1 => Some(large),
            (Measure::SLEEP_MINUTES, Unit::Unstated) => None,
            (Measure::SLEEP_MINUTES, _)
                if self.is_plausible(self.unit.convert(self.metric, large)) =>
            {
                None
            }
            _ => Some(small),
        })
    }

    /// Groups the usable values by day, and counts the others as skipped.
    pub(super) fn by_day(
        &self,
        numbers: Vec<Option<f64>>,
        calendar: &Calendar,
        sink: &mut Sink,
    ) -> Result<Days, Cause> {
        if self.metric == Measure::SLEEP_MINUTES {
            self.check_not_bedtimes()?;
        }
        let bare: Vec<_> = numbers.iter().flatten().copied().collect();
        let unit = match self.entries.iter().zip(&numbers).find(|(_, number)| number.is_some()) {
            Some((&(place, ..), _)) => {
                self.unit.settle(self.metric, &bare, (place, &self.name), sink)?
            }
            None => self.unit,
        };
        let mut days = Days::default();
        let mut first_unreadable = None;
        for (&(place, stamp, reading), number) in self.entries.iter().zip(numbers) {
            let value = match reading {
                Reading::Exact(value) => Some(value),
                _ => number.map(|number| unit.convert(self.metric, number)),
            };
            match (calendar.date(stamp), value) {
                (None, _) => sink.skip(SkipReason::UnreadableDate),
                _ if unit == Unit::InDoubt && number.is_some() => {
                    sink.skip(SkipReason::UnknownUnit)
                }
                (_, None) => {
                    first_unreadable.get_or_insert(place);
                    sink.skip(SkipReason::UnreadableValue);
                }
                (_, Some(value)) if !self.is_plausible(value) => {
                    sink.skip(SkipReason::ImplausibleValue)
                }
                (Some(date), Some(value)) => days.add(date, stamp.second, value, sink),
            }
        }
        if let Some(place) = first_unreadable {
            sink.warn(&format!("The first unreadable value is at {}.", place.within(&self.name)));
        }
        Ok(days)
    }

    /// Under a name such as "Sleep time", 23:15 is when the night began.
    fn check_not_bedtimes(&self) -> Result<(), Cause> {
        let is_late = |entry: &&(Place, Stamp, Reading)| matches!(entry.2, Reading::Exact(minutes) if minutes >= EVENING_MINUTES);
        let late: Vec<_> = self.entries.iter().filter(is_late).map(|entry| entry.0).collect();
        match late.first() {
            Some(place) if self.unit == Unit::Unstated && late.len() * 3 > self.entries.len() => {
                Err(Cause::Ambiguous(format!(
                    "{} looks like a bedtime and not a duration. Name the column of hours slept with \
                     --map sleep_hours=COLUMN, or give --map sleep=none.",
                    place.within(&self.name)
                )))
            }
            _ => Ok(()),
        }
    }

    fn is_plausible(&self, value: f64) -> bool {
        facts(self.metric).is_plausible(value)
    }
}
