//! One `Record` element.

use std::{borrow::Cow, sync::LazyLock};

use encoding_rs::WINDOWS_1252;
use memchr::memmem::Finder;
use twinmarket_protocol::Metric;

use super::dates::Dates;
use crate::{
    Cause, SkipReason,
    import::{Moment, Sink, Source},
    records::{Device, SleepStage},
    xml::Element,
};

const COMMA_WARNING: &str = "Some step counts have a comma before three digits. It is read as a \
    decimal mark, since Apple Health never groups thousands. Import the export unedited.";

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

fn parse(
    record: &Element<'_>,
    dates: &mut Dates,
    sink: &mut Sink,
) -> Result<(Metric, (Moment, Moment), Value), SkipReason> {
    let metric = match record.get(b"type").as_deref() {
        Some(b"HKQuantityTypeIdentifierStepCount") => Metric::Steps,
        Some(b"HKQuantityTypeIdentifierHeartRate") => Metric::HeartRate,
        Some(b"HKQuantityTypeIdentifierRestingHeartRate") => Metric::RestingHeartRate,
        Some(b"HKCategoryTypeIdentifierSleepAnalysis") => Metric::SleepMinutes,
        _ => return Err(SkipReason::OtherKind),
    };

    let mut moment = |text: Option<Cow<'_, [u8]>>| dates.parse(&text?);
    let times = moment(record.get(b"startDate")).zip(moment(record.get(b"endDate")));
    let times = times.ok_or(SkipReason::UnreadableDate)?;

    let text = record.get(b"value").unwrap_or_default();
    if metric == Metric::SleepMinutes {
        return Ok((metric, times, Value::Stage(stage(&text).ok_or(SkipReason::UnreadableValue)?)));
    }
    let factor = match (metric, &*record.get(b"unit").unwrap_or_default()) {
        (_, b"") | (Metric::Steps, b"count") => 1.0,
        (Metric::HeartRate | Metric::RestingHeartRate, b"count/min") => 1.0,
        (Metric::HeartRate | Metric::RestingHeartRate, b"count/s") => 60.0,
        _ => return Err(SkipReason::UnknownUnit),
    };
    let quantity = number(&text).ok_or(SkipReason::UnreadableValue)?;
    if metric == Metric::Steps && matches!(*text, [b'1'..=b'9', .., b',', _, _, _]) {
        sink.warn(COMMA_WARNING);
    }
    Ok((metric, times, Value::Quantity(quantity * factor)))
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
