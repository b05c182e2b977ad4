//! Random walks over the federation contract, which holds no money.

use std::collections::BTreeSet;

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_federation::Records;
use twinmarket_protocol::{
    Feature, FederationId, Scalar,
    federation::{Action, Change, Federation, Plan, RoundState, Tally},
};
use twinmarket_test_kit::slow;

use crate::{
    STEPS_A_WALK,
    chain::{self, Limits, Person},
    seeds,
    stage::{FEDERATION, Log},
    stored,
};

#[test]
fn one_walk_keeps_to_its_plans_and_rewrites_nothing() {
    chain::run(5, |people| walk(&people, 0, &mut BTreeSet::new()));
}

#[slow]
#[test]
fn the_federation_contract_spends_no_more_than_its_plans_and_rewrites_nothing() {
    let mut reached = BTreeSet::new();
    let mut models = 0;
    for seed in seeds() {
        let records = chain::run(5, |people| walk(&people, seed, &mut reached));
        models += records.models.len();
    }
    assert!(reached.len() == 5 && models > 0, "the walks reach only {reached:?}");
}

fn walk(people: &[Person], seed: u64, reached: &mut BTreeSet<RoundState>) -> Records {
    let contract = chain::deploy(&people[0], FEDERATION, Vec::new()).created;
    let (random, mut log, mut replayed) =
        (&mut StdRng::seed_from_u64(seed), Log::<Change>::empty(), Records::default());
    for number in 0..STEPS_A_WALK {
        chain::set_clock(chain::now().plus(random.gen_range(0..10)));
        let (person, federation, action) = next_move(people, &replayed, random);
        let change = Change { federation, by: people[person].address, action };
        let place = format!("step {number} of SEED={seed}: {change:?}");
        let mut limits = Limits::FULL;
        if random.gen_ratio(1, 15) {
            limits.ref_time = random.gen_range(0..2_000_000_000);
        }

        let before = replayed.clone();
        let is_allowed = change.apply(&mut before.clone(), chain::now()).is_ok();
        let outcome = chain::send(&people[person], contract, 0, action.to_call(federation), limits);
        assert!(outcome.succeeded == is_allowed || is_allowed && limits != Limits::FULL, "{place}");
        let logged = log.entries.len();
        log.follow(contract, &outcome);
        for entry in &log.entries[logged..] {
            assert_eq!(entry.event, change);
            entry.event.apply(&mut replayed, entry.time).unwrap();
        }

        reached.extend(replayed.rounds.values().map(|round| round.state));

        let (totals, records) = stored::federation(&chain::storage(contract));
        assert_eq!((totals.log, &records), (log.head, &replayed), "{place}");
        assert!(nothing_is_rewritten(&before, &records), "{place}");
        assert!(
            records.federations.iter().all(|(id, it)| keeps_its_plan(&records, *id, it)),
            "{place}"
        );
    }
    replayed
}

fn nothing_is_rewritten(before: &Records, after: &Records) -> bool {
    let keeps = |old: Option<Tally>, new| old.is_none() || old == new;
    before.models.iter().all(|(id, model)| after.models[id] == *model)
        && before.federations.iter().all(|(id, old)| {
            let new = after.federations[id];
            (new.plan, new.coordinator) == (old.plan, old.coordinator)
                && (!old.finished || new == *old)
        })
        && before.rounds.iter().all(|(id, old)| {
            let new = after.rounds[id];
            (old.state.is_open() || new == *old)
                && (0..2).all(|side| keeps(old.tallies[side], new.tallies[side]))
        })
}

fn keeps_its_plan(records: &Records, id: FederationId, federation: &Federation) -> bool {
    let is_released = |state| !matches!(state, RoundState::Collecting | RoundState::Failed);
    let released: Vec<_> = records.rounds_of(id).filter(|(_, it)| is_released(it.state)).collect();
    let both_agree = |tallies: [Option<Tally>; 2]| match tallies {
        [Some(Tally { root, count, .. }), Some(other)] => {
            (root, count) == (other.root, other.count) && count >= federation.plan.min_reports
        }
        _ => false,
    };
    released.len() == federation.released as usize
        && federation.released <= federation.plan.rounds
        && released.iter().all(|(_, round)| both_agree(round.tallies))
}

/// Person 0 coordinates and persons 1 and 2 aggregate, but anyone may try anything.
fn next_move(
    people: &[Person],
    records: &Records,
    random: &mut StdRng,
) -> (usize, FederationId, Action) {
    let latest = records.federations.iter().next_back().filter(|(_, it)| !it.finished);
    let Some((&id, federation)) = latest.filter(|_| !random.gen_ratio(1, 100)) else {
        let plan = Plan {
            aggregators: Some([people[1].address, people[2].address]),
            settings: random.r#gen(),
            features: [Feature::Age].into_iter().collect(),
            rounds: random.gen_range(0..4),
            min_reports: random.gen_range(1..3),
            round_seconds: 20,
            open_to_all: random.gen_ratio(2, 3),
            guarantee: None,
        };
        let id = FederationId(records.federations.len() as u64 + 1);
        return (0, id, Action::Create { plan, model: random.r#gen() });
    };
    let (anyone, aggregator) = (random.gen_range(0..people.len()), random.gen_range(1..3));
    let round = federation.round.saturating_sub(random.gen_ratio(1, 10).into());
    let (account, count) = (people[anyone].address, if random.gen_ratio(1, 8) { 1 } else { 2 });
    let share = [u8::from(count >= federation.plan.min_reports); 32];
    let tally = Tally { root: [random.gen_ratio(1, 10).into(); 32], count, list: [1; 32], share };
    let (person, action) = match random.gen_range(0..40) {
        0..5 => (aggregator, Action::PostKey { key: [random.gen_range(0..9); 32] }),
        5..8 => (0, Action::Invite { account }),
        8..14 => (anyone, Action::Join),
        14 => (0, Action::Remove { account }),
        15..21 => (0, Action::OpenRound { round: round + 1 }),
        21..33 => (aggregator, Action::PostTally { round, tally }),
        33..36 => (0, Action::CompleteRound { round, model: random.r#gen() }),
        36..39 => (0, Action::AbandonRound { round }),
        _ => (0, Action::Finish { commitment: Scalar::from(7) }),
    };
    let id = FederationId(id.0 - u64::from(random.gen_ratio(1, 20)));
    (if random.gen_ratio(1, 10) { anyone } else { person }, id, action)
}
