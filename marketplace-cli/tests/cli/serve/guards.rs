//! Who is answered, what a request can make the program do, and how it stops.

use std::{
    io::Read,
    net::{TcpListener, TcpStream},
};

use super::server::{Reply, Server};
use crate::home::Home;

const REVOKE: &str = "account=owner&grant=1";

fn grant_state(home: &Home) -> serde_json::Value {
    home.json("consent list 1")[0]["state"].clone()
}

#[test]
fn the_printed_url_opens_the_page_and_every_reply_is_locked_down() {
    let home = Home::empty();
    let (server, other) = (Server::start(&home), Server::start(&home));
    assert!(server.url.starts_with("http://127.0.0.1:"));
    assert!(server.token.len() == 64 && server.token != other.token);

    let get =
        |path: &str| server.send(&format!("GET {path}"), &format!("Host: {}", server.host), "");
    let page = get(&format!("/?token={}", server.token));
    assert!(page.head.contains("text/html") && page.body.contains("<title>twinmarket"));
    let replies = [page, get("/assets/main.js"), server.get("accounts"), get("/"), server.get("x")];
    assert_eq!(replies.each_ref().map(|reply| reply.status), [200, 200, 200, 401, 404]);
    for Reply { head, .. } in replies {
        for header in [
            "content-security-policy: default-src 'none'; script-src 'self';",
            "frame-ancestors 'none'",
            "cache-control: no-store",
            "referrer-policy: no-referrer",
            "x-content-type-options: nosniff",
        ] {
            assert!(head.contains(header), "no {header} in {head}");
        }
        assert!(!["unsafe-", "access-control", "cookie"].iter().any(|it| head.contains(it)));
    }
    get("/assets/../mod.rs").assert_refused(401, "token");
}

#[test]
fn nothing_is_read_or_changed_without_the_token() {
    let home = Home::with_listing();
    let server = Server::start(&home);
    let (host, token) = (format!("Host: {}", server.host), &server.token);
    let last_changed = format!("{}{}", &token[..63], if token.ends_with('0') { 1 } else { 0 });
    for wrong in ["", &token[..63], &last_changed, &format!("{token}0"), "é"] {
        let headers = format!("{host}\nAuthorization: Bearer {wrong}");
        server.send("GET /api/twin?account=owner", &headers, "").assert_refused(401, "token");
        server.send("POST /api/revoke", &headers, REVOKE).assert_refused(401, "token");
        let page = format!("GET /?token={}", wrong.replace('é', "%C3%A9"));
        server.send(&page, &host, "").assert_refused(401, "token");
    }
    // A form or a link cannot set a header, so neither can make a call.
    server
        .send(&format!("POST /api/revoke?token={token}"), &host, REVOKE)
        .assert_refused(401, "token");

    assert_eq!(grant_state(&home), "active");
    assert_eq!(server.post("revoke", REVOKE).json()["state"], "revoked");
}

#[test]
fn the_token_is_no_use_under_another_host_or_from_another_origin() {
    let home = Home::with_listing();
    let server = Server::start(&home);
    let (host, port) = (&server.host, server.host.split_once(':').unwrap().1);
    let bearer = format!("Authorization: Bearer {}", server.token);
    for (headers, blamed) in [
        (String::new(), "Host"),
        (format!("Host: rebound.example:{port}"), "Host"),
        (format!("Host: localhost.example:{port}"), "Host"),
        ("Host: 127.0.0.1".to_owned(), "Host"),
        (format!("Host: {host}\nHost: rebound.example"), "Host"),
        (format!("Host: {host}\nOrigin: http://other.example"), "Origin"),
        (format!("Host: {host}\nOrigin: http://127.0.0.1:1"), "Origin"),
        (format!("Host: {host}\nOrigin: https://{host}"), "Origin"),
        (format!("Host: {host}\nOrigin: null"), "Origin"),
    ] {
        let (headers, page) =
            (format!("{bearer}\n{headers}"), format!("GET /?token={}", server.token));
        for request in ["POST /api/revoke", "GET /assets/main.js", &page] {
            server.send(request, &headers, REVOKE).assert_refused(403, blamed);
        }
    }
    assert_eq!(grant_state(&home), "active");

    let by_name = format!("{bearer}\nHost: localhost:{port}\nOrigin: http://localhost:{port}");
    assert_eq!(server.send("POST /api/revoke", &by_name, REVOKE).json()["state"], "revoked");
}

