//! The time and memory of commands at a usual size, and at ten times that. It fails if either grows
//! more than tenfold.
//!
//! `cargo xtask bench scale`, on Linux.

mod shared;

use std::{fs, path::Path};

use anyhow::{Result, ensure};
use twinmarket_mailbox::Mailbox;
use twinmarket_protocol::{Epsilon, ListingId, Metric, OrderState, Purpose, Statistic};
use twinmarket_relayer::{Ask, Buyer, Question, Quote};
use twinmarket_vault::Vault;

use crate::shared::{
    export,
    market::{self, list_and_grant},
    process::{Run, median, twinmarket},
};

const FACTOR: u32 = 10;
/// The host's speed varies, and linear work has little margin under a factor of ten.
const RUNS: usize = 5;
const RELAY: &str = "relayer run --once --pace 0s";

type Runs = Vec<(&'static str, Run)>;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let worst = [
        compare("days", 366, days).await?,
        compare("listings, of two log entries each", 400, listings).await?,
        compare("sales", 10, sales).await?,
    ];
    ensure!(
        worst.iter().all(|growth| *growth <= FACTOR.into()),
        "something grows faster than its work"
    );
    Ok(())
}

/// Gives the largest growth.
async fn compare(
    what: &str,
    usual: u32,
    work: impl AsyncFn(&Path, u32) -> Result<Runs>,
) -> Result<f64> {
    let mut results = Vec::new();
    for size in [usual, FACTOR * usual] {
        let dir = tempfile::tempdir()?;
        twinmarket(dir.path(), "init")?;
        twinmarket(dir.path(), "wallet new owner")?;
        results.push(work(dir.path(), size).await?);
    }
    println!("{usual} and {} {what}: seconds, their ratio, megabytes, their ratio", FACTOR * usual);
    let mut worst = 0.0_f64;
    for ((name, small), (_, large)) in results[0].iter().zip(&results[1]) {
        let [time, memory] = [
            [small, large].map(|run| run.time.as_secs_f64()),
            [small, large].map(|run| run.peak as f64 / 1e6),
        ];
        let growth = [time[1] / time[0], memory[1] / memory[0]];
        println!(
            "  {name:<26} {:>7.2} {:>7.2} {:>5.1}   {:>5.0} {:>5.0} {:>5.1}",
            time[0], time[1], growth[0], memory[0], memory[1], growth[1]
        );
        worst = worst.max(growth[0]).max(growth[1]);
    }
    Ok(worst)
}

/// Each of these changes nothing, and so can be run several times.
fn reading(dir: &Path, lines: &[&'static str]) -> Result<Runs> {
    lines.iter().map(|&line| Ok((line, median(RUNS, || twinmarket(dir, line))?))).collect()
}

async fn days(dir: &Path, days: u32) -> Result<Runs> {
    export::write(&dir.join("export.xml"), days.try_into()?)?;
    let mut runs = vec![("twin import", twinmarket(dir, "twin import export.xml")?)];
    runs.push(("twin log", twinmarket(dir, "twin log --mood 10 --date 2025-12-31")?));
    runs.extend(reading(dir, &["twin days", "twin show", "twin export --format fhir"])?);
    Ok(runs)
}

async fn listings(dir: &Path, count: u32) -> Result<Runs> {
    let (market, rich) = market::open(dir).await?;
    for number in 0..count {
        list_and_grant(&market, &rich, number).await?;
    }
    let make_index = || {
        let run = twinmarket(dir, "listing list --limit 1")?;
        fs::remove_dir_all(dir.join("home/index"))?;
        Ok(run)
    };
    let mut runs = vec![("making the index", median(RUNS, make_index)?)];
    runs.extend(reading(dir, &["listing list", "audit log", "audit verify"])?);
    runs.push(("a relayer's start", median(RUNS, || twinmarket(dir, RELAY))?));
    Ok(runs)
}

async fn sales(dir: &Path, count: u32) -> Result<Runs> {
    export::write(&dir.join("export.xml"), 30)?;
    for line in [
        "twin import export.xml",
        "listing create --price 1 --budget 10",
        "consent grant 1 --to anyone --metrics steps --purpose research",
    ] {
        twinmarket(dir, line)?;
    }
    let ((market, rich), purchases) = (market::open(dir).await?, dir.join("purchases"));
    fs::create_dir(&purchases)?;
    let (mailbox, payer) = (Mailbox::folder(dir.join("home/chain/mailbox")), rich.id());
    let buyer = Buyer::new(market.clone(), mailbox.clone(), rich, Vault::ephemeral(&purchases));
    let question = Question::Aggregate(Statistic::Mean, Metric::Steps);
    let (ask, mut orders) =
        (Ask::new(ListingId(1), question, Epsilon::MIN, Purpose::Research), Vec::new());
    for _ in 0..count {
        orders.push(buyer.offer(Quote::new(&market, &mailbox, payer, &ask).await?).await?);
    }

    let mut runs = Runs::new();
    for (name, next) in [
        ("answering them", OrderState::Confirmed),
        ("proving and settling them", OrderState::Settled),
    ] {
        runs.push((name, twinmarket(dir, RELAY)?));
        for &order in &orders {
            ensure!(buyer.collect(order).await?.order.state == next, "order {order} is stuck");
        }
    }
    runs.extend(reading(dir, &["offer list", "audit access", "audit verify"])?);
    Ok(runs)
}
