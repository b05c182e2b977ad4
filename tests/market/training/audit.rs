//! The auditor recomputes each model, and catches a party or a node that lies about one.

use std::fs;

use twinmarket_audit::{Report, TrainingEvidence};
use twinmarket_model::Model;

use super::*;

fn assert_names(report: &Report, words: &str) {
    let named = report.faults.iter().any(|fault| fault.message.contains(words));
    assert!(!report.ok && named, "{words}: {:?}", report.faults);
}

async fn swap_model(consortium: &Consortium) {
    let swapped = Model::initial(consortium.shape(), Default::default());
    let model = consortium.world.mailbox.put("models", swapped.to_bytes()).await.unwrap();
    consortium
        .act(&consortium.coordinator, Action::CompleteRound { round: 1, model })
        .await
        .unwrap();
}

#[tokio::test]
async fn an_honest_federation_passes() {
    let consortium = Consortium::finished(|_| {}).await;
    let report = consortium.world.audit().await;
    // Created, 3 invited, 3 joined, 2 keys, 2 rounds of 4, finished.
    assert_eq!(
        (report.ok, report.training_entries, report.rounds_recomputed, report.models),
        (true, 18, 2, 1)
    );
    assert_eq!((report.faults, report.notes), (vec![], vec![]));
}

#[tokio::test]
async fn a_swapped_model_is_caught_by_the_auditor_and_by_every_participant() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.report(0..3).await;
    consortium.aggregate().await;
    swap_model(&consortium).await;

    assert_names(
        &consortium.world.audit().await,
        "round 1: its model is not the one that its shares give",
    );
    consortium.coordinate().await;
    assert_eq!(consortium.refusal_of(0).await.fault(), Some(&Fault::ModelSwapped));
    assert_eq!(consortium.blobs(2, "reports").await.len(), 0);
}

#[tokio::test]
async fn a_share_or_list_changed_after_its_commitment_is_caught() {
    let consortium = Consortium::finished(|_| {}).await;
    let (place, tallies) =
        (consortium.place(2, "transcript"), consortium.round(2).await.tallies.map(Option::unwrap));
    let share_of_second = format!("round 2: the share of aggregator {}", consortium.pair()[1]);
    for (hash, words) in [
        (tallies[1].share, &share_of_second[..]),
        (tallies[0].list, "round 2: the list of its reports"),
    ] {
        let file = consortium.file(&place, hash);
        let whole = fs::read(&file).unwrap();
        let mut changed = whole.clone();
        changed[50] ^= 1;
        fs::write(&file, &changed).unwrap();
        // Publishing the changed one under its own name does not help.
        consortium.world.mailbox.put(&place, changed).await.unwrap();
        assert_names(&consortium.world.audit().await, words);
        fs::write(&file, whole).unwrap();
    }
    consortium.world.assert_sound().await;
}

#[tokio::test]
async fn a_round_rewritten_in_the_log_or_in_the_state_is_caught() {
    let consortium = Consortium::finished(|_| {}).await;
    let (world, round) = (&consortium.world, consortium.round(1).await);
    let (tap, market) = Tap::on(world).await;
    let contract = market.federations().await.unwrap();
    for hash in
        [round.model_out.unwrap(), round.tallies[0].unwrap().root, round.tallies[1].unwrap().share]
    {
        tap.rewrite_storage(move |events| events.replace(&hex::encode(hash), &"11".repeat(32)));
        let error = TrainingEvidence::gather(&contract).await.err().unwrap();
        assert!(matches!(error, twinmarket_node_client::Error::BrokenLog(_)), "{error}");
    }

    let honest = TrainingEvidence::gather(&world.federations).await.unwrap();
    let breaches: [(Edit<TrainingEvidence>, &str); 5] = [
        (
            |it| it.records.rounds.get_mut(&(ID, 1)).unwrap().model_out = Some([1; 32]),
            "disagree on round 1",
        ),
        (
            |it| it.records.federations.get_mut(&ID).unwrap().released = 1,
            "disagree on federation 1",
        ),
        (
            |it| it.records.models.get_mut(&ModelId(1)).unwrap().hash = [1; 32],
            "disagree on model 1",
        ),
        (|it| it.entries.insert(13, it.entries[12].clone()), "refused it as RoundClosed"),
        (|it| it.entries[10].event.by = Address([9; 20]), "refused it as NotAggregator"),
    ];
    for (forge, words) in breaches {
        let (mut evidence, mut report) = (honest.clone(), Report::default());
        forge(&mut evidence);
        evidence.verify(&world.mailbox, None, &mut report).await.unwrap();
        assert_names(&report, words);
    }
}

