//! Random walks over the market, each on a new chain from a seed of its own.

use std::{collections::BTreeMap, fmt::Debug, thread};

use alloy_primitives::U256;
use rand::{SeedableRng, rngs::StdRng};
use twinmarket_audit::State;
use twinmarket_protocol::{Amount, Event, ListingId, Period, Query, cohort::Action};
use twinmarket_test_kit::slow;

use crate::{
    STEPS_A_WALK,
    call::{Call, Move},
    chain::{self, Limits},
    checks, model,
    moves::Director,
    seeds, setting,
    stage::{Stage, reentry},
};

/// How often each thing has happened, to show that the walks reach it.
type Seen = BTreeMap<String, u64>;

struct Walk<'a> {
    stage: Stage,
    state: State,
    seen: &'a mut Seen,
}

/// Names the walk or the step that a failure belongs to.
struct Blame<T: Debug>(T);

impl<T: Debug> Drop for Blame<T> {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("At {:?}", self.0);
        }
    }
}

/// Adds what happened on the way to `seen`.
fn walk(seed: u64, seen: &mut Seen) {
    let probe_every = setting("PROBE_EVERY", 1);
    let _blame = Blame(format!("SEED={seed}"));
    chain::run(5, |people| {
        let stage = Stage::new(people);
        let mut director = Director::new(StdRng::seed_from_u64(seed), &stage);
        let mut walk = Walk { state: checks::read(&stage), stage, seen };
        for number in 0..STEPS_A_WALK {
            chain::set_clock(director.next_time(&walk.state));
            let step = director.next_move(&walk.stage, &walk.state);
            let _blame = Blame((number, &step));
            walk.take(&step, director.limits());
            if (number + 1).is_multiple_of(probe_every) {
                checks::every_confirmed_order_would_pay(&walk.stage, &walk.state, &mut director);
                checks::every_escrow_has_a_way_out(&walk.stage, &walk.state);
            }
        }
        walk.wind_up();
    });
}

#[test]
fn one_walk_follows_the_model_and_keeps_the_invariants() {
    walk(0, &mut Seen::new());
}

#[slow]
#[test]
fn the_market_follows_its_model_and_keeps_its_invariants() {
    let mut seen = Seen::new();
    seeds().for_each(|seed| walk(seed, &mut seen));

    println!("{seen:#?}");
    for verdict in ["taken", "refused"] {
        assert_eq!(
            seen.keys().filter(|it| it.starts_with(verdict)).count(),
            Call::MESSAGES,
            "{verdict}"
        );
    }
    for rare in [
        "starved",
        "re-entered",
        "unpayable",
        "part of a batch",
        "a batch of several",
        "a month ran out",
        "a figure sold",
        "a history moved",
        "a month renewed",
        "a table's member paid",
        "a report's months given back",
    ] {
        assert!(seen.contains_key(rare), "no walk had this: {rare}");
    }
}

/// Whether a monthly budget is all that stood in the way of a move.
fn lacked_a_month(stage: &Stage, state: &State, step: &Move) -> bool {
    let mut unlimited = state.clone();
    unlimited.monthly_budgets.clear();
    let passes = |state| model::predict(stage, state, step, chain::now()).is_some();
    !passes(state) && passes(&unlimited)
}

