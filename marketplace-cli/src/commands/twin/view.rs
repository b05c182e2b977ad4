//! `twin days`, `twin conditions` and `twin notes`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    App, Period,
    protocol::{Coded, Day, Measure},
    twin::Note,
};

use crate::shell::Output;

/// Show the twin's values day by day
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket twin days
  twinmarket twin days --from 2025-04-01 --to 2025-04-30 --json")]
pub struct Days {
    /// The first day to show
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// The last day to show
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
}

impl Days {
    pub fn run(self, app: &App) -> Result<Output> {
        let days = app.days(Period { from: self.from, to: self.to })?;
        let is_held = |metric: &&Measure| days.iter().any(|day| day.measured(**metric).is_some());
        let later = Measure::ALL.iter().filter(|metric| metric.metric().is_none()).filter(is_held);
        let later: Vec<_> = later
            .map(|metric| (metric.name().replace('_', " ").to_uppercase(), metric.name()))
            .collect();
        let mut columns = vec![
            ("DATE", "date"),
            ("STEPS", "steps"),
            ("HEART RATE", "heart_rate"),
            ("RESTING", "resting_heart_rate"),
            ("SLEEP (MIN)", "sleep_minutes"),
            ("MOOD", "mood"),
            ("PHQ-9", "phq9"),
        ];
        columns.extend(later.iter().map(|(title, name)| (title.as_str(), *name)));
        Output::table(days, &columns, "No days to show. `twinmarket twin import FILE` adds some.")
    }
}

pub fn conditions(app: &App) -> Result<Output> {
    Output::table(
        app.conditions()?,
        &[
            ("ONSET", "onset"),
            ("STATUS", "status"),
            ("SEVERITY", "severity"),
            ("CODE", "code"),
            ("CONDITION", "display"),
        ],
        "No conditions.",
    )
}

pub fn notes(app: &App) -> Result<Output> {
    let in_words = |note: &Note| {
        let mut text = format!(
            "{}\n{}",
            note.date.map_or("Undated".to_owned(), |day| day.to_string()),
            note.text
        );
        if let Some(translation) = &note.translation {
            text += &format!(
                "\nMachine translation by {}, unchecked:\n{}",
                translation.program, translation.text
            );
        }
        text.replace('\t', " ").replace('\n', "\n  ")
    };
    let notes = app.notes()?;
    let texts: Vec<String> = notes.iter().map(in_words).collect();
    let text = if texts.is_empty() { "No notes.".to_owned() } else { texts.join("\n\n") };
    Output::new(notes, text)
}
