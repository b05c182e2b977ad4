use std::fs;

use tempfile::tempdir;
use tokio::{io::AsyncWriteExt, net::TcpStream};
use twinmarket_mailbox::{Limits, Mailbox, Server};

use crate::support::*;

#[tokio::test]
async fn a_server_behaves_as_a_folder_does() {
    let [served, file, plain] = [(); 3].map(|()| tempdir().unwrap());
    let server = Running::start(served.path(), Limits::default()).await;
    for (mailbox, dir) in [
        (server.mailbox.clone(), served.path()),
        (Mailbox::at(&format!("file://{}", file.path().display())).unwrap(), file.path()),
        (Mailbox::at(plain.path().to_str().unwrap()).unwrap(), plain.path()),
    ] {
        assert!(mailbox.names("place", 0).await.unwrap().hashes.is_empty());
        let abc = mailbox.put("place", b"abc".to_vec()).await.unwrap();
        assert_eq!(mailbox.get("place", abc, 3).await.unwrap().unwrap(), b"abc");
        assert_eq!(mailbox.get("place", abc, 2).await.unwrap(), None);
        assert_eq!(mailbox.get("other", abc, 3).await.unwrap(), None);
        assert!(!mailbox.ensure("place", b"abc").await.unwrap());

        fs::write(dir.join("place").join(name(b"abc")), b"abd").unwrap();
        assert_eq!(mailbox.get("place", abc, 3).await.unwrap(), None);
        assert!(mailbox.ensure("place", b"abc").await.unwrap());
        assert_eq!(mailbox.get("place", abc, u64::MAX).await.unwrap().unwrap(), b"abc");

        let empty = mailbox.put("place", Vec::new()).await.unwrap();
        assert_eq!(mailbox.get("place", empty, 0).await.unwrap().unwrap(), b"");
        mailbox.put("place/deeper", vec![1]).await.unwrap();
        fs::write(dir.join("place/note.txt"), b"").unwrap();
        let names = mailbox.names("place", 4).await.unwrap();
        assert_eq!((names.hashes, names.strays), (vec![abc, empty], 2));
        assert_fails(mailbox.names("place", 3).await, "place is flooded");
    }
}

#[tokio::test]
async fn the_defaults_carry_a_proving_key_and_a_round_of_many_reports() {
    let dir = tempdir().unwrap();
    let place = format!("federations/{}/1/1/reports", name(b"contract"));
    fs::create_dir_all(dir.path().join(&place)).unwrap();
    for report in (0..1100_u32).map(u32::to_le_bytes) {
        fs::write(dir.path().join(&place).join(name(&report)), report).unwrap();
    }
    let server = Running::start(dir.path(), Limits::default()).await;
    let names = server.mailbox.names(&place, 1100).await.unwrap().hashes;
    assert_eq!(names.len(), 1100);
    let reports = names.iter().map(|&report| server.mailbox.get(&place, report, 4));
    assert!(futures::future::try_join_all(reports).await.unwrap().iter().all(Option::is_some));

    let key = b"proving key".repeat(1_050_000);
    let hash = server.mailbox.put("proving-keys", key.clone()).await.unwrap();
    assert!(server.mailbox.get("proving-keys", hash, 256 << 20).await.unwrap() == Some(key));
}

#[tokio::test]
async fn nobody_overwrites_or_deletes_a_blob() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), Limits::default()).await;
    let path = format!("/v1/place/{}", name(b"abc"));
    assert_eq!(server.raw("PUT", &path, "abc").await, 204);
    assert_eq!(server.raw("PUT", &path, "abd").await, 400);
    assert_eq!(server.raw("DELETE", &path, "").await, 405);
    assert_eq!(server.mailbox.get("place", hash(b"abc"), 3).await.unwrap().unwrap(), b"abc");
    assert_eq!(server.uploads(), 0);
}

