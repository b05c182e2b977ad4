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
const ROUNDS: usize = 5;
const RELAY: &str = "relayer run --once --pace 0s";

/// What filling a home took, in commands that cannot be run twice.
type Runs = Vec<(&'static str, Run)>;
/// A command that can be run again, once the path in the home that it makes is removed.
type Repeated = (&'static str, Option<&'static str>);

const ON_DAYS: &[Repeated] = &[
    ("twin import export.xml", Some("accounts/owner/twin/health")),
    ("twin log --mood 10 --date 2025-12-31", None),
    ("twin days", None),
    ("twin show", None),
    ("twin export --format fhir", None),
];
const ON_LISTINGS: &[Repeated] = &[
    ("listing list --limit 1", Some("index")),
    ("listing list", None),
    ("audit log", None),
    ("audit verify", None),
    (RELAY, None),
];
const ON_SALES: &[Repeated] =
    &[("offer list", None), ("audit access", None), ("audit verify", None)];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let worst = [
        compare("days", 366, days, ON_DAYS).await?,
        compare("listings, of two log entries each", 400, listings, ON_LISTINGS).await?,
        compare("sales", 10, sales, ON_SALES).await?,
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
    fill: impl AsyncFn(&Path, u32) -> Result<Runs>,
    repeated: &[Repeated],
) -> Result<f64> {
    let dirs = [tempfile::tempdir()?, tempfile::tempdir()?];
    let [small, large] = [dirs[0].path(), dirs[1].path()];
    for dir in [small, large] {
        twinmarket(dir, "init")?;
        twinmarket(dir, "wallet new owner")?;
    }
    let once = fill(small, usual).await?.into_iter().zip(fill(large, FACTOR * usual).await?);
    let mut rows: Vec<_> = once.map(|((name, small), (_, large))| (name, [small, large])).collect();
    for &command in repeated {
        rows.push((command.0, in_turns(command, small, large)?));
    }

    println!("{usual} and {} {what}: seconds, their ratio, megabytes, their ratio", FACTOR * usual);
    let mut worst = 0.0_f64;
    for (name, runs) in rows {
        let time = runs.each_ref().map(|run| run.time.as_secs_f64());
        let memory = runs.each_ref().map(|run| run.peak as f64 / 1e6);
        let growth = [time[1] / time[0], memory[1] / memory[0]];
        println!(
            "  {name:<38} {:>7.2} {:>7.2} {:>5.1}   {:>5.0} {:>5.0} {:>5.1}",
            time[0], time[1], growth[0], memory[0], memory[1], growth[1]
        );
        worst = worst.max(growth[0]).max(growth[1]);
    }
    Ok(worst)
}

/// The pair of runs whose ratio is in the middle. The sizes take turns, as a host's speed drifts by
/// more than the margin that linear work has under a factor of ten.
fn in_turns((line, made): Repeated, small: &Path, large: &Path) -> Result<[Run; 2]> {
    let run = |dir: &Path| {
        match made.map(|path| dir.join("home").join(path)) {
            Some(path) if path.is_dir() => fs::remove_dir_all(path)?,
            Some(path) if path.exists() => fs::remove_file(path)?,
            _ => {}
        }
        twinmarket(dir, line)
    };
    let round = |_| Ok([median(3, || run(small))?, run(large)?]);
    let mut pairs = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
    let ratio = |[small, large]: &[Run; 2]| large.time.div_duration_f64(small.time);
    pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    Ok(pairs.swap_remove(ROUNDS / 2))
}

async fn days(dir: &Path, days: u32) -> Result<Runs> {
    export::write(&dir.join("export.xml"), days.try_into()?)?;
    Ok(Runs::new())
}

async fn listings(dir: &Path, count: u32) -> Result<Runs> {
    let (market, rich) = market::open(dir).await?;
    for number in 0..count {
        list_and_grant(&market, &rich, number).await?;
    }
    Ok(Runs::new())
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
    Ok(runs)
}
