//! A round from start to end, with parties that drop out or are killed.

use std::fs;

use twinmarket_federation::Coordinator;

use super::*;

async fn includes(consortium: &Consortium, round: u32) -> [bool; 3] {
    let board = consortium.board();
    let roster = board.roster(&board.records().await.unwrap(), ID, round).await.unwrap().unwrap();
    consortium.sites.each_ref().map(|site| roster.includes(site.account.address()))
}

/// How far round 1's model is from what these sites' updates give in the clear.
async fn distance_from_plain_training(consortium: &Consortium, sites: &[usize]) -> Vec<f32> {
    let (round, config) = (consortium.round(1).await, &consortium.config);
    let before = consortium.model(round.model_in).await;
    let everyone: Vec<_> = sites.iter().flat_map(|&site| consortium.people(site)).collect();
    let sum = config.training.sum_updates(&before, &everyone);
    let plain = config.training.next_model(&before, &sum, config.people.unwrap(), 0).unwrap();
    assert_ne!(plain, before);
    let after = consortium.model(round.model_out.unwrap()).await;
    after.parameters().iter().zip(plain.parameters()).map(|(ours, theirs)| ours - theirs).collect()
}

#[tokio::test]
async fn with_no_noise_a_round_gives_what_training_in_the_clear_does() {
    let consortium = Consortium::started(Consortium::without_noise).await;
    consortium.complete_round().await;
    assert!(
        distance_from_plain_training(&consortium, &[0, 1, 2]).await.iter().all(|it| *it == 0.0)
    );
    assert_eq!(includes(&consortium, 1).await, [true; 3]);
}

#[tokio::test]
async fn each_aggregator_adds_the_noise_that_epsilon_calls_for() {
    let consortium = Consortium::started(|config| config.hidden = 400).await;
    consortium.complete_round().await;
    let noise = distance_from_plain_training(&consortium, &[0, 1, 2]).await;
    let variance = noise.iter().map(|it| f64::from(*it).powi(2)).sum::<f64>() / noise.len() as f64;

    // OpenDP takes ρ = 0.1083 to ε = 2 at δ = 1e-5, and a round's ρ is clip² / 2σ².
    let training = &consortium.config.training;
    let one_aggregator = training.clip.powi(2) * f64::from(training.rounds) / (2.0 * 0.1083);
    let expected = 2.0 * one_aggregator * (training.learning_rate / 5_000.0).powi(2);
    // Over 2,002 draws the ratio has a standard deviation of 0.032.
    assert!((0.82..1.18).contains(&(variance / expected)), "{}", variance / expected);
}

#[tokio::test]
async fn a_dropout_delays_a_round_until_its_deadline_and_can_tell_that_it_is_left_out() {
    let consortium = Consortium::started(Consortium::without_noise).await;
    consortium.report([0, 2]).await;
    assert_eq!(consortium.aggregate().await, []);

    consortium.pass_deadline();
    consortium.aggregate().await;
    assert_eq!(consortium.coordinate().await, Did::Completed { round: 1 });
    assert!(distance_from_plain_training(&consortium, &[0, 2]).await.iter().all(|it| *it == 0.0));
    assert_eq!(includes(&consortium, 1).await, [true, false, true]);

    consortium.coordinate().await;
    consortium.complete_round().await;
    assert_eq!(includes(&consortium, 2).await, [true; 3]);
}

#[tokio::test]
async fn with_too_few_reports_nothing_is_released_and_the_round_is_run_again() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.report([0]).await;
    let after_one_round = consortium.spent_by(0);
    consortium.pass_deadline();
    consortium.aggregate().await;

    let round = consortium.round(1).await;
    assert_eq!((round.state, consortium.federation().await.rho_spent()), (RoundState::Failed, 0));
    assert_eq!(consortium.blobs(1, "transcript").await, [round.tallies[0].unwrap().list]);

    assert_eq!(consortium.coordinate().await, Did::Opened { round: 2 });
    consortium.complete_round().await;
    assert_eq!(consortium.spent_by(0), after_one_round);
    consortium.world.assert_sound().await;
}

#[tokio::test]
async fn no_share_is_revealed_until_both_have_committed_to_the_same_reports() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.report(0..3).await;
    for index in [0, 1, 0, 0] {
        consortium.aggregator(index).step().await.unwrap();
    }
    let honest = consortium.round(1).await.tallies[0].unwrap();
    assert_eq!(consortium.blobs(1, "transcript").await, [honest.list]);

    let tally = Tally { root: [1; 32], ..honest };
    consortium
        .act(&consortium.aggregators[1].account, Action::PostTally { round: 1, tally })
        .await
        .unwrap();
    assert_eq!(consortium.aggregate().await, []);
    assert_eq!(consortium.round(1).await.state, RoundState::Failed);
    assert_eq!(consortium.blobs(1, "transcript").await, [honest.list]);
}

