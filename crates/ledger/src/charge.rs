//! What one release costs, and what it could read.

use codec::{Decode, Encode};
use twinmarket_privacy::epsilon_for_changed_record;
use twinmarket_protocol::{Budget, Day, Feature, Set, Timestamp, Window};

use crate::Totals;

/// A twin takes in records from up to two days ahead, and their zone can add a third.
const DAYS_AHEAD: u64 = 3;

/// What a release hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Hides {
    /// Any one day.
    Day,
    /// The person as a whole.
    Person,
    /// Nothing: it has no guarantee.
    Nothing,
}

/// The privacy cost of one order or cohort, or of one federation so far.
#[derive(Clone, Copy)]
pub struct Charge {
    pub(crate) id: [u8; 32],
    hides: Hides,
    epsilon: Budget,
    full_price: Budget,
    delta: f64,
    days: Option<Window>,
    facts: Option<Set<Feature>>,
}

impl Charge {
    /// A loss of (ε, δ). Of several charges with one `id`, only the largest counts.
    ///
    /// Until it is told what the release could read, it counts on every day so far and, unless it
    /// hides only a day, on every fact.
    pub fn new(id: [u8; 32], hides: Hides, epsilon: Budget, delta: f64) -> Self {
        Self { id, hides, epsilon, full_price: epsilon, delta, days: None, facts: None }
    }

    /// A release that no ε describes. It is counted apart, and a spent cap stops it too.
    pub fn unprotected(id: [u8; 32]) -> Self {
        Self::new(id, Hides::Nothing, Budget::ZERO, 0.0)
    }

    /// The same, for a release that could read only these days, and no fact but those given to
    /// [`Self::on_facts`]. The window must be public, or a refusal would tell of it.
    #[must_use]
    pub fn on_days(self, window: Window) -> Self {
        Self { days: Some(window), ..self }
    }

    /// The same, for a release that could read any day that a twin can hold at `time`.
    #[must_use]
    pub fn on_days_until(self, time: Timestamp) -> Self {
        self.on_days(days_until(time))
    }

    /// The same, for a release that could read these facts without a day: age, sex or an incident.
    /// Other features are means of days, and are passed over.
    #[must_use]
    pub fn on_facts(self, features: Set<Feature>) -> Self {
        Self {
            facts: Some(Totals::facts().filter(|&fact| features.contains(fact)).collect()),
            ..self
        }
    }

    /// The same, for Gaussian noise that may have been sized for a person's data against none, as
    /// in release 0.1.0. A cap that has ever been daily counts it at its price for a changed record.
    #[doc(hidden)]
    #[must_use]
    pub fn against_none(self) -> Self {
        Self { full_price: epsilon_for_changed_record(self.epsilon, self.delta), ..self }
    }

    /// Its ε for a changed record.
    #[doc(hidden)]
    pub fn full_price(&self) -> Budget {
        self.full_price
    }

    /// What tells it from other charges.
    pub fn id(&self) -> [u8; 32] {
        self.id
    }

    pub(crate) fn at(self, epsilon: Budget) -> Self {
        Self { epsilon, ..self }
    }

    pub(crate) fn loss(&self) -> Loss {
        let reads_any_fact = self.days.is_none() && self.hides != Hides::Day;
        let unnamed_facts = || if reads_any_fact { Totals::facts().collect() } else { Set::EMPTY };
        Loss {
            epsilon: self.epsilon,
            full_price: self.full_price,
            delta_bits: self.delta.to_bits(),
            hides: self.hides,
            days: self.days.unwrap_or_else(|| days_until(now())),
            facts: self.facts.unwrap_or_else(unnamed_facts),
            is_window_known: self.days.is_some(),
        }
    }
}

/// A charge as the ledger keeps it.
#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub(crate) struct Loss {
    pub epsilon: Budget,
    /// Its ε for a changed record, which is more if it was charged for data against none.
    pub full_price: Budget,
    pub delta_bits: u64,
    pub hides: Hides,
    pub days: Window,
    pub facts: Set<Feature>,
    pub is_window_known: bool,
}

impl Loss {
    pub fn delta(&self) -> f64 {
        f64::from_bits(self.delta_bits)
    }

    /// One loss that stands for both of these accounts of a release.
    pub fn joined(self, other: Self) -> Self {
        let rank = |loss: &Self| (loss.epsilon, loss.is_window_known);
        let (larger, smaller) =
            if rank(&other) > rank(&self) { (other, self) } else { (self, other) };
        let joined = Self { full_price: larger.full_price.max(smaller.full_price), ..larger };
        // The larger stands for all that the smaller does, and so has no need of its guess.
        if !smaller.is_window_known {
            return joined;
        }
        let first = larger.days.first().min(smaller.days.first());
        let last = larger.days.last().max(smaller.days.last());
        Self {
            days: Window::new(first, last).unwrap_or(larger.days),
            facts: larger.facts.iter().chain(smaller.facts.iter()).collect(),
            ..joined
        }
    }
}

fn days_until(time: Timestamp) -> Window {
    let last = u32::try_from(time.0 / Timestamp::DAY + DAYS_AHEAD).ok().and_then(Day::from_number);
    Window::new(Day::MIN, last.unwrap_or(Day::MAX)).expect("no day is before the first")
}

fn now() -> Timestamp {
    Timestamp(std::time::UNIX_EPOCH.elapsed().map_or(u64::MAX, |since| since.as_secs()))
}
