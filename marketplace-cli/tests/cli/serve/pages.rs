//! The pages as people use them, in Chromium.

use std::{fs, process::Stdio};

use serde_json::json;
use twinmarket_test_kit::needs;

use super::{
    browser::{Browser, ENTER, HOME},
    server::{Server, column},
};
use crate::home::{Home, Running, survey};

const DIARY: &str = "date,steps,heart_rate,resting_heart_rate,sleep_minutes,mood,phq9,weight_lb
2025-04-04,6000,71,58,450,-40,7,180
2025-04-05,9000,75,60,390,60,,
";

fn labelled(label: &str) -> String {
    format!("[aria-label^='{label}']")
}

/// Nothing has gone wrong, nothing came from elsewhere, and the page fits a phone.
#[track_caller]
fn assert_sound(browser: &Browser) {
    assert_eq!(browser.complaints(), json!([]));
    let foreign =
        "performance.getEntriesByType('resource').filter(it => !it.name.startsWith(origin))";
    assert_eq!(browser.evaluate(foreign), json!([]));
    browser.set_width(360);
    let overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth";
    let drawn = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))";
    assert_eq!(browser.evaluate(&format!("{drawn}.then(() => {overflow})")), 0);
    browser.set_width(1280);
}

#[needs(chromium)]
#[test]
fn a_buyer_asks_for_active_days_and_is_warned_of_an_answer_that_tells_nothing() {
    let browser = Browser::start();
    let home = crate::questions::with_floors();
    let server = Server::start(&home);
    browser.open(&server.url);
    browser.click("nav [href='#buyer']");
    browser.expect("#catalog", &["180+ days of steps", "ε = 8 a month"]);
    browser.click(&labelled("Ask listing 1"));

    browser.click("dialog [value='mean of weight']");
    browser.click("dialog [type=submit]");
    browser.expect("dialog", &["This answer can tell nothing"]);

    browser.click("dialog [value^='count of days with steps over']");
    browser.type_into("dialog [name=at_least]", "7000");
    browser.click("dialog [type=submit]");
    browser.expect("dialog .quote", &["Count of days with steps of at least 7000", "±3 days"]);
    assert_sound(&browser);
    browser.click("dialog .primary");
    browser.expect("#purchases", &["steps of at least 7000"]);
}

