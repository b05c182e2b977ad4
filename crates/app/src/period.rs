//! A run of days as a person gives it.

use anyhow::{Context as _, Result};
use twinmarket_protocol::{Day, Window};

/// A first and a last day, either of which may be left open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Period {
    pub from: Option<Day>,
    pub to: Option<Day>,
}

impl Period {
    /// Its days, with an open end going as far as the calendar does.
    pub fn window(self) -> Result<Window> {
        let (from, to) = (self.from.unwrap_or(Day::MIN), self.to.unwrap_or(Day::MAX));
        Window::new(from, to)
            .with_context(|| format!("--from {from} is after --to {to}. Swap them."))
    }
}
