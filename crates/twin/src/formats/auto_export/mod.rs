//! The JSON of Health Auto Export, an iPhone app that exports what Apple Health holds.
//!
//! - `step_count` and `resting_heart_rate` are read from `qty`, and `heart_rate` from `Avg` or
//!   `qty`.
//! - A summary in `sleep_analysis` gives `totalSleep`. Failing that, it gives the larger of
//!   `asleep` and `core` + `deep` + `rem`, or else the time in bed. It belongs to the day of
//!   `sleepEnd`, or else `date`.
//! - A stage in `sleep_analysis` is read from `startDate`, `endDate` and `value`.
//! - `stateOfMind`, of any kind, gives a mood of `valence` × 100. The app gives its times in UTC.
//!
//! A file does not say how its rows are grouped, so that is told from their spacing:
//!
//! - One row a day gives the day's total of steps, if that is more than other sources add up to.
//!   Its heart rate fills a day that has no readings.
//! - Rows that are whole hours apart, or by the minute, stand in for every other source's steps
//!   during that period. Their heart rates count where the period has no reading.
//! - Irregular rows give the largest of the sources' totals of steps for the day, and single
//!   readings of heart rate.
//! - Rows with their own end count as Apple Health's records do.
//! - Three or more rows that are each a week, a month or a year apart are left out.
//!
//! The last hour of an hourly export may be incomplete, and holds until a newer export from the app
//! repeats it. Each file is one export, as new as its latest row.

mod quantities;
mod sleep;

use std::collections::BTreeSet;

use twinmarket_protocol::{Day, Measure};

use super::{
    Format, Reader,
    shared::{
        clock::{Basis, Clock, Written, local_day},
        json::{Fault, Fields, Json, folded, folded_head, is_named, or_skip},
    },
};
use crate::{
    Cause, DecimalMark, ImportOptions, SkipReason,
    import::{Document, Sink, Source},
    records::Device,
};

pub(super) const FORMAT: Format = Format {
    name: "health-auto-export",
    description: "JSON from Health Auto Export",
    recognises: |document, _| folded_head(document, '{').is_some_and(|head| is_export(&head)),
    is_guess: false,
    reader: |options| Box::new(AutoExport(options.clone())),
};

/// They come in any order, and the first can fill all of the head.
const SECTIONS: [&str; 8] = [
    "metrics",
    "stateofmind",
    "workouts",
    "symptoms",
    "ecg",
    "heartratenotifications",
    "cycletracking",
    "medications",
];

/// A row's own `source` lists whichever devices took part, so it changes from export to export.
const APP: Source<'static> = Source { name: "Health Auto Export", device: Device::Phone };

const NAMES_LISTED: usize = 12;
const LONGEST_NAME: usize = 40;