#[tokio::test]
async fn a_withheld_share_spends_the_round_and_training_goes_on() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.report(0..3).await;
    for index in [0, 1, 0, 1, 0] {
        consortium.aggregator(index).step().await.unwrap();
    }
    assert!(consortium.coordinate().await.to_string().contains(&consortium.pair()[1].to_string()));

    consortium.pass_deadline();
    consortium.pass_deadline();
    assert_eq!(consortium.coordinate().await, Did::Abandoned { round: 1 });
    assert_eq!(consortium.coordinate().await, Did::Opened { round: 2 });
    consortium.complete_round().await;
    assert_eq!(consortium.coordinate().await, Did::Finished { model: Some(ModelId(1)) });
    assert_eq!(consortium.spent_by(0), of("2"));
    let report = consortium.world.audit().await;
    assert!(report.ok && report.notes[0].message.contains("spent privacy and gave no model"));
}

/// Losing a blob is what a kill between storing a stage and sending it leaves behind.
#[tokio::test]
async fn a_party_killed_before_it_sends_sends_the_same_bytes_later() {
    let consortium = Consortium::started(|_| {}).await;
    let lose = async |folder: &str| {
        let blobs = consortium.blobs(1, folder).await;
        blobs.iter().for_each(|blob| {
            fs::remove_file(consortium.file(&consortium.place(1, folder), *blob)).unwrap()
        });
        blobs
    };
    consortium.report(0..3).await;
    let (reports, spent) = (lose("reports").await, consortium.spent_by(0));
    consortium.report(0..3).await;
    assert_eq!((consortium.blobs(1, "reports").await, consortium.spent_by(0)), (reports, spent));

    consortium.aggregator(0).step().await.unwrap();
    let checks = lose("checks").await;
    consortium.aggregator(0).step().await.unwrap();
    assert_eq!(consortium.blobs(1, "checks").await, checks);

    // The tally is worked out and stored, and its transaction never lands.
    consortium.aggregator(1).step().await.unwrap();
    let (tap, market) = Tap::on(&consortium.world).await;
    let board = twinmarket_federation::Board::new(
        market.federations().await.unwrap(),
        consortium.world.mailbox.clone(),
    );
    let party = &consortium.aggregators[0];
    tap.drop_transactions();
    let mut cut_off = twinmarket_federation::Aggregator::new(
        board,
        party.account.clone(),
        party.vault.clone(),
        ID,
    );
    assert!(cut_off.step().await.unwrap_err().may_pass());

    consortium.aggregate().await;
    let share = consortium.round(1).await.tallies[0].unwrap().share;
    assert!(tap.heard_bytes(&share), "the noise was drawn again");
    assert_eq!(consortium.coordinate().await, Did::Completed { round: 1 });
}

#[tokio::test]
async fn the_aggregators_put_back_a_transcript_that_the_mailbox_lost() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.complete_round().await;
    consortium.coordinate().await;
    fs::remove_dir_all(
        consortium.file(&consortium.place(1, "transcript"), [0; 32]).parent().unwrap(),
    )
    .unwrap();
    assert_eq!(consortium.refusal_of(0).await.fault(), Some(&Fault::RosterMissing));
    consortium.aggregate().await;
    consortium.complete_round().await;
}

#[tokio::test]
async fn a_coordinator_stops_after_three_rounds_in_a_row_fail() {
    let consortium = Consortium::started(|_| {}).await;
    let mut coordinator = Coordinator::new(consortium.board(), consortium.coordinator.clone(), ID);
    for round in 2..=5 {
        consortium.pass_deadline();
        consortium.aggregate().await;
        match coordinator.step().await {
            Ok(step) => assert!(round < 5 && step == Did::Opened { round }),
            Err(error) => assert!(round == 5 && matches!(error, Error::KeepsFailing(ID))),
        }
    }
}

#[tokio::test]
async fn an_aggregator_keeps_no_secret_once_the_federation_ends() {
    let consortium = Consortium::finished(|_| {}).await;
    let vault = &consortium.aggregators[0].vault;
    assert_eq!(vault.file_names().unwrap().len(), 4);
    consortium.aggregator(0).step().await.unwrap();
    assert_eq!(vault.file_names().unwrap(), [] as [String; 0]);
}
