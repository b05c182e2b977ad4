//! A set of seconds.

use std::{collections::BTreeMap, ops::Range};

/// Runs of seconds that neither overlap nor touch, as a map from start to end.
#[derive(Default)]
pub(super) struct Coverage(BTreeMap<i64, i64>);

impl Coverage {
    pub fn overlaps(&self, seconds: Range<i64>) -> bool {
        self.0.range(..seconds.end).next_back().is_some_and(|(_, &end)| end > seconds.start)
    }

    /// Adds `seconds`, and says how many of them were not yet in the set.
    pub fn claim(&mut self, seconds: Range<i64>) -> i64 {
        let mut unclaimed = seconds.end - seconds.start;
        let mut run = seconds.clone();
        while let Some((&start, &end)) = self.0.range(..=seconds.end).next_back()
            && end >= seconds.start
        {
            unclaimed -= end.min(seconds.end) - start.max(seconds.start);
            run = run.start.min(start)..run.end.max(end);
            self.0.remove(&start);
        }
        self.0.insert(run.start, run.end);
        unclaimed
    }
}
