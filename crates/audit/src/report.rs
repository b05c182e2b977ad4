//! What an audit finds.

use std::fmt;

use serde::Serialize;
use twinmarket_protocol::Amount;

/// Something that an auditor should know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The market's entry that it is about, if it is about one.
    pub sequence: Option<u64>,
    /// What was found.
    pub message: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sequence {
            Some(sequence) => write!(f, "entry {sequence}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// The verdict on a market.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether there is no fault.
    pub ok: bool,
    /// How many of the market's entries were replayed.
    pub entries: u64,
    /// How many sales there are. The proof of each was verified again.
    pub sales: u64,
    /// What buyers paid for them.
    pub volume: Amount,
    /// How many of the federation contract's entries were replayed.
    pub training_entries: u64,
    /// How many rounds' models were recomputed from their shares.
    pub rounds_recomputed: u64,
    /// How many registered models were checked against their files.
    pub models: u64,
    /// Breaches of the rules.
    pub faults: Vec<Finding>,
    /// Things that the rules allow and that deserve a look.
    pub notes: Vec<Finding>,
}

impl Default for Report {
    fn default() -> Self {
        Self {
            ok: true,
            entries: 0,
            sales: 0,
            volume: Amount::ZERO,
            training_entries: 0,
            rounds_recomputed: 0,
            models: 0,
            faults: Vec::new(),
            notes: Vec::new(),
        }
    }
}

impl Report {
    /// The verdict on a market whose log could not be read whole.
    pub fn broken(reason: impl fmt::Display) -> Self {
        let mut report = Self::default();
        report.fault(None, reason);
        report
    }

    pub(crate) fn fault(&mut self, sequence: Option<u64>, message: impl fmt::Display) {
        self.ok = false;
        self.faults.push(Finding { sequence, message: message.to_string() });
    }

    pub(crate) fn note(&mut self, sequence: Option<u64>, message: impl fmt::Display) {
        self.notes.push(Finding { sequence, message: message.to_string() });
    }
}
