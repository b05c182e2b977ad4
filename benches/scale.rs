//! What one more item costs each command, up to ten times the usual size. It fails if that cost in
//! time doubles, or if the peak memory grows faster than the items.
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
    export, growth,
    market::{self, list_and_grant},
    process::{Run, twinmarket},
};

const ROUNDS: usize = 7;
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
    let mut faults = compare("days", 366, days, ON_DAYS).await?;
    faults.extend(compare("listings", 400, listings, ON_LISTINGS).await?);
    faults.extend(compare("sales", 10, sales, ON_SALES).await?);
    ensure!(faults.is_empty(), "these grow faster than their work: {}", faults.join("; "));
    Ok(())
}

/// Prints a row for each command, and gives those that grow too fast.
async fn compare(
    what: &str,
    usual: u32,
    fill: impl AsyncFn(&Path, u32) -> Result<Runs>,
    repeated: &[Repeated],
) -> Result<Vec<String>> {
    let sizes = growth::sizes(usual);
    let homes = [tempfile::tempdir()?, tempfile::tempdir()?, tempfile::tempdir()?];
    let dirs = homes.each_ref().map(|home| home.path());
    let filled = async |index: usize| {
        twinmarket(dirs[index], "init")?;
        twinmarket(dirs[index], "wallet new owner")?;
        fill(dirs[index], sizes[index]).await
    };
    let once = filled(0).await?.into_iter().zip(filled(1).await?).zip(filled(2).await?);
    let mut rows: Vec<_> =
        once.map(|(((name, one), (_, some)), (_, many))| (name, [one, some, many])).collect();
    for &command in repeated {
        rows.push((command.0, in_turns(command, dirs)?));
    }

    println!("{sizes:?} {what}: seconds | ms for one more, early and late | growth | megabytes");
    let mut faults = Vec::new();
    for (name, runs) in rows {
        let seconds = runs.each_ref().map(|run| run.time.as_secs_f64());
        let megabytes = runs.each_ref().map(|run| run.peak as f64 / 1e6);
        let per_item = growth::cost_per_item(sizes, seconds).map(|cost| cost * 1e3);
        let growth = growth::growth(sizes, seconds);
        println!("  {name:<38} {seconds:6.2?} | {per_item:7.3?} | {growth:4.1} | {megabytes:4.0?}");
        if growth > growth::LIMIT {
            faults.push(format!("the time of `{name}` with {what}"));
        }
        // A peak is the largest of several stages and not their sum, so differences say little.
        if megabytes[2] / megabytes[1] > f64::from(sizes[2]) / f64::from(sizes[1]) {
            faults.push(format!("the memory of `{name}` with {what}"));
        }
    }
    Ok(faults)
}

/// Each size's quickest run, since other work on the host can only add time. The sizes take turns,
/// as a host's speed drifts.
fn in_turns((line, made): Repeated, dirs: [&Path; 3]) -> Result<[Run; 3]> {
    let run = |dir: &Path| {
        match made.map(|path| dir.join("home").join(path)) {
            Some(path) if path.is_dir() => fs::remove_dir_all(path)?,
            Some(path) if path.exists() => fs::remove_file(path)?,
            _ => {}
        }
        twinmarket(dir, line)
    };
    let mut quickest = [run(dirs[0])?, run(dirs[1])?, run(dirs[2])?];
    for _ in 1..ROUNDS {
        for (best, dir) in quickest.iter_mut().zip(dirs) {
            let next = run(dir)?;
            if next.time < best.time {
                *best = next;
            }
        }
    }
    Ok(quickest)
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
