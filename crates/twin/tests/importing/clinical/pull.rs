//! Pulling from servers that the tests start on loopback.

use codec::Encode;
use serde_json::{Value, json};
use twinmarket_protocol::Metric::HeartRate;
use twinmarket_twin::{ImportReport, PullOptions};

use super::{
    resources::*,
    server::{Server, ok, reply},
};
use crate::support::Scratch;

const TOKEN: &str = "token-for-this-test";
/// The server's clock less the overlap of five minutes.
const SINCE: &str = "_lastUpdated=ge2025-06-01T11%3A55%3A00Z";

fn pull_with(
    scratch: &Scratch,
    url: &str,
    choose: fn(&mut PullOptions),
) -> Result<ImportReport, String> {
    let mut options = PullOptions::default();
    options.token = Some(TOKEN.to_owned().into());
    choose(&mut options);
    let outcome = scratch.twin.pull(url, &options, &mut |_| {});
    assert!(!format!("{outcome:?} {options:?}").contains(TOKEN));
    outcome.map_err(|error| error.to_string())
}

fn pull(scratch: &Scratch, server: &Server, path: &str) -> Result<ImportReport, String> {
    pull_with(scratch, &format!("{}{path}", server.url), |_| {})
}

fn page(resource: Value, next: &str) -> String {
    ok(with(bundle([resource]), json!({"link": [{"relation": "next", "url": next}]})))
}

/// One patient with a condition and two pages of readings, the first of which is later withdrawn.
fn clinic(target: &str) -> String {
    let is_later = target.contains("_lastUpdated");
    match target.split('?').next().unwrap_or_default() {
        "/r4/Patient" => ok(bundle([patient("p", "1980-01-01")])),
        "/r4/Patient/p" => ok(patient("p", "1980-01-01")),
        "/r4/Condition" if is_later => ok(bundle([])),
        "/r4/Condition" => ok(bundle([asthma("2011", "active")])),
        "/r4/Observation" if is_later => {
            ok(bundle([with(pulse("a", 80), json!({"status": "entered-in-error"}))]))
        }
        "/r4/Observation" => page(pulse("a", 80), "/r4/more"),
        "/r4/more" => ok(bundle([pulse("b", 60)])),
        _ => reply(404, "", ""),
    }
}

#[test]
fn a_base_or_a_patient_gives_the_whole_record() {
    let server = Server::start(clinic);
    for path in ["/r4", "/r4/", "/r4/Patient/p", "/r4/Patient?identifier=77"] {
        let scratch = Scratch::new();
        let report = pull(&scratch, &server, path).unwrap();
        assert_eq!(scratch.series(HeartRate), "2025-04-03 70");
        assert_eq!(listed(&scratch.timeline()), ["195967001 2011 active"]);
        assert!(warnings(&report).contains("QuestionnaireResponse"));
        assert!(server.requests().iter().all(|head| head.contains(&format!("Bearer {TOKEN}"))));
        assert!(!String::from_utf8_lossy(&scratch.plain_bytes()).contains(TOKEN));
    }
}

#[test]
fn a_later_pull_asks_for_what_changed_by_the_servers_clock() {
    let (server, scratch) = (Server::start(clinic), Scratch::new());
    let narrowed = || server.requests().iter().filter(|head| head.contains(SINCE)).count();
    let (url, mut pages) = (format!("{}/r4/Patient/p", server.url), Vec::new());
    scratch.twin.pull(&url, &PullOptions::default(), &mut |count| pages.push(count)).unwrap();
    assert_eq!((pages, narrowed()), (vec![1, 2, 3, 4], 0));

    assert!(pull(&scratch, &server, "/r4").unwrap().changed);
    assert_eq!((scratch.series(HeartRate).as_str(), narrowed()), ("2025-04-03 60", 2));

    assert!(!pull_with(&scratch, &url, |options| options.full = true).unwrap().changed);
    assert_eq!((scratch.series(HeartRate).as_str(), narrowed()), ("2025-04-03 60", 0));
}

#[test]
fn a_server_that_cannot_filter_by_time_is_read_in_full() {
    let server =
        Server::start(
            |target| if target.contains(SINCE) { reply(400, "", "") } else { clinic(target) },
        );
    let scratch = Scratch::new();
    let merged = || {
        pull(&scratch, &server, "/r4/Observation?patient=p")
            .map(|report| (report.files[0].read, report.changed))
    };
    assert_eq!([merged(), merged()], [Ok((2, true)), Ok((2, false))]);
}

