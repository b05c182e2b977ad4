//! The merged days, and what a snapshot derives from them.

use codec::{Decode, Encode};
use serde::{Serialize, Serializer, ser::SerializeStruct};
use twinmarket_protocol::{Coded, Day, Feature, Measure, Metric, SNAPSHOT_DAYS, Window};

use crate::{
    Condition, Note, condition,
    merge::divide_rounding,
    profile::{Profile, Sex},
};

/// One day that has a value of at least one metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct DayRecord {
    date: Day,
    values: [Option<i32>; Measure::ALL.len()],
}

impl DayRecord {
    pub(crate) fn empty(date: Day) -> Self {
        Self { date, values: Default::default() }
    }

    pub(crate) fn set(&mut self, metric: Measure, value: i32) {
        self.values[usize::from(metric.code())] = Some(value);
    }

    /// The day, in the zone where the person lived it.
    pub fn date(&self) -> Day {
        self.date
    }

    /// The day's value of `metric`, not clamped to the snapshot's range.
    pub fn get(&self, metric: Metric) -> Option<i32> {
        self.measured(metric.into())
    }

    /// Whether it has a value that a model can read.
    #[doc(hidden)]
    pub fn has_features(&self) -> bool {
        Metric::ALL.iter().any(|&metric| self.get(metric).is_some())
    }

    /// The value of any measure, as [`Self::get`] gives it.
    pub fn measured(&self, measure: Measure) -> Option<i32> {
        *self.values.get(usize::from(measure.code()))?
    }
}

impl Serialize for DayRecord {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("DayRecord", 1 + Measure::ALL.len())?;
        fields.serialize_field("date", &self.date)?;
        for &metric in Measure::ALL {
            fields.serialize_field(metric.name(), &self.measured(metric))?;
        }
        fields.end()
    }
}

/// A twin's daily values, with every overlap merged.
#[derive(Clone, Default)]
pub struct Timeline {
    pub(crate) days: Vec<DayRecord>,
    pub(crate) profile: Profile,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) notes: Vec<Note>,
}

impl Timeline {
    /// How many days a feature's recent mean looks at.
    pub const RECENT_DAYS: u32 = 30;

    /// The person's diagnoses, each once, in order of onset.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The notes, by date.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The days that have any value, in date order.
    pub fn days(&self) -> impl DoubleEndedIterator<Item = DayRecord> + ExactSizeIterator + '_ {
        self.days.iter().copied()
    }

    /// The value of `metric` on `day`, not clamped to the snapshot's range.
    pub fn value(&self, metric: Metric, day: Day) -> Option<i32> {
        self.measured(metric.into(), day)
    }

    /// The same for any measure.
    pub fn measured(&self, measure: Measure, day: Day) -> Option<i32> {
        let index = self.days.binary_search_by_key(&day, DayRecord::date).ok()?;
        self.days[index].measured(measure)
    }

    /// The measures to show or export: every [`Metric`], and each other that some day has.
    #[doc(hidden)]
    pub fn shown(&self) -> Vec<Measure> {
        let is_held = |measure| self.days.iter().any(|day| day.measured(measure).is_some());
        Measure::ALL.iter().copied().filter(|&one| one.metric().is_some() || is_held(one)).collect()
    }

    /// From the first day with a value to the last, or `None` if the twin is empty.
    pub fn span(&self) -> Option<Window> {
        Window::new(self.days.first()?.date, self.days.last()?.date)
    }

    /// The longest range that a snapshot can have, up to the last day with a value.
    pub fn last_year(&self) -> Option<Window> {
        Self::year_to(self.days.last()?.date)
    }

    /// The same, up to the last day that a model can read.
    #[doc(hidden)]
    pub fn last_year_of_features(&self) -> Option<Window> {
        Self::year_to(self.days().rfind(DayRecord::has_features)?.date)
    }

    /// The longest range that a snapshot can have, up to `last`.
    #[doc(hidden)]
    pub fn year_to(last: Day) -> Option<Window> {
        Window::new(last.checked_add(1 - SNAPSHOT_DAYS as i32).unwrap_or(Day::MIN), last)
    }

    /// Whether there is no day, condition or note.
    pub fn is_empty(&self) -> bool {
        self.days.is_empty() && self.conditions.is_empty() && self.notes.is_empty()
    }

    /// A model's input as of the last day of `window`, not clamped to the snapshot's range.
    ///
    /// A metric's feature is its mean over the last [`Self::RECENT_DAYS`] days of the window,
    /// leaving out days without a value. No day outside the window is read.
    pub fn feature(&self, feature: Feature, window: Window) -> Option<i32> {
        match feature {
            Feature::Age => self.profile.birth_date?.1.age_on(window.last().date()),
            Feature::Sex => match self.profile.sex?.1 {
                Sex::Female => Some(1),
                Sex::Male => Some(0),
                Sex::Other => None,
            },
            Feature::Incident => {
                condition::had_incident(&self.conditions, window.last()).map(i32::from)
            }
            _ => self.recent_mean(feature.metric()?, window),
        }
    }

    fn recent_mean(&self, metric: Metric, window: Window) -> Option<i32> {
        let is_recent =
            |day: &&DayRecord| window.last().number() - day.date.number() < Self::RECENT_DAYS;
        let recent = self.within(window).iter().rev().take_while(is_recent);
        let values = recent.filter_map(|day| day.get(metric));
        let (sum, count) = values.fold((0, 0), |(sum, n), value| (sum + i64::from(value), n + 1));
        (count > 0).then(|| divide_rounding(sum, count))?.try_into().ok()
    }

    pub(crate) fn within(&self, window: Window) -> &[DayRecord] {
        let from = self.days.partition_point(|day| day.date < window.first());
        let to = self.days.partition_point(|day| day.date <= window.last());
        &self.days[from..to]
    }
}
