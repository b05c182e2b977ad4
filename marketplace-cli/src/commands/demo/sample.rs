//! Made-up data for the demo.

use std::io::{self, Write};

use jiff::{Timestamp, ToSpan, civil::Date, tz::TimeZone};
use rand::{
    Rng, SeedableRng,
    rngs::{OsRng, StdRng},
};

const QUANTITY: &str = "HKQuantityTypeIdentifier";

/// A year up to yesterday, from a watch and from a phone that counts some of the same steps.
pub fn write_export(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<HealthData locale="en_US">"#)?;
    let today = TimeZone::UTC.to_datetime(Timestamp::now()).date();
    for days_ago in (1..=366).rev() {
        // Now and then the watch stays on its charger.
        if !OsRng.gen_ratio(1, 15) {
            write_day(out, today.saturating_sub(days_ago.days()))?;
        }
    }
    writeln!(out, "</HealthData>")
}

fn write_day(out: &mut dyn Write, day: Date) -> io::Result<()> {
    let mut record = |kind: &str, source: &str, times: (&str, &str), rest: String| {
        let (start, end) = times;
        writeln!(
            out,
            r#" <Record type="{kind}" sourceName="{source}" startDate="{day} {start}:00 +0000" endDate="{day} {end}:00 +0000" {rest}/>"#
        )
    };
    let count = |value: u32| format!(r#"unit="count" value="{value}""#);
    let rate = |value: u32| format!(r#"unit="count/min" value="{value}""#);

    let waking = format!("07:{:02}", OsRng.gen_range(0..60));
    let asleep = r#"value="HKCategoryValueSleepAnalysisAsleepUnspecified""#.to_owned();
    record("HKCategoryTypeIdentifierSleepAnalysis", "Watch", ("00:15", &waking), asleep)?;
    let resting = rate(OsRng.gen_range(54..66));
    record(&format!("{QUANTITY}RestingHeartRate"), "Watch", ("08:00", "08:00"), resting)?;
    for walk in [("08:30", "09:15"), ("12:30", "13:15"), ("18:00", "19:00")] {
        let steps = OsRng.gen_range(800..4_500);
        record(&format!("{QUANTITY}StepCount"), "Watch", walk, count(steps))?;
        record(&format!("{QUANTITY}StepCount"), "iPhone", walk, count(steps * 9 / 10))?;
        record(&format!("{QUANTITY}HeartRate"), "Watch", walk, rate(OsRng.gen_range(65..110)))?;
    }
    Ok(())
}

/// People at four sites, of whom those who walk and sleep less are more often depressed.
pub fn write_survey(out: &mut dyn Write) -> io::Result<()> {
    let mut random = StdRng::from_entropy();
    writeln!(out, "stratum,steps,heart_rate,sleep_minutes,age,sex,phq9_ge10")?;
    for person in 0..4_000 {
        let (steps, sleep) = (random.gen_range(1_000..17_000), random.gen_range(280..560));
        let (pulse, age, sex) =
            (random.gen_range(55..95), random.gen_range(18..80), random.gen_range(0..2));
        let log_odds = -2.4 - f64::from(steps - 9_000) / 8_000.0 - f64::from(sleep - 420) / 160.0;
        let label = u8::from(random.gen_bool(1.0 / (1.0 + (-log_odds).exp())));
        writeln!(out, "{},{steps},{pulse},{sleep},{age},{sex},{label}", person % 4)?;
    }
    Ok(())
}
