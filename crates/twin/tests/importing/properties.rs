//! Laws of the merge, over seeded random exports.

use rand::{Rng, SeedableRng, rngs::StdRng, seq::SliceRandom};
use twinmarket_protocol::Metric;
use twinmarket_twin::DayRecord;

use crate::support::{Scratch, export, export_made, me, pulse, resting, sleep, steps};

const SEEDS: u64 = 30;
/// Best first.
const SOURCES: [&str; 4] = ["Watch", "iPhone", "App A", "App B"];

/// The timestamp `minute` minutes after 2025-04-03 00:00 UTC, in the zone `hours` east.
fn at(minute: u32, hours: u32) -> String {
    let local = minute + hours * 60;
    let (day, hour) = (3 + local / 1_440, local / 60 % 24);
    format!("2025-04-{day:02} {hour:02}:{:02}:00 +{hours:02}00", local % 60)
}

/// Times fall on few half hours around midnight, so that records often overlap and tie.
fn random_record(rng: &mut StdRng, zone: u32) -> String {
    let source = SOURCES[rng.gen_range(0..SOURCES.len())];
    let minute = rng.gen_range(40..56) * 30;
    let (start, end) = (at(minute, zone), at(minute + rng.gen_range(0..4) * 30, zone));
    match rng.gen_range(0..4) {
        0 => steps(source, &start, &end, rng.gen_range(0..4) * 301),
        1 => pulse(source, &start, f64::from(rng.gen_range(240..244)) / 4.0),
        2 => resting(source, &start, &end, rng.gen_range(50..53)),
        _ => sleep(source, &start, &end, ["InBed", "Asleep", "Awake"][rng.gen_range(0..3)]),
    }
}

fn random_exports(rng: &mut StdRng) -> Vec<String> {
    let mut one = || {
        let zone = rng.gen_range(0..3);
        let mut records: Vec<_> = (0..60).map(|_| random_record(rng, zone)).collect();
        records.push(me(&format!("198{}-01-01", rng.gen_range(0..3)), "Male"));
        export_made(&format!("2025-05-0{}", rng.gen_range(1..4)), &records)
    };
    vec![one(), one(), one(), one()]
}

fn days(scratch: &Scratch) -> Vec<DayRecord> {
    scratch.timeline().days().collect()
}

#[test]
fn neither_order_nor_batching_changes_what_is_stored() {
    for seed in 0..SEEDS {
        let mut rng = StdRng::seed_from_u64(seed);
        let mut exports = random_exports(&mut rng);
        let expected = Scratch::with(&exports).plain_bytes();

        exports.shuffle(&mut rng);
        assert!(Scratch::with(&exports).plain_bytes() == expected, "seed {seed}");

        let batch = Scratch::new();
        let paths =
            exports.iter().rev().enumerate().map(|(n, text)| batch.file(&n.to_string(), text));
        batch.import_paths(&paths.collect::<Vec<_>>()).unwrap();
        assert!(batch.plain_bytes() == expected, "seed {seed}");
    }
}

#[test]
fn importing_any_file_again_changes_nothing() {
    for seed in 0..SEEDS {
        let exports = random_exports(&mut StdRng::seed_from_u64(seed));
        let scratch = Scratch::with(&exports);
        let before = scratch.sealed_bytes();
        for again in &exports {
            let report = scratch.import(again);
            assert_eq!((report.changed, report.files[0].merged), (false, 0), "seed {seed}");
        }
        assert!(scratch.sealed_bytes() == before, "seed {seed}");
    }
}

#[test]
fn the_same_records_exported_again_later_change_no_day() {
    for seed in 0..SEEDS {
        let mut rng = StdRng::seed_from_u64(seed);
        let records: Vec<_> = (0..80).map(|_| random_record(&mut rng, 1)).collect();
        let full = export_made("2025-05-02", &records);
        let alone = days(&Scratch::with([&full]));
        let same = export_made("2025-05-01", &records);
        assert_eq!(days(&Scratch::with([&same, &full])), alone, "seed {seed}");
    }
}

/// One day of steps from every source, and its total worked out minute by minute.
fn random_walks(rng: &mut StdRng) -> (Vec<(u32, String)>, i32) {
    let mut best_pace = [None; 1_440];
    let mut records = Vec::new();
    for source in SOURCES.into_iter().take(3) {
        let mut start = rng.gen_range(0..60);
        while start < 1_380 {
            let (minutes, pace) = (rng.gen_range(1..60), rng.gen_range(1..90));
            let record = steps(source, &at(start, 0), &at(start + minutes, 0), pace * minutes);
            records.push((start, record));
            for minute in start..start + minutes {
                best_pace[minute as usize].get_or_insert(pace);
            }
            start += minutes + rng.gen_range(0..60);
        }
    }
    records.shuffle(rng);
    (records, best_pace.into_iter().flatten().sum::<u32>().cast_signed())
}

#[test]
fn steps_match_a_count_by_the_minute_however_the_day_is_cut() {
    for seed in 0..SEEDS {
        let mut rng = StdRng::seed_from_u64(seed);
        let (records, expected) = random_walks(&mut rng);
        let starting = |minutes: std::ops::Range<u32>| -> Vec<_> {
            let within = records.iter().filter(|(start, _)| minutes.contains(start));
            within.map(|(_, record)| record.clone()).collect()
        };
        let cut = rng.gen_range(0..1_440);
        let old = export_made("2025-04-03", &starting(0..cut));
        let new = export(&starting(rng.gen_range(0..=cut)..1_440));
        for exports in [vec![export(&starting(0..1_440))], vec![new, old]] {
            let total = Scratch::with(exports).value(Metric::Steps, "2025-04-03");
            assert_eq!(total, Some(expected), "seed {seed}");
        }
    }
}
