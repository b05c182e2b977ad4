//! Killing an import, and the embedded chain's writer.

use std::{fmt::Write, thread};

use twinmarket_protocol::{Amount, Metric};
use twinmarket_test_kit::slow;
use twinmarket_twin::Twin;

use super::{inside::Inside, killer::Killer};
use crate::home::Home;

const KILLS_EACH: u32 = 55;
const DAYS_A_FILE: usize = 12 * 28;

/// 100 steps in each of ten hours, on the first 28 days of each month.
fn export_of(year: usize) -> String {
    let mut text = "<HealthData>\n".to_owned();
    for (month, day, hour) in
        (0..DAYS_A_FILE * 10).map(|it| (it / 280 + 1, it / 10 % 28 + 1, it % 10 + 10))
    {
        let start = format!("{year}-{month:02}-{day:02} {hour}");
        let times = format!(r#"startDate="{start}:00:00 +0000" endDate="{start}:30:00 +0000""#);
        let kind = r#"type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count""#;
        writeln!(text, r#"<Record {kind} {times} value="100"/>"#).unwrap();
    }
    text + "</HealthData>\n"
}

#[slow]
#[test]
fn an_import_is_in_the_twin_whole_or_not_at_all() {
    let home = Home::with_listing();
    let (twin, mut killer) = (Twin::new(Inside::of(&home).twin_vault()), Killer::default());
    let steps = || {
        let timeline = twin.timeline().unwrap();
        timeline.days().filter_map(|day| day.get(Metric::Steps)).sum::<i32>() as usize
    };
    let (mut files, mut expected) = (0, steps());
    while killer.kills < KILLS_EACH {
        // Two files, which must land together. Later ones repeat the years, in other minutes.
        for part in 0..2 {
            let export = export_of(1980 + (files + part) % 44);
            let export = export.replace(":00:00", &format!(":{:02}:00", 31 + files / 44));
            let export = export.replace(":30:00", &format!(":{:02}:30", 31 + files / 44));
            home.write(&format!("{part}.xml"), export);
        }
        let ended = killer.run(&home, "import", "twin import 0.xml 1.xml --account owner");
        let found = steps();
        if ended || found != expected {
            (files, expected) = (files + 2, expected + 2 * DAYS_A_FILE * 1_000);
        }
        assert_eq!(found, expected, "after {files} files");
    }
    assert!(files > 0);
}

#[slow]
#[test]
fn a_block_is_on_the_chain_whole_or_not_at_all_while_another_process_writes_too() {
    let home = Home::with_listing();
    let (inside, mut killers) = (Inside::of(&home), [Killer::default(), Killer::default()]);
    let purses = || [&inside.owner, &inside.buyer].map(|wallet| inside.balance(wallet).0);
    while killers[0].kills + killers[1].kills < KILLS_EACH {
        let [sender, receiver] = purses();
        let ended = thread::scope(|scope| {
            let runs = killers.each_mut().map(|killer| {
                scope.spawn(|| killer.run(&home, "pay", "wallet transfer buyer 1 --account owner"))
            });
            runs.map(|run| u128::from(run.join().unwrap())).iter().sum::<u128>()
        });

        let after = purses();
        let (paid, received) = (sender - after[0], after[1] - receiver);
        assert!(
            (ended..=2).any(|count| received == count * Amount::TOKEN.0),
            "{received} of {ended}"
        );
        assert!((received..=received + received / 1_000).contains(&paid), "{paid} for {received}");
    }
    assert_eq!(home.json("audit verify")["ok"], true);
}