#[tokio::test]
async fn only_plain_places_that_can_block_no_other_name_are_served() {
    let (outer, abc) = (tempdir().unwrap(), name(b"abc"));
    let dir = outer.path().join("store");
    let server = Running::start(&dir, Limits::default()).await;
    let absolute = outer.path().to_str().unwrap();
    let long = "a".repeat(201);
    let (model, share) = (format!("models/{abc}"), format!("federations/c/1/1/transcript/{abc}"));
    let traversals = ["..", "a/../..", "%2e%2e", "..%5c", absolute, "", "a//b", ".incoming"];
    let others = ["a/b/c/d/e/f/g", &long, &model, &share, "answers", "federations"];
    for place in traversals.into_iter().chain(others) {
        for (method, name) in [("PUT", &*abc), ("GET", &abc), ("GET", "")] {
            let path = format!("/v1/{place}/{name}");
            assert_eq!(server.raw(method, &path, "abc").await, 400, "{method} {path}");
        }
        assert_fails(server.mailbox.put(place, vec![1]).await, "not a place");
    }
    for name in ["..", "abc", &abc.to_uppercase()] {
        assert_eq!(server.raw("PUT", &format!("/v1/place/{name}"), "abc").await, 400);
    }
    // The store, and its lock.
    assert_eq!([outer.path(), &dir].map(|dir| dir.read_dir().unwrap().count()), [1, 1]);
}

#[tokio::test]
async fn a_client_says_when_the_server_is_down_and_carries_on_when_it_is_back() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), Limits::default()).await;
    let (mailbox, address) = (server.mailbox.clone(), server.address);
    let abc = mailbox.put("place", b"abc".to_vec()).await.unwrap();
    server.stop().await;

    // Bound and not listening, so that no other test takes the port meanwhile.
    let port = tokio::net::TcpSocket::new_v4().unwrap();
    port.set_reuseaddr(true).unwrap();
    port.bind(address).unwrap();
    assert_fails(mailbox.get("place", abc, 3).await, "unreachable");
    assert_fails(mailbox.names("place", 3).await, "unreachable");
    assert_fails(mailbox.put("place", vec![1]).await, "unreachable");
    drop(port);

    fs::write(dir.path().join(".incoming/0"), "left by a crash").unwrap();
    let server = Running::start_at(address, dir.path(), Limits::default()).await;
    assert_eq!(mailbox.get("place", abc, 3).await.unwrap().unwrap(), b"abc");
    assert_eq!(server.uploads(), 0);
}

#[tokio::test]
async fn shutdown_finishes_an_upload_under_way() {
    let dir = tempdir().unwrap();
    let server = Running::start(dir.path(), Limits::default()).await;
    let (mut upload, address) = (server.half_upload().await, server.address);
    let stopped = tokio::spawn(server.stop());
    while TcpStream::connect(address).await.is_ok() {}
    upload.write_all(b"c").await.unwrap();
    assert_eq!(status(upload).await, 204);
    stopped.await.unwrap();
    assert_eq!(fs::read(dir.path().join("place").join(name(b"abc"))).unwrap(), b"abc");
}

#[tokio::test]
async fn a_server_needs_its_own_port_and_folder_and_limits_above_zero() {
    let [dir, other] = [(); 2].map(|()| tempdir().unwrap());
    let server = Running::start(dir.path(), Limits::default()).await;
    let bind = async |address, dir, limits| Server::bind(address, dir, limits).await.map(drop);
    assert_fails(bind(any_port(), dir.path(), Limits::default()).await, "another server");
    assert_fails(bind(server.address, other.path(), Limits::default()).await, "cannot listen");
    let no_requests = limits(|it| it.requests_per_second = 0);
    assert_fails(bind(any_port(), other.path(), no_requests).await, "above zero");
}

#[test]
fn a_wrong_location_says_what_is_wrong() {
    for (location, words) in [
        ("gs://bucket", "gs:// is not supported"),
        ("s3://", "s3://BUCKET"),
        ("s3://key:secret@bucket", "s3://BUCKET"),
        ("s3://bucket?secret=1", "s3://BUCKET"),
        ("s3://bucket?region=a/b", "s3://BUCKET"),
        ("s3://bucket?endpoint=ftp://127.0.0.1", "s3://BUCKET"),
        ("s3://bucket/a//b", "s3://BUCKET"),
        ("", "empty"),
        ("file://", "empty"),
        ("http://", "URL is wrong"),
        ("https://user:secret@127.0.0.1", "no user"),
        ("http://127.0.0.1/?query", "no user"),
    ] {
        assert_fails(Mailbox::at(location).map(drop), words);
    }
}
