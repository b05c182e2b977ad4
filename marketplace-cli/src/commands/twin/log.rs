//! `twin log`.

use anyhow::{Context as _, Result};
use clap::{ArgGroup, Args};
use jiff::{Timestamp, tz::TimeZone};
use serde_json::json;
use twinmarket_protocol::{Day, Metric};
use twinmarket_twin::mood_of_word;

use crate::{context::Context, shell::Output};

/// Record a mood or a PHQ-9 score by hand. It stands above anything imported for that day
#[derive(Args)]
#[command(group = ArgGroup::new("value").required(true).multiple(true), after_help = "\
Examples:
  twinmarket twin log --mood anxious
  twinmarket twin log --mood -20 --phq9 12 --date 2025-04-03")]
pub struct Log {
    /// From -100 to 100, or a word such as anxious, neutral or happy
    #[arg(long, group = "value", allow_negative_numbers = true, value_parser = mood)]
    mood: Option<i32>,
    /// The questionnaire's total, from 0 to 27
    #[arg(long, group = "value", value_name = "TOTAL", allow_negative_numbers = true)]
    phq9: Option<i32>,
    /// The day [default: today]
    #[arg(long)]
    date: Option<Day>,
}

fn mood(text: &str) -> Result<i32, &'static str> {
    let value = text.parse().ok().or_else(|| mood_of_word(text));
    value
        .ok_or("write a whole number from -100 to 100, or a word such as anxious, neutral or happy")
}

impl Log {
    pub fn run(self, context: &Context) -> Result<Output> {
        let today = || Day::from_date(TimeZone::system().to_datetime(Timestamp::now()).date());
        let day =
            self.date.or_else(today).context("This machine's clock is wrong. Give --date.")?;
        let given = [(Metric::Mood, self.mood), (Metric::Phq9, self.phq9)];
        let values: Vec<_> =
            given.into_iter().filter_map(|(metric, value)| Some((metric, value?))).collect();
        context.twin()?.log(day, &values)?;

        let told: Vec<String> =
            values.iter().map(|(metric, value)| format!("{metric} {value}")).collect();
        Ok(Output::new(
            json!({ "date": day, "mood": self.mood, "phq9": self.phq9 }),
            format!("Recorded {} for {day}.", told.join(" and ")),
        ))
    }
}