fn is_export(head: &str) -> bool {
    SECTIONS.iter().any(|section| head.contains(&format!(r#""data":{{"{section}":"#)))
        || (head.contains(r#""metrics":[{"#) && head.contains(r#""units":"#))
        || head.contains(r#""stateofmind":[{"#)
}

struct AutoExport(ImportOptions);

/// What the parts of one file share.
struct Reading<'a> {
    sink: &'a mut Sink,
    clock: Clock,
    mark: Option<DecimalMark>,
}

impl Reader for AutoExport {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let text = document.into_string(&self.0, sink)?;
        let root = Json::parse(&text)?.fields();
        let sections = root.get("data").map_or(root, Json::fields);
        let section = |name| sections.get(name).map(Json::items).unwrap_or_default();
        let mut reading = Reading { sink, clock: Clock::new(&self.0)?, mark: self.0.decimal };

        // Metrics first: they state the offsets that State of Mind leaves out.
        reading.metrics(section("metrics"))?;
        for entry in section("stateofmind") {
            let outcome = reading.mood(&entry.fields());
            or_skip(outcome, reading.sink)?;
        }
        for (name, rows) in sections.iter() {
            if !is_named(name, "metrics") && !is_named(name, "stateofmind") {
                reading.skip_all(&rows.items(), SkipReason::OtherKind);
            }
        }
        reading.clock.end_export(reading.sink);
        Ok(())
    }
}

impl Reading<'_> {
    fn metrics(&mut self, metrics: Vec<Json<'_>>) -> Result<(), Cause> {
        let mut unknown = BTreeSet::new();
        for metric in metrics {
            let fields = metric.fields();
            let name = fields.text("name").unwrap_or_default();
            let unit = folded(&fields.text("units").unwrap_or_default());
            let rows = fields.get("data").map(Json::items).unwrap_or_default();
            match folded(&name).as_str() {
                "stepcount" | "steps" => self.quantities(Measure::STEPS, &unit, &rows)?,
                "heartrate" => self.quantities(Measure::HEART_RATE, &unit, &rows)?,
                "restingheartrate" => self.quantities(Measure::RESTING_HEART_RATE, &unit, &rows)?,
                "sleepanalysis" => self.sleep(&unit, &rows)?,
                _ if rows.is_empty() => {}
                _ => {
                    self.skip_all(&rows, SkipReason::OtherKind);
                    unknown.insert(name.into_owned());
                }
            }
        }
        if !unknown.is_empty() {
            self.sink.warn(&format!(
                "Left out metrics with these names: {}. If one is steps, heart rate or sleep in \
                 another language, set the app to English and export again.",
                listed(unknown)
            ));
        }
        Ok(())
    }

    /// Its kind and labels may be translated, and are not needed.
    fn mood(&mut self, entry: &Fields<'_>) -> Result<(), Fault> {
        let at = written(entry, &["start", "startdate", "date", "end"])?;
        let valence = entry.number(&["valence"], self.mark)?;
        // The app gives moods in UTC wherever they were felt, however that is spelled.
        let basis = if at.basis == Basis::Offset(0) { Basis::Utc } else { at.basis };
        let at = self.clock.place(Written { basis, ..at });
        Ok(self.sink.timed(Measure::MOOD, APP, (at, at), valence * 100.0)?)
    }

    /// A midnight names its date, whatever zone it is written in.
    fn day_named_by(&mut self, time: Written) -> Result<Day, SkipReason> {
        if time.is_midnight() && !matches!(time.basis, Basis::Offset(_)) {
            self.clock.saw(time.second);
            return time.day();
        }
        local_day(self.clock.place(time))
    }

    fn skip_all<T>(&mut self, rows: &[T], reason: SkipReason) {
        rows.iter().for_each(|_| self.sink.skip(reason));
    }
}

fn written(row: &Fields<'_>, names: &[&str]) -> Result<Written, SkipReason> {
    let text = row.any(names).and_then(Json::text);
    text.and_then(|text| Written::parse(&text)).ok_or(SkipReason::UnreadableDate)
}

/// The device or app that a row names, for a row that is one of its samples.
fn named_source(name: &str) -> Source<'_> {
    let device = match name.to_lowercase() {
        name if name.contains("watch") => Device::Watch,
        name if name.contains("phone") => Device::Phone,
        _ => Device::Other,
    };
    Source { name, device }
}

/// Names from a file, with nothing that could be a value or steer a terminal. Those that do not
/// look like the app's own identifiers come first, since they are the likely translations.
fn listed(names: BTreeSet<String>) -> String {
    let mut names = Vec::from_iter(names);
    names.sort_by_key(|name| {
        name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
    });
    let quoted = names.iter().take(NAMES_LISTED).map(|name| {
        let shown = |c: char| if c.is_alphabetic() || " _-'".contains(c) { c } else { '?' };
        format!("\"{}\"", name.chars().take(LONGEST_NAME).map(shown).collect::<String>())
    });
    let list = quoted.collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(NAMES_LISTED) {
        0 => list,
        more => format!("{list} and {more} more"),
    }
}
