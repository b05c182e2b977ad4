//! The table of all metrics.
//!
//! [`Metric`] is a closed enumeration of the first six, which programs match exhaustively. A
//! [`Measure`] is any of the 32 that a snapshot has room for, so a new one is a row here and needs
//! no new circuit or contract. A row's code, name, unit and range never change.

use core::{fmt, ops::RangeInclusive};

use codec::{Decode, Encode};

use crate::{Clamp, Coded, Metric, Set};

/// Something that has at most one value a day, which is a whole number.
///
/// The chain can name one that a later release added. Such a one is not [known](Self::is_known),
/// and no twin has a value for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Encode)]
pub struct Measure(u8);

/// Each column is an array of its own, so that the contract holds only those that it reads.
macro_rules! measures {
    ($(
        $constant:ident = $code:literal, $name:literal, $words:literal, $unit:literal,
        $low:literal..=$high:literal, $spread:literal, $usual_low:literal..=$usual_high:literal;
    )+) => {
        impl Measure {
            $(#[doc = concat!("`", $name, "`: ", $words, ", from ", $low, " to ", $high, " ", $unit)]
            pub const $constant: Self = Self($code);)+
        }

        const KNOWN: &[Measure] = &[$(Measure::$constant),+];
        const NAMES: &[&str] = &[$($name),+];
        const WORDS: &[&str] = &[$($words),+];
        const UNITS: &[&str] = &[$($unit),+];
        const RANGES: &[(i32, i32)] = &[$(($low, $high)),+];
        const SPREADS: &[u16] = &[$($spread),+];
        const USUAL: &[Clamp] = &[$(Clamp { low: $usual_low, high: $usual_high }),+];
    };
}

// Code, name, words, unit, range, spread and usual range.
measures! {
    STEPS = 0, "steps", "steps", "steps", 0..=40_000, 2_900, 0..=25_000;
    HEART_RATE = 1, "heart_rate", "heart rate", "bpm", 30..=200, 8, 50..=110;
    RESTING_HEART_RATE = 2, "resting_heart_rate", "resting heart rate", "bpm", 30..=130, 7, 45..=90;
    SLEEP_MINUTES = 3, "sleep_minutes", "sleep", "min", 0..=960, 55, 240..=600;
    MOOD = 4, "mood", "mood", "points", -100..=100, 30, -100..=100;
    PHQ9 = 5, "phq9", "depression score (PHQ-9)", "points", 0..=27, 4, 0..=20;
    ACTIVE_MINUTES = 6, "active_minutes", "active minutes", "min", 0..=480, 25, 0..=180;
    HRV_SDNN = 7, "hrv_sdnn", "heart rate variability (SDNN)", "ms", 0..=250, 18, 10..=120;
    HRV_RMSSD = 8, "hrv_rmssd", "heart rate variability (RMSSD)", "ms", 0..=250, 20, 10..=120;
    WEIGHT = 9, "weight", "weight", "kg", 20..=250, 20, 45..=140;
    SYSTOLIC = 10, "systolic", "systolic blood pressure", "mmHg", 70..=220, 17, 90..=180;
    DIASTOLIC = 11, "diastolic", "diastolic blood pressure", "mmHg", 40..=130, 11, 55..=110;
    SPO2 = 12, "spo2", "blood oxygen", "%", 70..=100, 2, 88..=100;
    GLUCOSE = 13, "glucose", "blood glucose", "mg/dL", 40..=400, 30, 70..=220;
    GAD7 = 14, "gad7", "anxiety score (GAD-7)", "points", 0..=21, 4, 0..=21;
}

const UNKNOWN: &str = "unknown";

impl Measure {
    /// How many a snapshot, a grant and the contract have room for.
    pub const ROOM: usize = 32;

    /// Whether this release has a row for it.
    pub fn is_known(self) -> bool {
        self.index() < KNOWN.len()
    }

    /// The same as a [`Metric`], if it is one of the first six.
    pub fn metric(self) -> Option<Metric> {
        Metric::from_code(self.0)
    }

    /// The public range that a day's value is clamped to in a snapshot. It bounds what one day can
    /// do to an answer, and so sets the noise. An unknown measure's holds only 0.
    pub const fn range(self) -> RangeInclusive<i32> {
        let (low, high) = if self.index() < RANGES.len() { RANGES[self.index()] } else { (0, 0) };
        low..=high
    }

    /// What it is called in a sentence.
    pub fn words(self) -> &'static str {
        WORDS.get(self.index()).unwrap_or(&UNKNOWN)
    }

    /// What its values count.
    pub fn unit(self) -> &'static str {
        UNITS.get(self.index()).unwrap_or(&UNKNOWN)
    }

    /// A rough standard deviation of adults' usual levels. It serves only to warn of an answer that
    /// is no better than a guess.
    pub fn spread(self) -> u16 {
        SPREADS.get(self.index()).copied().unwrap_or(0)
    }

    /// A narrower range that holds most people's days, which a quote suggests as a clamp.
    pub fn usual(self) -> Option<Clamp> {
        USUAL.get(self.index()).copied().filter(|usual| *usual != Clamp::of(self))
    }

    pub(crate) const fn of(metric: Metric) -> Self {
        Self(metric as u8)
    }

    const fn index(self) -> usize {
        self.0 as usize
    }
}

impl Coded for Measure {
    const ALL: &'static [Self] = KNOWN;
    const NOUN: &'static str = "metric";

    fn code(self) -> u8 {
        self.0
    }

    fn name(self) -> &'static str {
        NAMES.get(self.index()).unwrap_or(&UNKNOWN)
    }

    fn from_code(code: u8) -> Option<Self> {
        (usize::from(code) < Self::ROOM).then_some(Self(code))
    }
}

impl Decode for Measure {
    fn decode<I: codec::Input>(input: &mut I) -> Result<Self, codec::Error> {
        Self::from_code(input.read_byte()?).ok_or_else(|| "no such measure".into())
    }
}

impl fmt::Debug for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl From<Metric> for Measure {
    fn from(metric: Metric) -> Self {
        Self::of(metric)
    }
}

/// The set keeps every member, though `iter` then shows only those that are a [`Metric`].
impl From<Set<Measure>> for Set<Metric> {
    fn from(measures: Set<Measure>) -> Self {
        measures.recast()
    }
}

impl Set<Metric> {
    /// Every member, with those that are no [`Metric`]. A grant or an attestation can hold such.
    pub fn measures(self) -> Set<Measure> {
        self.recast()
    }
}
