//! Observations of the twin's metrics.

use twinmarket_protocol::Measure;

use super::{Json, When};
use crate::{
    SkipReason,
    condition::{LOINC, system_uri},
    formats::shared::units,
    metrics::{Facts, TABLE, facts},
    records::{Measurement, Period},
};

const STEPS_IN_A_DAY: &str = "41950-7";

/// The value of a `code` search parameter that finds every observation that the twin keeps.
pub(crate) fn search_codes() -> String {
    let codings = TABLE.iter().flat_map(Facts::codings);
    codings.map(|(system, code)| format!("{system}|{code}")).collect::<Vec<_>>().join(",")
}

/// A code that the twin keeps.
#[derive(Clone, Copy)]
pub(crate) struct Code {
    metric: Measure,
    is_day_total: bool,
}

impl Code {
    pub(super) fn score(metric: Measure) -> Self {
        Self { metric, is_day_total: false }
    }

    /// The most specific of these pairs of system and code. LOINC's need no system to be told.
    pub fn among(given: &[(Option<&str>, &str)]) -> Option<Self> {
        let is_given = |system: &str, code: &str| {
            given.iter().any(|(their_system, their_code)| {
                their_code.eq_ignore_ascii_case(code)
                    && their_system.map_or(system == LOINC, |theirs| system_uri(theirs) == system)
            })
        };
        // From the last row, since a resting rate or a variability carries a heart rate's code too.
        TABLE.iter().rev().find_map(|facts| {
            let (_, code) = facts.codings().find(|(system, code)| is_given(system, code))?;
            Some(Self { metric: facts.metric, is_day_total: code == STEPS_IN_A_DAY })
        })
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
        let quantity = facts(metric).quantity;
        let unit = units::unit(quantity, unit).ok_or(SkipReason::UnknownUnit)?;
        let dates = start.or(end).zip(end.or(start));
        let (start, end) = dates
            .filter(|(start, end)| start.has_day() && end.has_day())
            .ok_or(SkipReason::UnreadableDate)?;

        let decisive = if metric == Measure::SLEEP_MINUTES { end } else { start };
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
        Ok(Measurement { metric, period, value: quantity.convert(value, unit.factor) })
    }
}

/// What it measures itself, and other metrics in its components. Empty if none of it is kept.
pub(super) fn read(observation: Json<'_>) -> Vec<Result<Measurement, SkipReason>> {
    let dates = dates(observation);
    let measure = |(part, code): (Json<'_>, Code)| {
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
        code.measurement(value, unit.unwrap_or_default(), dates)
    };
    let coded = |part| Some((part, Code::of(Json::get(part, "code"))?));
    let own = coded(observation);
    let is_other = |(_, code): &(_, Code)| own.is_none_or(|(_, own)| own.metric != code.metric);
    let components = observation.get("component").items().filter_map(coded).filter(is_other);
    own.into_iter().chain(components).map(measure).collect()
}

fn dates(observation: Json<'_>) -> (Option<When>, Option<When>) {
    let period = observation.get("effectivePeriod");
    let instant = observation.get("effectiveDateTime").or(observation.get("effectiveInstant"));
    let start = instant.or(period.get("start")).or(period.get("end"));
    let start = start.or(observation.get("issued"));
    start.when().zip(period.get("end").or(start).when()).unzip()
}
