//! The owner's health data, on their own machine.

mod backup;
mod budget;
mod erase;
mod risk;
mod sparkline;
mod summary;

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use jiff::{Timestamp, tz::TimeZone};
use serde::Serialize;
use twinmarket_protocol::{Day, Metric};
pub use twinmarket_twin::{
    Condition, DateOrder, DayRecord, DecimalMark, ExportFormat, ImportOptions, ImportReport, Note,
    Person, PullOptions, QualityPart, mood_of_word,
};
use twinmarket_twin::{Timeline, Twin};
use zeroize::Zeroizing;

pub use self::{
    backup::Restored,
    budget::{Caps, DailyBudget, FactBudget, MonthBudget, PrivacyBudget},
    erase::{Erased, Withdrawn},
    risk::{DayRisk, RiskHistory},
    summary::{Coverage, QualityInfo, Summary},
};
use crate::{App, Period, Progress};

/// Values that the owner has recorded by hand.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Logged {
    pub date: Day,
    pub mood: Option<i32>,
    pub phq9: Option<i32>,
}

impl Logged {
    /// Those that were given.
    pub fn values(&self) -> Vec<(Metric, i32)> {
        let given = [(Metric::Mood, self.mood), (Metric::Phq9, self.phq9)];
        given.into_iter().filter_map(|(metric, value)| Some((metric, value?))).collect()
    }
}

impl App {
    /// Merges health files, zips and folders into the twin: all of them or, on any error, none.
    pub fn import(&self, files: &[PathBuf], options: &ImportOptions) -> Result<ImportReport> {
        self.import_into(&self.twin()?, files, options)
    }

    /// Fetches the owner's records from a FHIR server.
    pub fn pull(&self, url: &str, options: &PullOptions) -> Result<ImportReport> {
        let twin = self.twin()?;
        let task = self.busy("Fetching");
        Ok(twin.pull(url, options, &mut |pages| {
            task.update(Progress::Busy(&format!("Fetched {pages} page(s)")));
        })?)
    }

    /// Records a mood or a PHQ-9 total for `date`, or else for today.
    pub fn log_by_hand(
        &self,
        date: Option<Day>,
        mood: Option<i32>,
        phq9: Option<i32>,
    ) -> Result<Logged> {
        ensure!(mood.or(phq9).is_some(), "Give a mood or a PHQ-9 total to record.");
        let today = || Day::from_date(TimeZone::system().to_datetime(Timestamp::now()).date());
        let date = date.or_else(today).context("This machine's clock is wrong. Give --date.")?;
        let logged = Logged { date, mood, phq9 };
        self.twin()?.log(date, &logged.values())?;
        Ok(logged)
    }

    /// The owner's date of birth, sex and incident, once what is given has been recorded.
    pub fn profile(&self, birth_date: Option<&str>, sex: Option<&str>) -> Result<Person> {
        let twin = self.twin()?;
        if birth_date.or(sex).is_some() {
            twin.state_profile(birth_date, sex)?;
        }
        Ok(twin.timeline()?.person())
    }

    /// The days in `period` that have a value.
    pub fn days(&self, period: Period) -> Result<Vec<DayRecord>> {
        let window = period.window()?;
        let is_wanted = |day: &DayRecord| (window.first()..=window.last()).contains(&day.date());
        Ok(self.timeline()?.days().filter(is_wanted).collect())
    }

    /// The twin's diagnoses, which are never for sale.
    pub fn conditions(&self) -> Result<Vec<Condition>> {
        Ok(self.timeline()?.conditions().to_vec())
    }

    /// The twin's notes, which are never for sale.
    pub fn notes(&self) -> Result<Vec<Note>> {
        Ok(self.timeline()?.notes().to_vec())
    }

    /// All that the twin holds, unencrypted.
    pub fn export_twin(&self, format: ExportFormat) -> Result<Zeroizing<Vec<u8>>> {
        let mut bytes = Zeroizing::new(Vec::new());
        self.timeline()?.export(format, &mut *bytes)?;
        Ok(bytes)
    }

    pub(crate) fn import_into(
        &self,
        twin: &Twin,
        files: &[PathBuf],
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let reading = |done, total| Progress::Bytes { task: "Reading", done, total };
        let task = self.begin(reading(0, 0));
        Ok(twin.import(files, options, &mut |done, total| task.update(reading(done, total)))?)
    }

    pub(crate) fn timeline(&self) -> Result<Timeline> {
        Ok(self.twin()?.timeline()?)
    }

    fn twin(&self) -> Result<Twin> {
        self.twin_vault().map(Twin::new)
    }
}