#[test]
fn a_field_is_a_value_of_its_type_and_never_an_option() {
    let home = Home::with_listing();
    let server = Server::start(&home);
    let quote = "account=buyer&listing=1&kind=mean&metric=steps&purpose=research";
    for (call, fields, words) in [
        ("revoke", "account=owner&grant=--help", "`grant` is not valid"),
        ("revoke", "account=owner&grant=1+--yes", "`grant` is not valid"),
        ("revoke", "account=owner&grant=-1", "`grant` is not valid"),
        ("revoke", "account=owner&grant=99999999999999999999", "`grant` is not valid"),
        ("revoke", "account=owner&grant=%FF%00", "`grant` is not valid"),
        ("revoke", "account=owner&grant=1&grant=2", "given twice"),
        ("revoke", "account=owner&grant=1&home=elsewhere", "no field \"home\""),
        ("revoke", "account=owner", "`grant` is missing"),
        ("revoke", "grant=1", "`account` is missing"),
        ("collect", "account=buyer&order=--version", "`order` is not valid"),
        ("quote", &format!("{quote}&epsilon=9"), "from 0.05 to 8"),
        ("quote", &format!("{quote}&from=2025-02-30"), "a real date"),
        ("quote", &format!("{quote}+--max-price%3D9"), "a purpose is one of"),
    ] {
        server.post(call, fields).assert_refused(400, words);
    }
    server.get("log?federation=--listing%3D1").assert_refused(400, "`federation` is not valid");
    server.get("catalog?sort=owner").assert_refused(400, "sort by price");
    for account in ["--yes", "../accounts/owner", "nobody"] {
        server
            .post("revoke", &format!("account={account}&grant=1"))
            .assert_refused(422, "not unlocked");
    }
    server.post("revoke", "account=buyer&grant=1").assert_refused(422, "NotOwner");
    server
        .post("revoke", &format!("{REVOKE}{}", "&".repeat(5_000)))
        .assert_refused(413, "too long");
    server.get(&format!("revoke?{REVOKE}")).assert_refused(404, "no such");
    assert_eq!(grant_state(&home), "active");
}

#[test]
fn a_port_that_is_taken_is_named() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    let line = format!("serve --port {}", address.port());
    Home::empty().assert_fails(&line, 1, &[&format!("Cannot listen on {address}"), "--port"]);
}

#[test]
fn sigterm_lets_a_change_under_way_finish_and_no_secret_was_logged() {
    let home = Home::with_listing();
    let server = Server::start(&home);
    assert_eq!(server.get("twin?account=owner").json()["days"][1]["steps"], 12_000);
    let _idle = TcpStream::connect(&server.host).unwrap();

    // "100 Continue" shows that the server has taken the request up.
    let headers = server.credentials() + "\nExpect: 100-continue";
    let mut begun = server.begin("POST /api/revoke", &headers, REVOKE.len());
    let mut interim = [0; 25];
    begun.read_exact(&mut interim).unwrap();
    assert_eq!(&interim, b"HTTP/1.1 100 Continue\r\n\r\n");
    server.terminate();

    assert_eq!(Reply::to(begun, REVOKE).json()["state"], "revoked");
    assert_eq!(
        server.last_words(),
        "Open that in a browser, and show it to nobody. Press Ctrl-C to stop.\nStopped.\n"
    );
    assert_eq!(grant_state(&home), "revoked");
}