#[needs(chromium)]
#[test]
fn from_revoking_a_grant_to_a_finished_purchase() {
    let browser = Browser::start();
    let home = Home::with_listing();
    home.json("consent grant 1 --to buyer --metrics steps --purpose actuarial --needs-approval --account owner");
    home.json("offer make 1 --count steps --purpose actuarial --account buyer");
    let mut relayer = home.command("relayer run --pace 0s --account owner");
    let _relayer = Running(relayer.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    let server = Server::start(&home);

    // The owner revokes with the keyboard alone. The dialog's first button is the safe one.
    browser.open(&server.url);
    browser.expect("#summary", &["ε = 10", "0 tokens", "2 active grants"]);
    browser.type_into(&labelled("Revoke grant 1"), ENTER);
    browser.expect("dialog", &["Revoke grant 1?", "lets anyone ask about steps"]);
    assert_eq!(browser.evaluate("document.activeElement.innerText"), "Go back");
    browser.type_into("dialog .danger", ENTER);
    browser.expect("#news", &["Grant 1 is revoked."]);
    assert_eq!(browser.evaluate("document.activeElement.innerText"), "Grants");
    assert_eq!(column(&home.json("consent list 1"), "state"), json!(["revoked", "active"]));

    browser.click(&labelled("Decline order 1"));
    browser.click("dialog .danger");
    browser.expect("#offers", &["No offer is waiting."]);

    browser.click("nav [href='#buyer']");
    browser.expect("#purchases", &["refunded", "the seller declined"]);
    browser.click("[name=purpose] [value=research]");
    browser.expect("#catalog", &["No listing matches."]);
    browser.click("[name=purpose] [value=actuarial]");
    browser.click(&labelled("Ask listing 1"));
    browser.click("dialog [type=submit]");
    browser.expect("dialog", &["Mean of steps", "Buy for 1 token", "chain fees", "owner approves"]);
    // A quote does not outlive a change to its question.
    browser.type_into("dialog [name=epsilon]", &format!("{HOME}0."));
    assert_eq!(browser.evaluate("document.querySelector('dialog .primary')"), json!(null));
    browser.click("dialog [type=submit]");
    browser.expect("dialog .quote", &["ε = 0.1"]);
    browser.click("dialog .primary");
    browser.expect("#purchases", &["Waiting for the owner's approval"]);

    browser.click("nav [href='#owner']");
    let terms =
        ["Who buyer", "Mean of steps", "Actuarial", "0.98 tokens", "ε = 0.1 of the 10 left"];
    browser.expect("#offers", &terms);
    assert_sound(&browser);
    browser.click(&labelled("Approve order 2"));
    browser.click("dialog .primary");
    browser.expect("#news", &["Order 2 is approved."]);

    browser.click("nav [href='#buyer']");
    let shown = browser.expect("#purchases tbody tr", &["settled", "steps a day 95% interval"]);
    let answer = home.json("offer collect 2 --account buyer")["answer"].clone();
    // The twin has two days of steps.
    let (figures, _) =
        shown.split_once("settled ").unwrap().1.split_once(" This answer tells").unwrap();
    let words: Vec<&str> = figures.split(' ').collect();
    let [value, .., low, "to", high] = words[..] else { panic!("{shown}") };
    let expected = [&answer["value"], &answer["interval"][0], &answer["interval"][1]];
    for (shown, expected) in [value, low, high].into_iter().zip(expected) {
        let shown: f64 = shown.replace(',', "").replace('−', "-").parse().unwrap();
        assert!((shown - expected.as_f64().unwrap()).abs() < 0.051, "{shown} is not {expected}");
    }
    assert_sound(&browser);

    browser.click("nav [href='#owner']");
    browser.expect("#summary", &["ε = 9.9", "0.98 tokens from 1 answer", "1 active grant"]);

    browser.click("nav [href='#auditor']");
    browser.expect("#verdict", &["The log is whole", "Sales checked 1", "Paid by buyers 1 token"]);
    browser.expect("#log", &["grant 1 revoked"]);
    browser.type_into("#log input", "order 2");
    browser.expect("#log [role=status]", &["4 of"]);
    let events = "[...document.querySelectorAll('[data-label=Event]')].map(it => it.innerText)";
    assert_eq!(browser.evaluate(events), json!(["settled", "confirmed", "approved", "offered"]));
    assert_sound(&browser);
}

#[needs(chromium)]
#[test]
fn an_offer_made_elsewhere_is_not_confirmed_until_the_buyer_says_so() {
    let browser = Browser::start();
    let home = Home::with_listing();
    for _ in 0..2 {
        home.json("offer make 1 --sum steps --purpose research --account buyer");
    }
    home.json("relayer run --once --account owner");
    let server = Server::start(&home);

    browser.open(&format!("{}#buyer", server.url));
    browser.click(&labelled("Continue order 2"));
    browser.expect("#purchases", &["confirmed", "Paused until you continue."]);
    browser.click(&labelled("Cancel order 1"));
    browser.click("dialog .danger");
    browser.expect("#news", &["Order 1 is refunded."]);
    let orders = home.json("offer list --account buyer");
    assert_eq!(column(&orders, "state"), json!(["refunded", "confirmed"]));
}

#[needs(chromium)]
#[test]
fn charts_show_the_twin_and_the_auditor_sees_rounds_and_tampering() {
    let browser = Browser::start();
    let home = Home::with_listing();
    home.write("diary.csv", DIARY);
    home.write("survey.csv", survey(300));
    home.json("twin import diary.csv --account owner");
    home.json("federation simulate survey.csv --site site --label low --features steps --epsilon 2 --rounds 4");
    home.json("model use 1 --account owner");
    let server = Server::start(&home);

    browser.open(&server.url);
    let risk = format!("5 Apr 2025 {}", home.json("twin risk --account owner")[3]["score"]);
    for (index, words) in [
        ["Steps steps a day", "5 Apr 2025 9,000", "0 5,000 10,000 15,000"],
        ["Heart rate beats a minute", "5 Apr 2025 mean 75 resting 60", "55 60 65 70 75"],
        ["Sleep hours a night", "5 Apr 2025 6.5", "0 2 4 6 8"],
        ["Mood", "5 Apr 2025 60", "−100 −50 0 50 100"],
        ["PHQ-9", "4 Apr 2025 7", "0 9 18 27"],
        ["Weight kg", "4 Apr 2025 82", "82"],
        ["Risk score by model 1", risk.trim_end_matches(".0"), "0 0.25 0.5 0.75 1"],
    ]
    .iter()
    .enumerate()
    {
        browser.expect(&format!(".chart:nth-child({})", index + 1), words);
    }
    browser.expect("#health", &["no diagnosis", "of depression"]);
    browser.type_into(&labelled("Steps"), HOME);
    browser.expect(".readout", &["1 Apr 2025 4,000"]);
    // 2 April has no steps, and so no bar.
    let bars = "document.querySelector('.bars').getAttribute('d').split('M').length - 1";
    assert_eq!(browser.evaluate(bars), 4);

    browser.click("nav [href='#auditor']");
    browser.expect("#verdict", &["The log is whole", "Rounds recomputed 4"]);
    browser.expect("#federations", &["4 of 4 rounds released", "ε = 2 spent of 2", "4 completed"]);
    let gauges = "[...document.querySelectorAll('.spending progress')].map(it => it.value)";
    let spent: Vec<f64> = serde_json::from_value(browser.evaluate(gauges)).unwrap();
    assert_eq!(spent.len(), 4);
    // Gaussian noise composes so that ε grows a little faster than the root of the rounds.
    for (spent, rounds) in spent.into_iter().zip([1.0_f64, 2.0, 3.0, 4.0]) {
        assert!((0.85..=1.0).contains(&(spent / rounds.sqrt())), "{spent} after {rounds}");
    }
    browser.click("#log option[value='1']");
    browser.expect("#log", &["round 4 gives model"]);
    assert_sound(&browser);

    let hash = home.json("model show 1")["hash"].as_str().unwrap().to_owned();
    fs::write(home.0.path().join("home/chain/mailbox/models").join(hash), "other weights").unwrap();
    browser.click("#verdict button");
    browser.expect("#verdict", &["The audit failed.", "Faults"]);
}

#[needs(chromium)]
#[test]
fn a_home_that_lacks_something_says_what_to_do_and_its_text_stays_text() {
    let browser = Browser::start();
    let home = Home::empty();
    let markup = "<img src=x onerror=alert(1)><b>chain";
    let server = Server::spawn(home.command("serve --json --chain").arg(markup));
    browser.open(&server.url);
    browser.expect("main", &["Auditor", &format!("no chain in {markup}."), "twinmarket init"]);
    assert_eq!(browser.evaluate("document.querySelector('main img, main b')"), json!(null));
    let injection =
        "Promise.resolve().then(() => document.body.innerHTML = '<b>').catch(it => it.message)";
    assert!(browser.evaluate(injection).as_str().unwrap().contains("TrustedHTML"));
    assert!(browser.complaints().to_string().contains("TrustedHTML"));
    browser.click("nav [href='#owner']");
    browser.expect("main", &["no account", "twinmarket wallet new NAME"]);

    home.write("diary.csv", DIARY);
    home.write("other.txt", "battery staple");
    for line in [
        "wallet new first",
        "wallet new second",
        "wallet new third --password-file other.txt",
        "twin import diary.csv --account second",
    ] {
        home.json(line);
    }
    let server = Server::start(&home);
    browser.open(&server.url);
    browser.expect("main", &["ε = 10", "twinmarket twin import FILE", "No market is deployed"]);
    browser.click("#account [value=second]");
    browser.expect("main", &["5 Apr 2025 9,000", "twinmarket model use ID", "twinmarket init"]);
    browser.click("#account [value=third]");
    browser.expect("main", &["locked", "twinmarket serve --account third"]);

    server.terminate();
    server.last_words();
    browser.click("nav [href='#auditor']");
    browser.expect("main", &["The server does not answer."]);
}

#[needs(chromium)]
#[test]
fn a_daily_cap_shows_what_each_month_has_left() {
    let browser = Browser::start();
    let home = Home::with_listing();
    home.json("twin budget --daily --cap 3 --yes --account owner");
    crate::sale::sell(&home, "--count steps --from 2025-04-01 --to 2025-04-03");
    let server = Server::start(&home);
    browser.open(&server.url);
    browser.expect("#summary", &["most spent day", "ε = 2"]);
    browser.expect("#months", &["ε = 3", "age 3"]);
    let show_all =
        "for (const _ of Array(100)) await document.querySelector('#months button').click()";
    let april = "[...document.querySelectorAll('#months tr')].at(-2).textContent";
    assert_eq!(
        browser.evaluate(&format!("(async () => {{ {show_all}; return {april} }})()")),
        "2025-04ε = 2"
    );
    assert_sound(&browser);
}
