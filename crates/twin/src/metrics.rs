//! All that the twin knows of each metric, beyond the protocol's name and range.
//!
//! A new metric is a row in the protocol's table and a row here. It is then stored, merged, shown
//! and exported, and is read from Apple Health, FHIR, C-CDA and tables.

use std::ops::RangeInclusive;

use twinmarket_protocol::{Coded, Measure};

use crate::{condition::LOINC, quantity::Quantity};

/// The FHIR system of the metrics that LOINC has no code for. Their codes are their names.
const OWN_SYSTEM: &str = "urn:twinmarket:metric";

pub(crate) struct Facts {
    pub metric: Measure,
    /// What a living person can measure, in one record or in one day. It is wider than the range
    /// that a snapshot clamps to.
    pub plausible: RangeInclusive<i32>,
    pub merging: Merging,
    pub quantity: Quantity,
    /// HealthKit's name for it.
    pub apple: Option<&'static str>,
    /// The codes that are read. The first is the one that is written.
    pub loinc: &'static [&'static str],
    /// What a FHIR export calls a day's value.
    pub title: &'static str,
    /// Its FHIR observation category.
    pub category: &'static str,
    /// Its names in a table's header, without letter case, accents or punctuation, the surest first.
    pub columns: &'static str,
    /// Words besides units that leave such a name's meaning alone, unlike "goal" or "max".
    pub qualifiers: &'static str,
}

/// How a day's records become one value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merging {
    /// They add up, and each second counts once.
    Total,
    /// They are stretches of time, which belong to the day on which they end.
    Sleep,
    Mean,
}

const OF_A_PULSE: &str = "average avg mean daily bpm countmin beatsmin beatsperminute";
const OF_A_SCORE: &str = "total daily average avg score rating level 027 021";
const OF_A_VARIABILITY: &str = "average avg mean daily nightly hrv heartratevariability in";
/// A mean blood pressure is a third pressure, between the two.
const OF_A_PRESSURE: &str = "average avg daily blood pressure bp in";

