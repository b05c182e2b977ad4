//! A made-up Apple Health export, as dense as a watch makes one: about 0.6 MB a day.

use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

use anyhow::{Context, Result};
use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_protocol::Day;

/// Each kind of record with its unit, its least and greatest value, and the minutes between two. A
/// twin has no use for the last.
const KINDS: [(&str, &str, u64, u64, usize); 3] = [
    ("StepCount", "count", 5, 200, 10),
    ("HeartRate", "count/min", 55, 130, 2),
    ("BasalEnergyBurned", "kcal", 1, 4, 2),
];
const WATCH: &str = "sourceName=\"Watch\" sourceVersion=\"11.2\" device=\"&lt;&lt;HKDevice: \
    0x301a4c7d0&gt;, name:Apple Watch, manufacturer:Apple Inc., model:Watch, hardware:Watch7,1, \
    software:11.2&gt;\"";

/// Writes so many days up to the end of 2025, and gives their total of steps.
pub fn write(path: &Path, days: i32) -> Result<u64> {
    let (mut file, mut random) = (BufWriter::new(File::create(path)?), StdRng::seed_from_u64(0));
    let (last, mut steps): (Day, u64) = ("2025-12-31".parse()?, 0);
    writeln!(file, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<HealthData locale=\"en_GB\">")?;
    for (kind, unit, least, most, gap) in KINDS {
        for ago in (0..days).rev() {
            let day = last.checked_add(-ago).context("too many days")?.to_string();
            for minute in (0..24 * 60).step_by(gap) {
                let time = format!("{day} {:02}:{:02}", minute / 60, minute % 60);
                let value = random.gen_range(least..=most);
                steps += if kind == "StepCount" { value } else { 0 };
                writeln!(
                    file,
                    " <Record type=\"HKQuantityTypeIdentifier{kind}\" {WATCH} unit=\"{unit}\" \
                     creationDate=\"{time}:59 +0000\" startDate=\"{time}:00 +0000\" \
                     endDate=\"{time}:55 +0000\" value=\"{value}\"/>"
                )?;
            }
        }
    }
    writeln!(file, "</HealthData>")?;
    file.flush()?;
    Ok(steps)
}
