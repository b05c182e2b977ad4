//! The kinds of thing that metrics measure, and the units that each comes in.

/// What multiplies a value to give the twin's unit, and the unit's names in lower-case letters.
pub(crate) type Units = &'static [(f64, &'static str)];

const POUND: f64 = 0.453_592_37;
/// Glucose weighs 180.156 g a mole.
pub(crate) const GLUCOSE_MILLIMOLE: f64 = 18.015_6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Steps,
    Pulse,
    Score,
    Minutes,
    Milliseconds,
    Mass,
    Pressure,
    Percentage,
    Glucose,
}

impl Quantity {
    /// The twin's unit in words, and in UCUM.
    pub fn own_unit(self) -> (&'static str, &'static str) {
        match self {
            Self::Steps => ("steps/day", "/d"),
            Self::Pulse => ("beats/minute", "/min"),
            Self::Score => ("score", "{score}"),
            Self::Minutes => ("min", "min"),
            Self::Milliseconds => ("ms", "ms"),
            Self::Mass => ("kg", "kg"),
            Self::Pressure => ("mmHg", "mm[Hg]"),
            Self::Percentage => ("%", "%"),
            Self::Glucose => ("mg/dL", "mg/dL"),
        }
    }

    /// The units that a word can name.
    pub fn units(self) -> Units {
        match self {
            Self::Steps | Self::Pulse | Self::Score => &[],
            Self::Minutes => &[
                (60.0, "hours hour hrs hr h heures horas stunden"),
                (1.0, "minutes minuten minutos mins min m"),
                (1.0 / 60.0, "seconds secs sec s"),
                (1.0 / 60_000.0, "milliseconds ms"),
            ],
            Self::Milliseconds => &[(1.0, "milliseconds msec ms"), (1_000.0, "seconds sec s")],
            Self::Mass => &[
                (1.0, "kilograms kilogram kilos kgs kg"),
                (0.001, "grams gram g"),
                (POUND, "pounds pound lbav lbs lb"),
                (14.0 * POUND, "stoneav stones stone st"),
                (POUND / 16.0, "ounces ozav oz"),
            ],
            Self::Pressure => &[(1.0, "mmhg"), (7.500_62, "kpa")],
            Self::Percentage => &[(1.0, "percent pct")],
            Self::Glucose => &[(1.0, "mgdl"), (GLUCOSE_MILLIMOLE, "mmoll mmol"), (100.0, "gl")],
        }
    }

    /// The factor of `unit`, however it is punctuated. HealthKit's molar mass in
    /// `mmol<180.15588>/L` goes with the punctuation.
    pub fn factor(self, unit: &str) -> Option<f64> {
        if self == Self::Percentage && unit.trim() == "%" {
            return Some(1.0);
        }
        let unit: String = unit.split(['<', '>']).step_by(2).collect();
        let word: String = unit.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
        let is_named = |(_, words): &&(f64, &str)| words.split(' ').any(|known| known == word);
        self.units().iter().find(is_named).map(|&(factor, _)| factor)
    }

    /// Whether people use several units for it, so that a number without one says nothing.
    pub fn needs_unit(self) -> bool {
        matches!(self, Self::Minutes | Self::Mass | Self::Glucose)
    }

    /// `value` in the twin's unit. HealthKit writes 97% as 0.97, and still calls the unit `%`.
    pub fn convert(self, value: f64, factor: f64) -> f64 {
        if self == Self::Percentage && value <= 1.0 { value * 100.0 } else { value * factor }
    }
}
