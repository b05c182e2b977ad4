//! A spinner or a bar, drawn only on a terminal.

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use twinmarket_app::Progress;

const SPINNER: &str = "{spinner} {msg} ({elapsed})";
const STEPS: &str = "{msg} {wide_bar} {pos}/{len}, {eta} left";
const BYTES: &str = "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left";

#[derive(Default)]
pub struct ProgressLine(Mutex<Option<ProgressBar>>);

impl ProgressLine {
    pub fn show(&self, progress: Progress<'_>) {
        let mut shown = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (template, task, done, total) = match progress {
            Progress::Busy(task) => (SPINNER, task, 0, 0),
            Progress::Steps { task, done, total } => (STEPS, task, done, total),
            Progress::Bytes { task, done, total } => (BYTES, task, done, total),
            _ => return *shown = None,
        };
        let bar = shown.get_or_insert_with(|| new_bar(template));
        if bar.message() != task {
            bar.set_message(task.to_owned());
        }
        bar.set_length(total);
        bar.set_position(done);
    }
}

fn new_bar(template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    if template == SPINNER {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}
