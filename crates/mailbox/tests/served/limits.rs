use std::fs;

use tempfile::tempdir;
use twinmarket_mailbox::Limits;
use twinmarket_test_kit::slow;

use crate::support::*;

/// One small blob in one folder.
fn room_for_one() -> Limits {
    limits(|it| it.max_total = 2 * 4096)
}

#[tokio::test]
async fn a_blob_over_the_limit_or_of_unknown_length_is_refused() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), limits(|it| it.max_blob = 100)).await;
    server.mailbox.put("place", vec![0; 100]).await.unwrap();
    for len in [101, 16_000, 4_000_000] {
        assert_fails(server.mailbox.put("place", vec![0; len]).await, "--max-blob");
    }
    let name = name(b"abc");
    let chunked = format!("PUT /v1/place/{name} HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n");
    assert_eq!(status(server.send(&chunked).await).await, 411);
    assert_eq!(server.mailbox.names("place", 9).await.unwrap().hashes.len(), 1);
}

#[tokio::test]
async fn a_full_mailbox_stays_full_after_a_restart_and_can_still_be_healed() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), room_for_one()).await;
    let abc = server.mailbox.put("place", b"abc".to_vec()).await.unwrap();
    assert_fails(server.mailbox.put("place", vec![1]).await, "is full");
    server.stop().await;

    let server = Running::start(dir.path(), room_for_one()).await;
    assert_fails(server.mailbox.put("other", vec![1]).await, "is full");
    fs::write(dir.path().join("place").join(name(b"abc")), b"a").unwrap();
    assert!(server.mailbox.ensure("place", b"abc").await.unwrap());
    assert_eq!(server.mailbox.get("place", abc, 3).await.unwrap().unwrap(), b"abc");
}

#[tokio::test]
async fn neither_one_address_nor_one_place_takes_the_whole_store() {
    let dir = tempdir().unwrap();
    let small = limits(|it| (it.max_blob, it.max_total) = (100_000, 1_000_000));
    let server = Running::start(dir.path(), small.clone()).await;
    // A blob that is put again costs nothing more.
    for byte in [1, 1, 1, 2] {
        server.mailbox.put("place", vec![byte; 100_000]).await.unwrap();
    }
    assert_fails(server.mailbox.put("other", vec![3; 100_000]).await, "its share");
    server.stop().await;

    // A restart forgets addresses, which leaves only the place's share in force.
    let server = Running::start(dir.path(), small).await;
    assert_fails(server.mailbox.put("place", vec![3; 100_000]).await, "its share");
    server.mailbox.put("other", vec![3; 100_000]).await.unwrap();
}

#[slow]
#[tokio::test]
async fn an_upload_holds_room_until_it_stalls_breaks_off_or_proves_wrong() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), room_for_one()).await;
    let stalled = server.half_upload().await;
    assert_fails(server.mailbox.put("other", vec![1]).await, "is full");
    assert_eq!(status(stalled).await, 408);

    drop(server.half_upload().await);
    until(|| server.uploads() == 0).await;
    assert_eq!(server.raw("PUT", &format!("/v1/place/{}", name(b"abc")), "abd").await, 400);
    server.mailbox.put("other", vec![1]).await.unwrap();
}

#[tokio::test]
async fn requests_over_the_rate_are_refused_and_the_client_waits_its_turn() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), limits(|it| it.requests_per_second = 1)).await;
    let burst = futures::future::join_all((0..30).map(|_| server.raw("GET", "/v1/place/", "")));
    let statuses = burst.await;
    assert!(statuses.contains(&200) && statuses.contains(&429), "{statuses:?}");
    let waiting = tokio::spawn(async move { server.mailbox.ensure("place", b"abc").await });
    assert!(waiting.await.unwrap().unwrap());
}
