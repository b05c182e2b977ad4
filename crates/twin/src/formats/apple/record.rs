//! One `Record` or `ActivitySummary` element.

use std::{borrow::Cow, sync::LazyLock};

use encoding_rs::WINDOWS_1252;
use memchr::memmem::Finder;
use twinmarket_protocol::{Day, Measure};

use super::dates::Dates;
use crate::{
    Cause, SkipReason,
    formats::shared::units,
    import::{Moment, Sink, Source},
    metrics::{Facts, TABLE},
    quantity::Quantity,
    records::{Device, SleepStage},
    xml::Element,
};

const COMMA_WARNING: &str = "Some step counts have a comma before three digits. It is read as a \
    decimal mark, since Apple Health never groups thousands. Import the export unedited.";

const RINGS: Source<'static> = Source { name: "Activity", device: Device::Summary };

enum Value {
    Quantity(f64),
    Stage(SleepStage),
}

pub(super) fn read(record: &Element<'_>, dates: &mut Dates, sink: &mut Sink) -> Result<(), Cause> {
    let (metric, times, value) = match parse(record, dates, sink) {
        Ok(parsed) => parsed,
        Err(reason) => {
            sink.skip(reason);
            return Ok(());
        }
    };
    let name = record.get(b"sourceName").unwrap_or_default();
    let name = decode_name(&name);
    let source = Source { name: &name, device: device(record.raw(b"device"), &name) };
    match value {
        Value::Quantity(quantity) => sink.timed(metric, source, times, quantity),
        Value::Stage(stage) => sink.sleep(source, times, stage),
    }
}

/// The exercise ring. It also shows the days without exercise, which have no record.
pub(super) fn read_summary(summary: &Element<'_>, sink: &mut Sink) -> Result<(), Cause> {
    let amount = |text: Option<Cow<'_, [u8]>>| number(&text?);
    // On a day when the watch was not worn, every ring is at 0.
    let was_worn = amount(summary.get(b"activeEnergyBurned")).is_some_and(|energy| energy > 0.0);
    let minutes = amount(summary.get(b"appleExerciseTime")).filter(|&time| was_worn || time != 0.0);
    let date = summary.get(b"dateComponents").unwrap_or_default();
    match (minutes, String::from_utf8_lossy(&date).parse::<Day>()) {
        (Some(minutes), Ok(day)) => {
            return sink.daily(Measure::ACTIVE_MINUTES, RINGS, day, minutes);
        }
        (Some(_), Err(_)) => sink.skip(SkipReason::UnreadableDate),
        (None, _) => sink.skip(SkipReason::OtherKind),
    }
    Ok(())
}

fn parse(
    record: &Element<'_>,
    dates: &mut Dates,
    sink: &mut Sink,
) -> Result<(Measure, (Moment, Moment), Value), SkipReason> {
    let kind = record.get(b"type").unwrap_or_default();
    let is_kind = |facts: &&Facts| facts.apple.is_some_and(|name| name.as_bytes() == &*kind);
    let &Facts { metric, quantity, .. } =
        TABLE.iter().find(is_kind).ok_or(SkipReason::OtherKind)?;

    let mut moment = |text: Option<Cow<'_, [u8]>>| dates.parse(&text?);
    let times = moment(record.get(b"startDate")).zip(moment(record.get(b"endDate")));
    let times = times.ok_or(SkipReason::UnreadableDate)?;

    let text = record.get(b"value").unwrap_or_default();
    if metric == Measure::SLEEP_MINUTES {
        return Ok((metric, times, Value::Stage(stage(&text).ok_or(SkipReason::UnreadableValue)?)));
    }
    let factor = match (quantity, &*record.get(b"unit").unwrap_or_default()) {
        // Nearly all of an export's millions of records.
        (Quantity::Steps, b"count") | (Quantity::Pulse, b"count/min") => 1.0,
        (_, unit) => {
            units::unit(quantity, &String::from_utf8_lossy(unit))
                .ok_or(SkipReason::UnknownUnit)?
                .factor
        }
    };
    let amount = number(&text).ok_or(SkipReason::UnreadableValue)?;
    if metric == Measure::STEPS && matches!(*text, [b'1'..=b'9', .., b',', _, _, _]) {
        sink.warn(COMMA_WARNING);
    }
    Ok((metric, times, Value::Quantity(quantity.convert(amount, factor))))
}

/// A number with a point or a comma as its decimal mark.
fn number(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?;
    let number: f64 = text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()?;
    number.is_finite().then_some(number)
}

/// The earliest exports give HealthKit's number for a stage instead of its name.
fn stage(text: &[u8]) -> Option<SleepStage> {
    match text.strip_prefix(b"HKCategoryValueSleepAnalysis").unwrap_or(text) {
        b"InBed" | b"0" => Some(SleepStage::InBed),
        b"Awake" | b"2" => Some(SleepStage::Awake),
        b"1" | b"3" | b"4" | b"5" => Some(SleepStage::Asleep),
        other => other.starts_with(b"Asleep").then_some(SleepStage::Asleep),
    }
}

/// A name that is not UTF-8 has been through an editor on Windows.
fn decode_name(name: &[u8]) -> Cow<'_, str> {
    str::from_utf8(name)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(name).0, Cow::Borrowed)
}

/// The kind of device, by its model or else by the source's name, which its owner can change. The
/// rest of the description is no identity: it holds a memory address that differs in every export.
fn device(description: Option<&[u8]>, name: &str) -> Device {
    static MODEL: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("model:"));
    let model = description.and_then(|text| text.get(MODEL.find(text)? + MODEL.needle().len()..));
    let is_named = |word: &[u8]| {
        name.as_bytes().windows(word.len()).any(|part| part.eq_ignore_ascii_case(word))
    };
    match model {
        Some(model) if model.starts_with(b"Watch") => Device::Watch,
        Some(model) if model.starts_with(b"iPhone") => Device::Phone,
        _ if is_named(b"watch") => Device::Watch,
        _ if is_named(b"phone") => Device::Phone,
        _ => Device::Other,
    }
}
