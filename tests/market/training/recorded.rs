//! The audit trail of rounds that other software runs.

use twinmarket_federation::{Board, Coordinator, Recorder, fetch_model};

use super::*;

#[tokio::test]
async fn its_models_must_link_up_and_each_call_is_safe_to_repeat() {
    let world = World::importing(None).await;
    let board = Board::new(world.federations.clone(), world.mailbox.clone());
    let recorder =
        Recorder::start(board.clone(), world.operator.clone(), 2, [0; 32], [1; 32]).await.unwrap();
    let joined = world.federations.act(&world.owner, ID, Action::Join).await;
    assert_eq!(joined.unwrap_err().refusal(), Some(Refusal::RecordedOnly));

    assert!(matches!(recorder.open([2; 32]).await, Err(Error::NotLatestModel(ID))));
    for _ in 0..2 {
        assert_eq!(recorder.open([1; 32]).await.unwrap(), 1);
    }
    assert_eq!(recorder.close(Vec::new(), [1; 32]).await.unwrap(), 1);
    assert_eq!(recorder.open([1; 32]).await.unwrap(), 2);
    for _ in 0..2 {
        assert_eq!(recorder.close(vec![[8; 32], [7; 32]], [2; 32]).await.unwrap(), 2);
    }
    let rewritten = recorder.close(vec![[8; 32], [7; 32]], [3; 32]).await;
    assert_eq!(rewritten.unwrap_err().refusal(), Some(Refusal::RoundClosed));
    let roster = board.roster(&board.records().await.unwrap(), ID, 2).await.unwrap().unwrap();
    assert_eq!([7, 8, 9].map(|byte| roster.records(&[byte; 32])), [true, true, false]);

    let for_sale =
        world.federations.act(&world.operator, ID, Action::Finish { commitment: 1.into() }).await;
    assert_eq!(for_sale.unwrap_err().refusal(), Some(Refusal::RecordedOnly));
    Coordinator::new(board, world.operator.clone(), ID).finish().await.unwrap();
    let fetched =
        fetch_model(&world.federations.view().await.unwrap(), &world.mailbox, ModelId(1)).await;
    assert!(matches!(fetched, Err(Error::ModelElsewhere(_))));
    let report = world.audit().await;
    assert!(
        report.ok
            && report.rounds_recomputed == 0
            && report.notes[0].message.contains("cannot be recomputed")
    );
}

#[tokio::test]
async fn a_crash_between_a_tally_and_its_model_does_not_stop_the_trail() {
    let world = World::importing(None).await;
    let board = Board::new(world.federations.clone(), world.mailbox.clone());
    let recorder =
        Recorder::start(board.clone(), world.operator.clone(), 3, [0; 32], [1; 32]).await.unwrap();
    recorder.open([1; 32]).await.unwrap();
    let tally = Tally { root: [1; 32], count: 1, list: [2; 32], share: [0; 32] };
    world
        .federations
        .act(&world.operator, ID, Action::PostTally { round: 1, tally })
        .await
        .unwrap();

    assert_eq!(recorder.open([1; 32]).await.unwrap(), 2);
    let finished = Coordinator::new(board, world.operator.clone(), ID).finish().await.unwrap();
    assert_eq!(finished, Did::Finished { model: None });
}
