//! Sleep, as a summary of each night or as its stages.

use std::collections::BTreeSet;

use twinmarket_protocol::Measure;

use super::{APP, Reading, listed, named_source, written};
use crate::{
    Cause, SkipReason,
    formats::shared::{
        clock::local_day,
        json::{Fault, Fields, Json, folded, or_skip},
        totals::{self, Part},
    },
    records::SleepStage,
};

impl Reading<'_> {
    pub(super) fn sleep(&mut self, unit: &str, rows: &[Json<'_>]) -> Result<(), Cause> {
        let (mut nights, mut unknown) = (Vec::new(), BTreeSet::new());
        for row in rows {
            let row = row.fields();
            let name = row.text("value").filter(|name| name.contains(char::is_alphabetic));
            let outcome = match name.map(|name| (stage(&name), name)) {
                Some((Some(stage), _)) => {
                    self.stretch(&row, &["startdate", "start"], &["enddate", "end"], stage)
                }
                Some((None, name)) => {
                    unknown.insert(name.into_owned());
                    Err(SkipReason::UnreadableValue.into())
                }
                None => self.summary(unit, &row, &mut nights),
            };
            or_skip(outcome, self.sink)?;
        }
        if !unknown.is_empty() {
            self.sink.warn(&format!(
                "Left out sleep stages with unknown names, so nights may be too short: {}. Set \
                 the app to English, or have it summarise sleep, and export again.",
                listed(unknown)
            ));
        }
        totals::state(nights, Measure::SLEEP_MINUTES, APP, self.sink)
    }

    fn stretch(
        &mut self,
        row: &Fields<'_>,
        start: &[&str],
        end: &[&str],
        stage: SleepStage,
    ) -> Result<(), Fault> {
        let times = (self.clock.place(written(row, start)?), self.clock.place(written(row, end)?));
        let source = row.text("source").unwrap_or_default();
        Ok(self.sink.sleep(named_source(&source), times, stage)?)
    }

    fn summary(
        &mut self,
        unit: &str,
        row: &Fields<'_>,
        nights: &mut Vec<Part>,
    ) -> Result<(), Fault> {
        let minutes_in_unit = match unit {
            "" | "h" | "hr" | "hrs" | "hour" | "hours" => 60.0,
            "min" | "mins" | "minutes" => 1.0,
            "s" | "sec" | "seconds" => 1.0 / 60.0,
            _ => return Err(SkipReason::UnknownUnit.into()),
        };
        let asleep = self.time_asleep(row)?;
        if asleep == 0.0 {
            // A phone without a watch knows only the time in bed.
            row.get("inbedstart").ok_or(SkipReason::UnreadableValue)?;
            return self.stretch(row, &["inbedstart"], &["inbedend"], SleepStage::InBed);
        }

        let mut moment = |names| written(row, names).map(|time| self.clock.place(time)).ok();
        let (start, end) = (moment(&["sleepstart", "startdate"]), moment(&["sleepend", "enddate"]));
        let day = match end {
            Some(end) => local_day(end)?,
            None => self.day_named_by(written(row, &["date"])?)?,
        };
        let seconds = start.zip(end).map(|(start, end)| start.second..end.second);
        // Whole minutes, as from stages, once the error of a fraction of an hour is rounded away.
        let value = ((asleep * minutes_in_unit * 60.0).round() / 60.0).floor();
        nights.push(Part { day, seconds, value });
        Ok(())
    }

    /// Older versions of the app give no total, and write zero for what they do not know.
    fn time_asleep(&self, row: &Fields<'_>) -> Result<f64, Fault> {
        let amount = |names| row.any(names).map_or(Ok(0.0), |value| value.number(self.mark));
        let total = amount(&["totalsleep", "qty", "value"])?;
        if total != 0.0 {
            return Ok(total);
        }
        let staged = amount(&["core"])? + amount(&["deep"])? + amount(&["rem"])?;
        Ok(staged.max(amount(&["asleep"])?))
    }
}

fn stage(name: &str) -> Option<SleepStage> {
    match folded(name).trim_start_matches("hkcategoryvaluesleepanalysis") {
        "inbed" => Some(SleepStage::InBed),
        "awake" => Some(SleepStage::Awake),
        "core" | "light" | "deep" | "rem" | "unspecified" => Some(SleepStage::Asleep),
        other => other.starts_with("asleep").then_some(SleepStage::Asleep),
    }
}