#[tokio::test]
async fn both_aggregators_together_cannot_make_up_a_report() {
    use codec::Encode;

    let consortium = Consortium::started(|_| {}).await;
    let mut members = [0, 1].map(|index| consortium.sites[index].account.id());
    members.sort_by_key(|id| id.address());
    let receipts: Vec<_> = members.iter().map(|id| (id.0, [7_u8; 32], [0_u8; 64])).collect();
    let leaves = members.map(|id| [&id.address().0[..], &[7; 32]].concat().try_into().unwrap());
    let blob = (1_u8, receipts, Vec::<u8>::new(), Vec::<u8>::new()).encode();
    let list =
        consortium.world.mailbox.put(&consortium.place(1, "transcript"), blob).await.unwrap();
    let tally =
        Tally { root: twinmarket_aggregation::merkle_root(leaves), count: 2, list, share: [1; 32] };
    for aggregator in &consortium.aggregators {
        consortium.act(&aggregator.account, Action::PostTally { round: 1, tally }).await.unwrap();
    }
    consortium
        .act(&consortium.coordinator, Action::CompleteRound { round: 1, model: [2; 32] })
        .await
        .unwrap();
    assert_names(
        &consortium.world.audit().await,
        &format!("a report that {} did not send", members[0].address()),
    );
}

#[tokio::test]
async fn each_share_of_a_report_opens_for_its_own_aggregator_alone() {
    use codec::{Decode, Encode};

    let consortium = Consortium::started(|_| {}).await;
    consortium.report([0]).await;
    let blob = fs::read(
        consortium.file(&consortium.place(1, "reports"), consortium.blobs(1, "reports").await[0]),
    )
    .unwrap();
    let (_, context, _, _, body) =
        <(u8, [u8; 32], [u8; 32], [u8; 64], Vec<u8>)>::decode(&mut &blob[..]).unwrap();
    let (_, shares) = <([u8; 16], [Vec<u8>; 2])>::decode(&mut &body[..]).unwrap();
    let binding = (b"twinmarket report", context, consortium.sites[0].account.address()).encode();

    for (side, aggregator) in consortium.aggregators.iter().enumerate() {
        let seed =
            aggregator.vault.read(&aggregator.vault.file_names().unwrap()[0], 1).unwrap().unwrap();
        let key = twinmarket_mailbox::SecretKey::from_seed(&seed.bytes).unwrap();
        assert!(key.open(&binding, &shares[1 - side]).is_none());
        let plain = key.open(&binding, &shares[side]).unwrap();
        let end = &plain[plain.len() - 32..];
        assert!(
            !files_in(consortium.world.dir.path()).iter().any(|(_, bytes)| contains(bytes, end))
        );
    }
}

#[tokio::test]
async fn a_model_swapped_in_the_last_round_is_refused_by_all_who_would_use_it() {
    let consortium = Consortium::started(|config| config.training.rounds = 1).await;
    consortium.report(0..3).await;
    consortium.aggregate().await;
    swap_model(&consortium).await;
    assert_eq!(consortium.coordinate().await, Did::Finished { model: Some(ModelId(1)) });

    assert_eq!(consortium.refusal_of(0).await.fault(), Some(&Fault::ModelSwapped));
    let fetched = consortium.board().audited_model(ModelId(1)).await;
    assert_eq!(fetched.err().unwrap().fault(), Some(&Fault::ModelSwapped));
}

#[tokio::test]
async fn a_strangers_broken_federation_does_not_fail_the_audit_of_another() {
    let consortium = Consortium::finished(|_| {}).await;
    let (world, other) = (&consortium.world, FederationId(2));
    twinmarket_federation::Recorder::start(
        consortium.board(),
        world.stranger.clone(),
        1,
        [0; 32],
        [1; 32],
    )
    .await
    .unwrap();
    let tally = Tally { root: [1; 32], count: 1, list: [2; 32], share: [0; 32] };
    for action in [
        Action::OpenRound { round: 1 },
        Action::PostTally { round: 1, tally },
        Action::CompleteRound { round: 1, model: [3; 32] },
    ] {
        world.federations.act(&world.stranger, other, action).await.unwrap();
    }
    let evidence = TrainingEvidence::gather(&world.federations).await.unwrap();
    for (only, ok) in [(None, false), (Some(other), false), (Some(ID), true)] {
        let mut report = Report::default();
        evidence.verify(&world.mailbox, only, &mut report).await.unwrap();
        assert_eq!(report.ok, ok);
    }
}
