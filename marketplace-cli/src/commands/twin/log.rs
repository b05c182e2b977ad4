//! `twin log`.

use anyhow::Result;
use clap::{ArgGroup, Args};
use twinmarket_app::{App, protocol::Day, twin::mood_of_word};

use crate::shell::Output;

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
    pub fn run(self, app: &App) -> Result<Output> {
        let logged = app.log_by_hand(self.date, self.mood, self.phq9)?;
        let told: Vec<String> =
            logged.values().iter().map(|(metric, value)| format!("{metric} {value}")).collect();
        Output::new(&logged, format!("Recorded {} for {}.", told.join(" and "), logged.date))
    }
}