impl Walk<'_> {
    fn take(&mut self, step: &Move, limits: Limits) {
        let expected = model::predict(&self.stage, &self.state, step, chain::now());
        let payee = if let Call::Withdraw(account) = step.call { Some(account) } else { None };
        let (purse, logged) = (payee.map(chain::balance), self.stage.log.entries.len());
        let outcome = self.stage.send(step, limits);
        self.stage.log.follow(self.stage.market, &outcome);
        let before = std::mem::replace(&mut self.state, checks::read(&self.stage));

        let is_starved = expected.is_some() && !outcome.succeeded && limits != Limits::FULL;
        assert_eq!(outcome.succeeded, expected.is_some() && !is_starved, "{limits:?}");
        let expected = expected.filter(|_| outcome.succeeded);
        checks::same_records(&self.state, expected.as_ref().unwrap_or(&before), "the model");
        checks::the_balance_is_exactly_what_is_owed(&self.stage, &self.state);
        checks::budgets_hold(&self.state);
        checks::the_log_replays_to_the_state(&self.stage, &self.state);
        let entries = &self.stage.log.entries[logged..];
        entries.iter().for_each(|entry| checks::consent_was_live(&self.state, entry));
        assert_eq!(entries.is_empty(), !outcome.succeeded);
        // A person's purse may have paid this fee, and a contract's never has.
        if let Some(payee) = payee.filter(|it| outcome.succeeded && self.stage.puppets.contains(it))
        {
            assert_eq!(
                chain::balance(payee) - purse.unwrap(),
                U256::from(before.credits[&payee].0)
            );
        }

        let settled = entries.iter().filter(|it| matches!(it.event, Event::Settled { .. })).count();
        let offered = if let Call::Batch(attempts) = &step.call { attempts.len() } else { 0 };
        let is_owed = |account| before.credits.contains_key(&account);
        let verdict = if outcome.succeeded { "taken" } else { "refused" };
        for (what, happened) in [
            (&*format!("{verdict} {}", step.call.name()), !is_starved),
            ("starved", is_starved),
            ("re-entered", outcome.events.iter().any(|it| it.contract == self.stage.puppets[2])),
            (
                "unpayable",
                payee.is_some_and(|it| is_owed(it) && self.stage.unpayable().contains(&it)),
            ),
            ("part of a batch", 0 < settled && settled < offered),
            ("a batch of several", settled > 1),
            ("a month ran out", lacked_a_month(&self.stage, &before, step)),
            ("a figure sold", entries.iter().any(|it| self.sold_a_figure(&it.event))),
            (
                "a history moved",
                outcome.succeeded && matches!(step.call, Call::Move { previous: ListingId(2), .. }),
            ),
            ("a table's member paid", entries.iter().any(|it| self.paid_for_a_table(&it.event))),
            (
                "a report's months given back",
                matches!(step.call, Call::Cohort(..))
                    && self.state.monthly_budgets != before.monthly_budgets
                    && self.state.cohorts == before.cohorts,
            ),
            ("a month renewed", entries.iter().any(|it| self.renewed_by_month(&it.event))),
        ] {
            if happened {
                *self.seen.entry(what.into()).or_default() += 1;
            }
        }
    }

    fn sold_a_figure(&self, event: &Event) -> bool {
        let Event::Settled { order, .. } = event else { return false };
        matches!(self.state.orders[order].offer.query, Query::Figure(_))
    }

    fn paid_for_a_table(&self, event: &Event) -> bool {
        let Event::Cohort { cohort, action: Action::Claim { .. }, .. } = event else {
            return false;
        };
        self.state.roll(*cohort).table.is_some()
    }

    fn renewed_by_month(&self, event: &Event) -> bool {
        let Event::Renewed { subscription, .. } = event else { return false };
        matches!(self.state.subscriptions[subscription].length(), Period::Months(_))
    }

    /// All the money leaves, but for what its owners will not take.
    fn wind_up(&mut self) {
        let take = |walk: &mut Self, step: Move| {
            let _blame = Blame(("the end", &step));
            walk.take(&step, Limits::FULL);
        };
        checks::ways_out(&self.state).into_iter().for_each(|step| take(self, step));
        for account in self.stage.accounts() {
            take(self, Move::free(self.state.status.operator, Call::Withdraw(account)));
        }
        assert_eq!(self.state.status.escrowed, Amount::ZERO);
        assert!(self.state.credits.keys().all(|account| self.stage.unpayable().contains(account)));
        checks::the_auditor_finds_no_fault(&self.stage, &self.state);
        // So it was only re-entry that stopped this call.
        self.stage.insist(&Move::free(self.stage.puppets[2], reentry()));
    }
}
