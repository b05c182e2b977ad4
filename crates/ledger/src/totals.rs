//! The ε that each day and each fact has lost.

use std::collections::BTreeMap;

use twinmarket_protocol::{Budget, Coded, Day, Feature, Set, Window};

/// For each day, and each fact without a day, the sum over the releases that could read it.
#[derive(Clone, Debug, Default)]
pub struct Totals {
    /// The total on each day at which it changes, by the day's number.
    days: BTreeMap<u32, Budget>,
    facts: BTreeMap<Feature, Budget>,
    dated: Option<Window>,
}

impl Totals {
    /// The features that belong to no day.
    pub fn facts() -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(|feature| feature.metric().is_none())
    }

    /// It takes one sweep over the windows' ends, however long they are.
    pub(crate) fn of(releases: impl Iterator<Item = (Budget, Window, Set<Feature>)>) -> Self {
        let mut totals = Self::default();
        let mut changes = BTreeMap::<u32, i64>::new();
        for (epsilon, days, facts) in releases {
            *changes.entry(days.first().number()).or_default() += i64::from(epsilon.0);
            *changes.entry(days.last().number() + 1).or_default() -= i64::from(epsilon.0);
            for fact in facts.iter() {
                totals.facts.insert(fact, totals.on_fact(fact).plus(epsilon));
            }
            let first = if days.first() == Day::MIN { days.last() } else { days.first() };
            totals.dated = match totals.dated {
                Some(seen) => Window::new(seen.first().min(first), seen.last().max(days.last())),
                None => Window::new(first, days.last()),
            };
        }
        let mut running = 0;
        for (day, change) in changes {
            running += change;
            totals.days.insert(day, Budget(running.try_into().unwrap_or(u32::MAX)));
        }
        totals
    }

    /// The most that any of these days has lost.
    pub fn on_days(&self, window: Window) -> Budget {
        let first = window.first().number();
        let at_first = self.days.range(..=first).next_back();
        let within = self.days.range(first..=window.last().number());
        at_first.into_iter().chain(within).map(|(_, &total)| total).max().unwrap_or_default()
    }

    /// What age, sex or an incident has lost.
    pub fn on_fact(&self, fact: Feature) -> Budget {
        self.facts.get(&fact).copied().unwrap_or_default()
    }

    /// The days over which the totals can differ. All days before them have one total, and those
    /// after them have lost nothing.
    pub fn dated(&self) -> Option<Window> {
        self.dated
    }

    pub(crate) fn most(&self) -> Budget {
        self.days.values().chain(self.facts.values()).copied().max().unwrap_or_default()
    }
}