#[test]
fn several_patients_need_a_choice_even_when_they_come_one_by_one() {
    let server = Server::start(|target| match target {
        "/r4/Patient" => ok(bundle([patient("p", "1980"), patient("q", "1991")])),
        _ if target.contains(SINCE) => ok(bundle([about(pulse("c", 99), "Patient/q")])),
        _ => clinic(target),
    });
    let (scratch, base) = (Scratch::new(), format!("{}/r4", server.url));
    assert!(pull(&scratch, &server, "/r4").unwrap_err().ends_with("--patient ID: p, q."));
    let unknown = pull_with(&scratch, &base, |options| options.patient = Some("r".into()));
    assert!(unknown.unwrap_err().contains("--patient"));
    pull_with(&scratch, &base, |options| options.patient = Some("p".into())).unwrap();

    pull(&scratch, &server, "/r4/Observation").unwrap();
    assert!(pull(&scratch, &server, "/r4/Observation").unwrap_err().contains("2 patients"));
    assert_eq!(scratch.series(HeartRate), "2025-04-03 70");
}

#[test]
fn another_server_receives_nothing() {
    let other = Server::start(clinic);
    let link = format!("{}/r4/more", other.url);
    let without_scheme = link.trim_start_matches("http:");
    for answer in [
        page(pulse("a", 80), &link),
        page(pulse("a", 80), without_scheme),
        reply(302, &format!("Location: {link}"), ""),
    ] {
        let (server, scratch) = (Server::start(move |_| answer.clone()), Scratch::new());
        assert!(pull(&scratch, &server, "/Observation").unwrap_err().contains("another server"));
        assert_eq!(scratch.sealed_bytes(), None);
    }
    assert_eq!(other.requests(), [""; 0]);
}

#[test]
fn a_busy_or_moved_server_is_asked_again() {
    let mut answers = vec![
        ok(pulse("a", 60)),
        reply(503, "Retry-After: Sun, 01 Jun 2025 12:00:00 GMT", ""),
        reply(429, "Retry-After: 0", ""),
        reply(307, "Location: /moved", ""),
    ];
    let (server, scratch) = (Server::start(move |_| answers.pop().unwrap()), Scratch::new());
    pull(&scratch, &server, "/Observation/a").unwrap();
    assert_eq!(scratch.series(HeartRate), "2025-04-03 60");
    let last = server.requests().pop().unwrap();
    assert!(last.starts_with("GET /moved ") && last.contains(TOKEN));
}

#[test]
fn a_failure_on_the_last_page_changes_nothing() {
    let outcome = json!({"resourceType": "OperationOutcome", "issue": [{"diagnostics": TOKEN}]});
    let cut_short = ok(bundle([])).trim_end_matches('}').to_owned();
    for (answer, expected, requests) in [
        (reply(401, "", &outcome.to_string()), "valid token", 2),
        (reply(500, "", TOKEN), "status 500", 2),
        (ok(outcome), "an error in place of data", 2),
        (reply(200, "", "<html>"), "not FHIR", 2),
        (cut_short, "broke off", 2),
        (page(pulse("b", 60), "/r4/more"), "loop", 2),
        (reply(302, "Location: /r4/more", ""), "redirects too many times", 7),
        (reply(429, "Retry-After: 0", ""), "keeps asking", 7),
        (reply(429, "Retry-After: 3600", ""), "60 minutes", 2),
        (reply(429, "Retry-After: Sun, 01 Jun 2025 12:30:00 GMT", ""), "30 minutes", 2),
    ] {
        let server =
            Server::start(
                move |target| if target == "/r4/more" { answer.clone() } else { clinic(target) },
            );
        let scratch = twin_of([asthma("2011", "active")]);
        let before = scratch.sealed_bytes();
        let refusal = pull(&scratch, &server, "/r4/Observation?patient=p").unwrap_err();
        assert!(refusal.contains(expected), "{refusal}");
        assert_eq!((scratch.sealed_bytes(), server.requests().len()), (before, requests));
    }
}

#[test]
fn a_token_in_the_wrong_place_or_shape_is_not_sent() {
    let (server, scratch) = (Server::start(clinic), Scratch::new());
    assert!(
        pull(&scratch, &server, &format!("/r4/Observation?key={TOKEN}"))
            .unwrap_err()
            .contains("Take it out")
    );
    let broken = pull_with(&scratch, &server.url, |options| {
        options.token = Some("two\nlines".to_owned().into())
    });
    assert!(broken.unwrap_err().contains("Copy it again"));
    assert_eq!(server.requests(), [""; 0]);
}

#[test]
fn a_place_that_a_release_with_fewer_metrics_stored_hides_nothing() {
    let server = Server::start(|target| match target.contains("_lastUpdated") {
        true => ok(bundle([])),
        false => ok(bundle([observation("29463-7", "2025-04-03", 70, "kg")])),
    });
    let (scratch, search) = (Scratch::new(), "/r4/Observation?patient=p");
    let cursors = vec![(format!("{}{search}", server.url), 1_748_778_900_i64, Some("p"))];
    scratch.vault.write("health", 1, &vec![("cursors", cursors.encode())].encode()).unwrap();
    assert_eq!(pull(&scratch, &server, search).unwrap().days_added, 1);
}
