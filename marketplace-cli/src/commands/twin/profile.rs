//! `twin profile`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::App;

use crate::shell::Output;

/// Show your date of birth and sex, or state them. What you state stands above every import
#[derive(Args)]
#[command(after_help = "\
Models and a cohort's groups read them from a snapshot, so a listing needs a new one to see a change.

Examples:
  twinmarket twin profile
  twinmarket twin profile --birth-date 1984-06-21 --sex female")]
pub struct Profile {
    /// Such as 1984-06-21, or only 1984-06 or 1984
    #[arg(long, value_name = "DATE")]
    birth_date: Option<String>,
    /// female, male or other
    #[arg(long)]
    sex: Option<String>,
}

impl Profile {
    pub fn run(self, app: &App) -> Result<Output> {
        let person = app.profile(self.birth_date.as_deref(), self.sex.as_deref())?;
        let incident = person.incident.map(|had| if had { "yes" } else { "no" });
        let [birth_date, sex, incident] = [person.birth_date.as_deref(), person.sex, incident]
            .map(|fact| fact.unwrap_or("unknown"));
        let text = format!(
            "Date of birth: {birth_date}\nSex: {sex}\nSelf-harm among the conditions: {incident}"
        );
        Output::new(person, text)
    }
}
