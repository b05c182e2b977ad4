//! The ledger's contents, the rule that admits a charge, and the two versions of its file.

use std::collections::BTreeMap;

use codec::{Decode, DecodeAll, Encode};
use twinmarket_privacy::DELTA_PER_ANSWER;
use twinmarket_protocol::Budget;

use crate::{Charge, Hides, Limit, Spending, Totals, charge::Loss};

const DEFAULT_CAP: Budget = Budget(1_000);
/// Ten federations at the usual δ. At their usual ε, the default cap on ε allows five.
const DEFAULT_DELTA_CAP: f64 = 1e-4;
/// Ten times 1e-5 must fit in 1e-4, whichever way the sum rounds.
const ROUNDING: f64 = 1e-12;

/// What the cap on ε limits.
#[derive(Clone, Copy, PartialEq, Eq, Encode, Decode)]
enum Kind {
    /// The sum of all charges, as they were made.
    Lifetime,
    /// Each day's and each fact's sum, at full prices.
    Daily,
    /// The sum of all charges, at full prices. Going back to the old ones would give ε back.
    LifetimeAgain,
}

#[derive(Encode, Decode)]
pub(crate) struct Book {
    pub cap: Budget,
    kind: Kind,
    delta_cap_bits: u64,
    losses: BTreeMap<[u8; 32], Loss>,
}

/// The cap, and each charge's ε, the bits of its δ, and what it hides.
type FirstVersion = (Budget, BTreeMap<[u8; 32], (Budget, u64, Hides)>);

impl Default for Book {
    fn default() -> Self {
        Self {
            cap: DEFAULT_CAP,
            kind: Kind::Lifetime,
            delta_cap_bits: DEFAULT_DELTA_CAP.to_bits(),
            losses: BTreeMap::new(),
        }
    }
}

impl Book {
    pub const VERSION: u16 = 2;

    pub fn from_bytes(version: u16, mut bytes: &[u8]) -> Option<Self> {
        if version == Self::VERSION {
            return Self::decode_all(&mut bytes).ok();
        }
        FirstVersion::decode_all(&mut bytes).ok().map(Self::from_first_version)
    }

    /// It had no windows and no cap on δ. It gets a cap that leaves at least as much as is spent.
    fn from_first_version((cap, losses): FirstVersion) -> Self {
        let mut book = Self { cap, ..Self::default() };
        for (id, (epsilon, delta_bits, hides)) in losses {
            let delta = f64::from_bits(delta_bits);
            let charge = Charge::new(id, hides, epsilon, delta);
            // Only training and cohorts have a δ above an answer's.
            let is_gaussian = hides == Hides::Person && delta > DELTA_PER_ANSWER;
            book.enter(&if is_gaussian { charge.against_none() } else { charge });
        }
        let is_roomy = |cap: &f64| 2.0 * book.delta() <= *cap;
        let roomy = [DEFAULT_DELTA_CAP, 1e-3, 1e-2, 1e-1].into_iter().find(is_roomy);
        book.set_delta_cap(roomy.unwrap_or(1.0));
        book
    }

    pub fn set_delta_cap(&mut self, cap: f64) {
        self.delta_cap_bits = cap.to_bits();
    }

    pub fn set_daily(&mut self, is_daily: bool) {
        self.kind = match (is_daily, self.kind) {
            (true, _) => Kind::Daily,
            (false, Kind::Lifetime) => Kind::Lifetime,
            (false, _) => Kind::LifetimeAgain,
        };
    }

    /// Takes in another copy's charges, and of each limit the stricter.
    pub fn absorb(&mut self, other: Self) {
        self.cap = self.cap.min(other.cap);
        self.set_delta_cap(self.delta_cap().min(other.delta_cap()));
        if self.kind != other.kind {
            self.kind = Kind::LifetimeAgain;
        }
        for (id, loss) in other.losses {
            self.losses.entry(id).and_modify(|held| *held = loss.joined(*held)).or_insert(loss);
        }
    }

    pub fn holds(&self, charge: &Charge) -> bool {
        self.losses.get(&charge.id).is_some_and(|held| held.epsilon >= charge.loss().epsilon)
    }

    pub fn holds_against_none(&self, charge: &Charge) -> bool {
        self.losses.get(&charge.id).is_some_and(|held| held.full_price > held.epsilon)
    }

