//! Observations of the twin's metrics.

use twinmarket_protocol::Metric;

use super::{Json, When, units};
use crate::{
    SkipReason,
    condition::{LOINC, system_uri},
    records::{Measurement, Period},
};

pub(super) const PHQ9_TOTAL: &str = "44261-6";
const STEPS_IN_A_DAY: &str = "41950-7";

/// From the most specific, since a resting rate carries the code of any heart rate too.
const CODES: [(&str, &str, Metric); 7] = [
    (LOINC, "40443-4", Metric::RestingHeartRate),
    (LOINC, "8867-4", Metric::HeartRate),
    (LOINC, STEPS_IN_A_DAY, Metric::Steps),
    (LOINC, "55423-8", Metric::Steps),
    (LOINC, "93832-4", Metric::SleepMinutes),
    (LOINC, PHQ9_TOTAL, Metric::Phq9),
    ("urn:twinmarket:metric", "mood", Metric::Mood),
];

/// The value of a `code` search parameter that finds every observation that the twin keeps.
pub(crate) fn search_codes() -> String {
    CODES.map(|(system, code, _)| format!("{system}|{code}")).join(",")
}

/// A code that the twin keeps.
#[derive(Clone, Copy)]
pub(crate) struct Code {
    metric: Metric,
    is_day_total: bool,
}

impl Code {
    pub(super) const PHQ9: Self = Self { metric: Metric::Phq9, is_day_total: false };

    /// The most specific of these pairs of system and code. LOINC's need no system to be told.
    pub fn among(given: &[(Option<&str>, &str)]) -> Option<Self> {
        let is_given = |system: &str, code: &str| {
            given.iter().any(|(their_system, their_code)| {
                their_code.eq_ignore_ascii_case(code)
                    && their_system.map_or(system == LOINC, |theirs| system_uri(theirs) == system)
            })
        };
        let &(_, code, metric) = CODES.iter().find(|(system, code, _)| is_given(system, code))?;
        Some(Self { metric, is_day_total: code == STEPS_IN_A_DAY })
    }

    fn of(concept: Json<'_>) -> Option<Self> {
        Self::among(&concept.codings().map(|one| (one.system, one.code)).collect::<Vec<_>>())
    }

    /// `value` in `unit`, measured from `start` to `end`, of which either may be unknown.
    pub fn measurement(
        self,
        value: Option<f64>,
        unit: &str,
        (start, end): (Option<When>, Option<When>),
    ) -> Result<Measurement, SkipReason> {
        let Self { metric, is_day_total } = self;
        let value = value.ok_or(SkipReason::UnreadableValue)?;
        let unit = units::unit(metric, unit).ok_or(SkipReason::UnknownUnit)?;
        let dates = start.or(end).zip(end.or(start));
        let (start, end) = dates
            .filter(|(start, end)| start.has_day() && end.has_day())
            .ok_or(SkipReason::UnreadableDate)?;

        let decisive = if metric == Metric::SleepMinutes { end } else { start };
        let is_instant = start.second() == end.second();
        let is_whole_day = is_instant && (is_day_total || unit.is_per_day);
        let period = if start.has_time() && end.has_time() && !is_whole_day {
            Period::Span { start: start.second(), end: end.second(), offset: decisive.offset }
        } else {
            // The total of a week is no day's value.
            let is_one_day = start.day().zip(end.day()).is_some_and(|(first, last)| {
                (first.number()..=first.number() + 1).contains(&last.number())
            });
            Period::Day(decisive.day().filter(|_| is_one_day).ok_or(SkipReason::ImplausibleTime)?)
        };
        Ok(Measurement { metric, period, value: value * unit.factor })
    }
}

/// What it measures itself or, if it is a panel, in its components. Empty if none of it is kept.
pub(super) fn read(observation: Json<'_>) -> Vec<Result<Measurement, SkipReason>> {
    let dates = dates(observation);
    let measure = |part: Json<'_>| {
        let code = Code::of(part.get("code"))?;
        let quantity = part.get("valueQuantity");
        let bare =
            part.get("valueInteger").or(part.get("valueDecimal")).or(part.get("valueString"));
        // "Less than 40" is not 40.
        let value = quantity
            .get("value")
            .or(bare)
            .number()
            .filter(|_| !quantity.get("comparator").exists());
        // `code` is for programs and `unit` for people, but only a code in UCUM is of use.
        let is_ucum = quantity
            .get("system")
            .text()
            .is_none_or(|uri| uri.to_lowercase().contains("unitsofmeasure"));
        let ucum = quantity.get("code").text().filter(|_| is_ucum);
        let unit = ucum.or(quantity.get("unit").text()).or(quantity.get("code").text());
        Some(code.measurement(value, unit.unwrap_or_default(), dates))
    };
    match measure(observation) {
        Some(own) => vec![own],
        None => observation.get("component").items().filter_map(measure).collect(),
    }
}

fn dates(observation: Json<'_>) -> (Option<When>, Option<When>) {
    let period = observation.get("effectivePeriod");
    let instant = observation.get("effectiveDateTime").or(observation.get("effectiveInstant"));
    let start = instant.or(period.get("start")).or(period.get("end"));
    let start = start.or(observation.get("issued"));
    start.when().zip(period.get("end").or(start).when()).unzip()
}
