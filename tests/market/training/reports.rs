//! Which reports count, and how the others are named.

use twinmarket_federation::Reason;

use super::{
    forger::{BOUND, Forger},
    *,
};

type Named = ([u8; 32], Option<Address>, Reason);

/// Both aggregators accept `accepted` reports and name the same others, as the published list does.
async fn rejections(consortium: &Consortium, round: u32, accepted: u32) -> Vec<Named> {
    let steps = consortium.aggregate().await;
    let board = consortium.board();
    let roster = board.roster(&board.records().await.unwrap(), ID, round).await.unwrap().unwrap();
    let tallied = Did::Tallied { round, accepted, rejected: roster.rejected().to_vec() };
    assert_eq!(steps.iter().filter(|step| **step == tallied).count(), 2, "{steps:?}");
    assert_eq!(consortium.coordinate().await, Did::Completed { round });
    consortium.world.assert_sound().await;
    roster.rejected().iter().map(|it| (it.blob, it.sender, it.reason)).collect()
}

/// Sites 0 and 1 have reported in round 1.
async fn two_reported() -> Consortium {
    let consortium = Consortium::started(Consortium::without_noise).await;
    consortium.report(0..2).await;
    consortium
}

#[tokio::test]
async fn a_report_at_the_end_of_the_range_counts() {
    let consortium = two_reported().await;
    let (forger, sender) = (Forger::new(&consortium, 1).await, &consortium.sites[2].account);
    forger.send(sender, forger.body(sender, -BOUND, BOUND)).await;
    assert_eq!(rejections(&consortium, 1, 3).await, []);
}

#[tokio::test]
async fn one_past_the_range_is_rejected() {
    let consortium = two_reported().await;
    let (forger, sender) = (Forger::new(&consortium, 1).await, &consortium.sites[2].account);
    let blob = forger.send(sender, forger.body(sender, BOUND + 1, BOUND + 1)).await;
    assert_eq!(
        rejections(&consortium, 1, 2).await,
        [(blob, Some(sender.address()), Reason::OutOfRange)]
    );
}

#[tokio::test]
async fn a_forgery_neither_counts_nor_displaces_the_real_report() {
    let consortium = two_reported().await;
    let (forger, victim) = (Forger::new(&consortium, 1).await, &consortium.sites[2].account);
    let blob = forger
        .post(forger.blob(victim, &consortium.world.stranger, forger.body(victim, 1, BOUND)))
        .await;
    assert_eq!(consortium.aggregate().await, [], "they go on waiting for the victim");

    consortium.report([2]).await;
    assert_eq!(
        rejections(&consortium, 1, 3).await,
        [(blob, Some(victim.address()), Reason::Forged)]
    );
}

#[tokio::test]
async fn a_stranger_and_a_member_who_joined_mid_round_do_not_count() {
    let consortium = Consortium::started(Consortium::without_noise).await;
    let (stranger, latecomer) = (&consortium.world.stranger, &consortium.world.buyer);
    consortium
        .act(&consortium.coordinator, Action::Invite { account: latecomer.address() })
        .await
        .unwrap();
    consortium.act(latecomer, Action::Join).await.unwrap();
    let (forger, mut expected) = (Forger::new(&consortium, 1).await, Vec::new());
    for sender in [stranger, latecomer] {
        let blob = forger.send(sender, forger.body(sender, 1, BOUND)).await;
        expected.push((blob, Some(sender.address()), Reason::NotEnrolled));
    }
    expected.sort();
    consortium.report(0..3).await;
    assert_eq!(rejections(&consortium, 1, 3).await, expected);
}

#[tokio::test]
async fn a_member_with_two_reports_counts_once() {
    let consortium = two_reported().await;
    let (forger, sender) = (Forger::new(&consortium, 1).await, &consortium.sites[2].account);
    let first = forger.send(sender, forger.body(sender, 1, BOUND)).await;
    let second = forger.send(sender, forger.body(sender, 2, BOUND)).await;
    assert_eq!(
        rejections(&consortium, 1, 3).await,
        [(first.max(second), Some(sender.address()), Reason::Repeated)]
    );
}

#[tokio::test]
async fn a_report_replayed_from_an_earlier_round_is_rejected() {
    let consortium = two_reported().await;
    let (forger, sender) = (Forger::new(&consortium, 1).await, &consortium.sites[2].account);
    let old = forger.blob(sender, sender, forger.body(sender, 1, BOUND));
    forger.post(old.clone()).await;
    rejections(&consortium, 1, 3).await;

    consortium.coordinate().await;
    consortium.report(0..2).await;
    let blob = Forger::new(&consortium, 2).await.post(old).await;
    consortium.pass_deadline();
    assert_eq!(
        rejections(&consortium, 2, 2).await,
        [(blob, Some(sender.address()), Reason::Replayed)]
    );
}

#[tokio::test]
async fn a_member_cannot_double_anothers_weight_by_signing_their_shares() {
    let consortium = two_reported().await;
    let [victim, _, copier] = consortium.sites.each_ref().map(|site| &site.account);
    let forger = Forger::new(&consortium, 1).await;
    let blob = forger.send(copier, forger.body(victim, 1, BOUND)).await;
    assert_eq!(
        rejections(&consortium, 1, 2).await,
        [(blob, Some(copier.address()), Reason::Malformed)]
    );
}

#[tokio::test]
async fn a_share_that_only_one_aggregator_can_open_does_not_split_them() {
    let consortium = two_reported().await;
    let (forger, sender) = (Forger::new(&consortium, 1).await, &consortium.sites[2].account);
    let mut body = forger.body(sender, 1, BOUND);
    *body.last_mut().unwrap() ^= 1;
    forger.send(sender, body).await;

    let reasons = consortium.aggregate().await.into_iter().filter_map(|step| match step {
        Did::Tallied { accepted: 2, rejected, .. } => Some(rejected[0].reason),
        _ => None,
    });
    assert_eq!(reasons.collect::<Vec<_>>(), [Reason::OneSided, Reason::Malformed]);
    assert_eq!(consortium.coordinate().await, Did::Completed { round: 1 });
}

#[tokio::test]
async fn rubbish_in_any_place_stops_nothing() {
    let consortium = Consortium::started(Consortium::without_noise).await;
    let mut blob = [0; 32];
    for folder in ["checks", "transcript", "reports"] {
        blob =
            consortium.world.mailbox.put(&consortium.place(1, folder), vec![1; 200]).await.unwrap();
    }
    consortium.report(0..3).await;
    assert_eq!(rejections(&consortium, 1, 3).await, [(blob, None, Reason::Unreadable)]);
}
