//! What the client makes of a server that breaks the protocol.

use std::{
    env,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    process::Command,
    sync::mpsc::{Receiver, channel},
    thread,
};

use twinmarket_mailbox::Mailbox;
use twinmarket_test_kit::slow;

use crate::support::*;

const OK: &str = "HTTP/1.1 200 OK\r\n\r\n";

/// Answers each request with `reply`, and then `filler` without end. It gives its URL, and the
/// head of each request.
fn mock(reply: &str, filler: &str) -> (String, Receiver<String>) {
    let listener = TcpListener::bind(any_port()).unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let (reply, filler, (heard, requests)) = (reply.to_owned(), filler.repeat(1000), channel());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            heard
                .send(lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"))
                .ok();
            stream.write_all(reply.as_bytes()).ok();
            while !filler.is_empty() && stream.write_all(filler.as_bytes()).is_ok() {}
        }
    });
    (url, requests)
}

fn liar(reply: &str, filler: &str) -> Mailbox {
    Mailbox::at(&mock(reply, filler).0).unwrap()
}

#[tokio::test]
async fn a_wrong_oversized_or_endless_blob_counts_as_missing() {
    let get = async |reply: &str, filler| liar(reply, filler).get("place", hash(b"abc"), 3).await;
    assert_eq!(get(&format!("{OK}abc"), "").await.unwrap().unwrap(), b"abc");
    assert_eq!(get(&format!("{OK}abd"), "").await.unwrap(), None);
    assert_eq!(get(OK, "abc").await.unwrap(), None);
    let huge = "HTTP/1.1 200 OK\r\nContent-Length: 999999999999\r\n\r\n";
    assert_eq!(get(huge, "").await.unwrap(), None);
    assert_fails(get("HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nab", "").await, "broke off");
    assert_fails(get("HTTP/1.1 200 OK\r\nx: ", "x").await, "broke off");
}

#[tokio::test]
async fn a_listing_is_sorted_and_never_repeated_short_or_endless() {
    let names =
        async |body: &str, filler| liar(&format!("{OK}{body}"), filler).names("place", 5).await;
    let [low, high] = [[1; 32], [2; 32]].map(hex::encode);
    let repeated = names(&format!("{high}\n{low}\n{high}\nend\n"), "").await.unwrap();
    assert_eq!(repeated.hashes, [[1; 32], [2; 32]]);
    for broken in ["", "<html>\nend\n", &format!("{low}\n"), "end\n-\n"] {
        assert_fails(names(broken, "").await, "broken listing");
    }
    assert_fails(names("", "a").await, "broken listing");
    assert_fails(names("", "-\n").await, "flooded");
}

#[slow]
#[tokio::test]
async fn a_silent_server_runs_out_of_time() {
    let silent = TcpListener::bind(any_port()).unwrap();
    let mailbox = Mailbox::at(&format!("http://{}", silent.local_addr().unwrap())).unwrap();
    assert_fails(mailbox.names("place", 1).await, "did not answer in time");
}

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let (elsewhere, requests) = mock(&format!("{OK}end\n"), "");
    let redirect = format!("HTTP/1.1 302 Found\r\nLocation: {elsewhere}/\r\n\r\n");
    assert_fails(liar(&redirect, "").names("place", 1).await, "redirects");
    assert_eq!(requests.try_iter().count(), 0);
}

#[tokio::test]
async fn a_rate_limit_is_retried_a_few_times_under_the_prefix() {
    let (url, requests) = mock("HTTP/1.1 429 Slow\r\nRetry-After: 0\r\n\r\n", "");
    let mailbox = Mailbox::at(&format!("{url}/prefix/")).unwrap();
    assert_fails(mailbox.names("place", 1).await, "limiting the rate");
    let requests: Vec<_> = requests.try_iter().collect();
    assert_eq!(requests.len(), 5);
    assert!(requests[0].starts_with("GET /prefix/v1/place/ HTTP"), "{requests:?}");
}

#[test]
fn a_proxy_in_the_environment_is_not_used_for_loopback() {
    let (proxy, requests) = mock("HTTP/1.1 502 No\r\n\r\n", "");
    let child = Command::new(env::current_exe().unwrap())
        .args(["--exact", "liars::a_redirect_is_not_followed"])
        .env("ALL_PROXY", proxy)
        .env_remove("NO_PROXY")
        .env_remove("no_proxy")
        .output();
    assert!(String::from_utf8_lossy(&child.unwrap().stdout).contains("1 passed"));
    assert_eq!(requests.try_iter().count(), 0);
}

/// The mock is a bucket's endpoint, to which any keys in the environment would go. None is checked.
fn lying_bucket(reply: &str, filler: &str) -> Mailbox {
    Mailbox::at(&format!("s3://bucket?endpoint={}", mock(reply, filler).0)).unwrap()
}

#[tokio::test]
async fn a_bucket_is_read_no_further_than_its_caller_expects() {
    let head = |len: u64| {
        let date = "Last-Modified: Thu, 01 Jan 2026 00:00:00 GMT";
        format!(
            "HTTP/1.1 200 OK\r\nETag: a\r\n{date}\r\nConnection: close\r\nContent-Length: {len}\r\n\r\n"
        )
    };
    let get = async |reply: String, filler| {
        lying_bucket(&reply, filler).get("place", hash(b"abc"), 3).await.unwrap()
    };
    assert_eq!(get(head(3) + "abc", "").await.unwrap(), b"abc");
    assert_eq!(get(head(3) + "abd", "").await, None);
    assert_eq!(get(head(1 << 50), "abc").await, None);
    let endless = lying_bucket(&format!("{OK}<ListBucketResult><Name>"), "x");
    assert_fails(endless.names("place", 10).await, "list response");
}

#[tokio::test]
async fn a_buckets_complaint_is_passed_on_by_its_name_alone() {
    let reply =
        "HTTP/1.1 403 No\r\n\r\n<Code>AccessDenied</Code><Message>call this number</Message>";
    let error = lying_bucket(reply, "").names("place", 10).await.unwrap_err().to_string();
    assert!(error.contains("AccessDenied") && !error.contains("number"), "{error}");
}