/// In order of code. Its type makes a measure without a row an error of compilation.
pub(crate) static TABLE: [Facts; Measure::ALL.len()] = [
    Facts {
        metric: Measure::STEPS,
        plausible: 0..=150_000,
        merging: Merging::Total,
        quantity: Quantity::Steps,
        apple: Some("HKQuantityTypeIdentifierStepCount"),
        loinc: &["41950-7", "55423-8"],
        title: "Steps in the day",
        category: "activity",
        columns: "steps stepcount step pas schritte pasos passi passos stappen шаги 步数 歩数",
        qualifiers: "total daily count number of taken walked perday nombrede",
    },
    Facts {
        metric: Measure::HEART_RATE,
        plausible: 20..=250,
        merging: Merging::Mean,
        quantity: Quantity::Pulse,
        apple: Some("HKQuantityTypeIdentifierHeartRate"),
        loinc: &["8867-4"],
        title: "Mean heart rate of the day",
        category: "vital-signs",
        columns: "heartrate hr pulserate pulse bpm frequencecardiaque pouls herzfrequenz puls \
            frecuenciacardiaca pulso hartslag пульс 心率 心拍数",
        qualifiers: OF_A_PULSE,
    },
    Facts {
        metric: Measure::RESTING_HEART_RATE,
        plausible: 20..=200,
        merging: Merging::Mean,
        quantity: Quantity::Pulse,
        apple: Some("HKQuantityTypeIdentifierRestingHeartRate"),
        loinc: &["40443-4"],
        title: "Resting heart rate",
        category: "vital-signs",
        columns: "restingheartrate restinghr rhr restingpulse restingbpm heartrateresting hrresting \
            resthr restingrate frequencecardiaqueaurepos ruhepuls ruheherzfrequenz",
        qualifiers: OF_A_PULSE,
    },
    Facts {
        metric: Measure::SLEEP_MINUTES,
        plausible: 0..=1_440,
        merging: Merging::Sleep,
        quantity: Quantity::Minutes,
        apple: Some("HKCategoryTypeIdentifierSleepAnalysis"),
        loinc: &["93832-4"],
        title: "Sleep duration",
        category: "activity",
        columns: "asleep sleep slept sommeil schlaf schlafdauer sueno sonno slaap сон 睡眠",
        qualifiers: "total daily duration time analysis asleep of in de hhmm",
    },
    Facts {
        metric: Measure::MOOD,
        plausible: -100..=100,
        merging: Merging::Mean,
        quantity: Quantity::Score,
        apple: None,
        loinc: &[],
        title: "Mood, from -100 to 100",
        category: "survey",
        columns: "mood feeling valence humeur stimmung animo umore stemming",
        qualifiers: OF_A_SCORE,
    },
    Facts {
        metric: Measure::PHQ9,
        plausible: 0..=27,
        merging: Merging::Mean,
        quantity: Quantity::Score,
        apple: None,
        loinc: &["44261-6"],
        title: "PHQ-9 total score",
        category: "survey",
        columns: "phq9",
        qualifiers: OF_A_SCORE,
    },
    Facts {
        metric: Measure::ACTIVE_MINUTES,
        plausible: 0..=1_440,
        merging: Merging::Total,
        quantity: Quantity::Minutes,
        apple: Some("HKQuantityTypeIdentifierAppleExerciseTime"),
        loinc: &["55411-3", "101691-4"],
        title: "Exercise in the day",
        category: "activity",
        columns: "activeminutes activemin exerciseminutes exercisemin minutesactive \
            minutesofexercise activetime exercisetime exerciseduration aktiveminuten \
            minutesactives minutosactivos",
        qualifiers: "total daily apple in",
    },
    Facts {
        metric: Measure::HRV_SDNN,
        plausible: 1..=500,
        merging: Merging::Mean,
        quantity: Quantity::Milliseconds,
        apple: Some("HKQuantityTypeIdentifierHeartRateVariabilitySDNN"),
        loinc: &["80404-7"],
        title: "Mean heart rate variability of the day (SDNN)",
        category: "vital-signs",
        columns: "sdnn",
        qualifiers: OF_A_VARIABILITY,
    },
    Facts {
        metric: Measure::HRV_RMSSD,
        plausible: 1..=500,
        merging: Merging::Mean,
        quantity: Quantity::Milliseconds,
        apple: None,
        loinc: &[],
        title: "Mean heart rate variability of the day (RMSSD)",
        category: "vital-signs",
        columns: "rmssd",
        qualifiers: OF_A_VARIABILITY,
    },
    Facts {
        metric: Measure::WEIGHT,
        plausible: 2..=500,
        merging: Merging::Mean,
        quantity: Quantity::Mass,
        apple: Some("HKQuantityTypeIdentifierBodyMass"),
        loinc: &["29463-7", "3141-9"],
        title: "Body weight",
        category: "vital-signs",
        columns: "bodyweight bodymass weight poids korpergewicht gewicht peso вес 体重",
        qualifiers: "average avg mean daily in en",
    },
    Facts {
        metric: Measure::SYSTOLIC,
        plausible: 40..=300,
        merging: Merging::Mean,
        quantity: Quantity::Pressure,
        apple: Some("HKQuantityTypeIdentifierBloodPressureSystolic"),
        loinc: &["8480-6", "8459-0"],
        title: "Mean systolic blood pressure of the day",
        category: "vital-signs",
        // The last are names for both pressures, in cells such as 120/80.
        columns: "systolic sbp sys systole systolique systolisch sistolica bloodpressure bp \
            blutdruck tensionarterielle presionarterial",
        qualifiers: OF_A_PRESSURE,
    },
    Facts {
        metric: Measure::DIASTOLIC,
        plausible: 20..=200,
        merging: Merging::Mean,
        quantity: Quantity::Pressure,
        apple: Some("HKQuantityTypeIdentifierBloodPressureDiastolic"),
        loinc: &["8462-4", "8453-3"],
        title: "Mean diastolic blood pressure of the day",
        category: "vital-signs",
        columns: "diastolic dbp dia diastole diastolique diastolisch diastolica",
        qualifiers: OF_A_PRESSURE,
    },
    Facts {
        metric: Measure::SPO2,
        plausible: 50..=100,
        merging: Merging::Mean,
        quantity: Quantity::Percentage,
        apple: Some("HKQuantityTypeIdentifierOxygenSaturation"),
        loinc: &["59408-5", "2708-6"],
        title: "Mean oxygen saturation of the day",
        category: "vital-signs",
        columns: "spo2 oxygensaturation bloodoxygen o2saturation o2sat sauerstoffsattigung",
        qualifiers: "average avg mean daily nightly blood level in",
    },
    Facts {
        metric: Measure::GLUCOSE,
        plausible: 10..=1_500,
        merging: Merging::Mean,
        quantity: Quantity::Glucose,
        apple: Some("HKQuantityTypeIdentifierBloodGlucose"),
        loinc: &["2339-0", "2345-7", "41653-7", "15074-8", "14749-6", "14743-9"],
        title: "Mean blood glucose of the day",
        category: "laboratory",
        columns: "glucose bloodsugar glycemie blutzucker glukose glucosa glucemia",
        qualifiers: "average avg mean daily blood level value in",
    },
    Facts {
        metric: Measure::GAD7,
        plausible: 0..=21,
        merging: Merging::Mean,
        quantity: Quantity::Score,
        apple: Some("HKScoredAssessmentTypeIdentifierGAD7"),
        loinc: &["70274-6"],
        title: "GAD-7 total score",
        category: "survey",
        columns: "gad7",
        qualifiers: OF_A_SCORE,
    },
];

/// The row of a metric that this release knows.
pub(crate) fn facts(metric: Measure) -> &'static Facts {
    &TABLE[usize::from(metric.code())]
}

impl Facts {
    pub fn is_plausible(&self, value: f64) -> bool {
        (f64::from(*self.plausible.start())..=f64::from(*self.plausible.end())).contains(&value)
    }

    /// Whether a day's value grows with each record, so that 0 may only mean that there was none.
    pub fn adds_up(&self) -> bool {
        self.merging != Merging::Mean
    }

    /// Each FHIR system and code by which it is known. The first is the one that is written.
    pub fn codings(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let own = self.loinc.is_empty().then(|| (OWN_SYSTEM, self.metric.name()));
        self.loinc.iter().map(|&code| (LOINC, code)).chain(own)
    }
}

#[test]
fn each_row_is_in_its_place_and_allows_the_most_that_a_snapshot_holds() {
    for &metric in Measure::ALL {
        assert_eq!(facts(metric).metric, metric);
        assert!(facts(metric).plausible.contains(metric.range().end()), "{metric}");
    }
}