    /// The cap that the charge would pass, if there is one.
    pub fn limit_on(&self, charge: &Charge) -> Option<Limit> {
        let held = self.losses.get(&charge.id);
        let loss = self.joined_with(charge);
        let reads_no_more = |held: &Loss| {
            self.kind != Kind::Daily || held.days.covers(loss.days) && held.facts.covers(loss.facts)
        };
        if self.holds(charge) && held.is_some_and(reads_no_more) {
            return None;
        }

        let others = self.losses.iter().filter(|(id, _)| **id != charge.id).map(|(_, loss)| loss);
        let spent = if self.kind == Kind::Daily {
            let totals = self.totals_of(others);
            let on_facts = loss.facts.iter().map(|fact| totals.on_fact(fact));
            on_facts.fold(totals.on_days(loss.days), Budget::max)
        } else {
            self.sum_of(others)
        };
        // A release with no ε needs the least that there is, so that a spent cap stops it.
        if spent.plus(self.price(&loss).max(Budget(1))) > self.cap {
            return Some(Limit::Epsilon);
        }

        let added = loss.delta() - held.map_or(0.0, Loss::delta);
        let fits = added <= 0.0 || self.delta() + added <= self.delta_cap() * (1.0 + ROUNDING);
        (!fits).then_some(Limit::Delta)
    }

    /// Says whether the book changed.
    pub fn enter(&mut self, charge: &Charge) -> bool {
        let loss = self.joined_with(charge);
        self.losses.insert(charge.id, loss) != Some(loss)
    }

    /// As [`Self::enter`], for what a chain shows. That can be an old charge at its price for a
    /// changed record, which a lifetime cap must not start to count unasked.
    pub fn enter_shown(&mut self, charge: &Charge) -> bool {
        let shown = charge.loss();
        let is_repriced = |held: &&Loss| {
            shown.full_price == shown.epsilon
                && (held.epsilon..=held.full_price).contains(&shown.epsilon)
        };
        match self.losses.get(&charge.id).filter(is_repriced) {
            Some(held) => self.enter(&charge.at(held.epsilon)),
            None => self.enter(charge),
        }
    }

    /// Says whether the book changed.
    pub fn strike_out(&mut self, id: &[u8; 32]) -> bool {
        self.losses.remove(id).is_some()
    }

    pub fn spending(&self) -> Spending {
        let all = || self.losses.values();
        let hiding = |hides| all().filter(move |loss| loss.hides == hides);
        let uncounted = |loss: &Loss| loss.full_price.minus(self.price(loss));
        Spending {
            cap: self.cap,
            is_daily: self.kind == Kind::Daily,
            spent: self.spent_of(all()),
            spent_on_person: self.spent_of(hiding(Hides::Person)),
            uncounted: all().map(uncounted).fold(Budget::ZERO, Budget::plus),
            delta: self.delta(),
            delta_cap: self.delta_cap(),
            answers: self.losses.len(),
            unprotected: hiding(Hides::Nothing).count(),
        }
    }

    pub fn totals(&self) -> Totals {
        self.totals_of(self.losses.values())
    }

    /// A charge that is held already keeps the price at which it was made.
    fn joined_with(&self, charge: &Charge) -> Loss {
        let loss = charge.loss();
        self.losses.get(&charge.id).map_or(loss, |held| {
            let is_held = held.epsilon >= loss.epsilon;
            held.joined(if is_held { Loss { full_price: held.full_price, ..loss } } else { loss })
        })
    }

    fn price(&self, loss: &Loss) -> Budget {
        if self.kind == Kind::Lifetime { loss.epsilon } else { loss.full_price }
    }

    fn spent_of<'a>(&self, losses: impl Iterator<Item = &'a Loss>) -> Budget {
        if self.kind == Kind::Daily { self.totals_of(losses).most() } else { self.sum_of(losses) }
    }

    fn sum_of<'a>(&self, losses: impl Iterator<Item = &'a Loss>) -> Budget {
        losses.map(|loss| self.price(loss)).fold(Budget::ZERO, Budget::plus)
    }

    fn totals_of<'a>(&self, losses: impl Iterator<Item = &'a Loss>) -> Totals {
        Totals::of(losses.map(|loss| (self.price(loss), loss.days, loss.facts)))
    }

    fn delta(&self) -> f64 {
        self.losses.values().fold(0.0, |sum, loss| sum + loss.delta())
    }

    fn delta_cap(&self) -> f64 {
        f64::from_bits(self.delta_cap_bits)
    }
}
