//! What a twin sends, and is charged, for its ε to hold of a changed record.

use twinmarket_federation::{OptIn, Participant, Privacy, Source, epsilon_after};
use twinmarket_ledger::Ledger;
use twinmarket_model::Example;

use super::*;

/// So large that an update stands out from the noise.
const EPSILON: Budget = Budget(10_000_000);

fn ledger(consortium: &Consortium, index: usize) -> Ledger {
    Ledger::new(consortium.sites[index].vault.clone())
}

fn person(consortium: &Consortium, index: usize) -> Vec<Example> {
    consortium.people(index)[..1].to_vec()
}

fn twin(consortium: &Consortium, index: usize) -> Participant {
    consortium.site(index).training_on(Source::Twin, person(consortium, index))
}

/// Three twins have joined a federation with next to no noise, in which every update is clipped.
async fn of_twins() -> Consortium {
    let consortium = Consortium::planned(|config| {
        config.epsilon = Privacy::Epsilon(EPSILON);
        config.people = Some(3);
        config.training.clip = 0.1;
    });
    let consortium = consortium.await;
    for index in 0..3 {
        ledger(&consortium, index).set_cap(Budget(u32::MAX)).unwrap();
        let opt_in = OptIn { source: Source::Twin, ..consortium.opt_in() };
        twin(&consortium, index).join(opt_in).await.unwrap();
    }
    consortium.aggregate().await;
    consortium
}

/// Runs a round, and gives how far it moved the model, as a share of what whole updates would.
async fn weight_in_round(consortium: &Consortium, number: u32) -> f32 {
    consortium.coordinate().await;
    for index in 0..3 {
        assert!(matches!(twin(consortium, index).step().await.unwrap(), Did::Reported { .. }));
    }
    consortium.aggregate().await;
    assert_eq!(consortium.coordinate().await, Did::Completed { round: number });

    let (round, training) = (consortium.round(number).await, &consortium.config.training);
    let before = consortium.model(round.model_in).await;
    let everyone: Vec<_> = (0..3).flat_map(|index| person(consortium, index)).collect();
    let sum = training.sum_updates(&before, &everyone);
    let whole = training.next_model(&before, &sum, 3, round.step).unwrap();
    let [moved, whole] = [consortium.model(round.model_out.unwrap()).await, whole].map(|after| {
        let pairs = after.parameters().iter().zip(before.parameters());
        pairs.map(|(after, before)| (after - before).powi(2)).sum::<f32>().sqrt()
    });
    moved / whole
}

#[tokio::test]
async fn a_twin_sends_half_its_update_and_is_charged_the_stated_epsilon_under_either_cap() {
    let consortium = of_twins().await;
    ledger(&consortium, 0).set_daily(true).unwrap();
    for round in [1, 2] {
        let weight = weight_in_round(&consortium, round).await;
        assert!((0.48..0.52).contains(&weight), "{weight}");
    }
    let [daily, lifetime] = [0, 1].map(|index| ledger(&consortium, index).spending().unwrap());
    let stated = epsilon_after(&consortium.federation().await.plan.guarantee.unwrap(), 2);
    assert_eq!([daily.spent, lifetime.spent], [stated; 2]);
    assert_eq!(lifetime.uncounted, Budget::ZERO);
}

#[tokio::test]
async fn a_twin_whose_earlier_rounds_may_have_been_whole_finishes_with_zeros() {
    let consortium = of_twins().await;
    weight_in_round(&consortium, 1).await;
    // The chain does not show which release made a report.
    for index in 0..3 {
        consortium.sites[index].vault.remove(Ledger::FILE).unwrap();
        ledger(&consortium, index).set_cap(Budget(u32::MAX)).unwrap();
    }
    let weight = weight_in_round(&consortium, 2).await;
    assert!(weight < 0.03, "{weight}");
    assert!(ledger(&consortium, 0).spending().unwrap().uncounted > EPSILON);
}

#[tokio::test]
async fn training_is_charged_to_every_day_so_far_and_to_the_facts_that_it_reads() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.complete_round().await;
    let shown_by_chain = tempfile::tempdir().unwrap();
    let shown_by_chain = Ledger::new(twinmarket_vault::Vault::ephemeral(shown_by_chain.path()));
    let account = consortium.sites[0].account.address();
    consortium.board().raise_ledger(&shown_by_chain, account).await.unwrap();

    let due = Day::from_number((consortium.round(1).await.deadline.0 / DAY) as u32).unwrap();
    let days = [Day::MIN, due.checked_add(2).unwrap(), due.checked_add(4).unwrap()];
    for ledger in [ledger(&consortium, 0), shown_by_chain] {
        let totals = ledger.totals().unwrap();
        assert_eq!(days.map(|day| totals.on_days(Window::new(day, day).unwrap()).0), [137, 137, 0]);
        let facts = [Feature::Age, Feature::Sex, Feature::Incident];
        assert_eq!(facts.map(|fact| totals.on_fact(fact).0), [137, 0, 0]);
    }
}

#[tokio::test]
async fn a_federation_past_the_cap_on_delta_is_refused_by_name() {
    let consortium = Consortium::planned(|_| {}).await;
    ledger(&consortium, 0).set_delta_cap(1e-6).unwrap();
    let refusal = consortium.site(0).join(consortium.opt_in()).await.unwrap_err();
    assert!(matches!(refusal, Error::OverDeltaCap) && refusal.to_string().contains("--delta-cap"));
    assert_eq!(consortium.federation().await.members, 0);
}
