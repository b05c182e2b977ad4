//! Times a proof, the demo and the read-only commands, each as a share of its target.
//!
//! `cargo xtask bench speed`. With `speed catalog [LISTINGS]` it times the catalog of a large market
//! instead. docs/reference/performance.md has the latest figures.

mod shared;

use std::{env, fs, path::Path, time::Duration};

use anyhow::{Context, Result, ensure};
use twinmarket_proofs::{Opening, ProvingKey, noise_table_hash};
use twinmarket_protocol::{
    Aggregate, Generation, Metric, Request, Scalar, Set, Statement, Statistic, Window,
};
use twinmarket_vault::{Password, Vault};

use crate::shared::{
    export,
    market::{self, list_and_grant},
    process::{PASSWORD, median, timed, twinmarket},
};

const SALES: usize = 10;
const LISTINGS: u32 = 10_000;
const READ_ONLY_TARGET: Duration = Duration::from_millis(200);

fn main() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let mut arguments = shared::arguments();
    if arguments.next().as_deref() == Some("catalog") {
        let listings = arguments.next().map_or(Ok(LISTINGS), |count| count.parse())?;
        return time_catalog(dir.path(), listings);
    }
    println!("{:<44} {:>9} {:>9} {:>7}", "", "median", "target", "share");
    let [first, second] = [Generation::First, Generation::Second];
    for (what, time_of) in
        [("a proof", time_proof as fn(_) -> _), ("a model's proof", time_model_proof)]
    {
        let earlier: Duration = time_of(first)?;
        report(&format!("{what}, first generation"), earlier, Duration::from_secs(1));
        report(&format!("{what}, against twice that"), time_of(second)?, 2 * earlier);
    }

    let (dir, export) = (dir.path(), dir.path().join("export.xml"));
    let demo_target = Duration::from_secs(20);
    report("demo", time(3, dir, "demo")?, demo_target);
    if let Some(data) = env::var_os("TWINMARKET_PUBLIC_DATA") {
        fs::copy(Path::new(&data).join("apple/v3_real_2017_multisource.xml"), export)?;
        report("demo, on a real export", time(3, dir, "demo export.xml")?, demo_target);
    } else {
        export::write(&export, 30)?;
    }

    trade(dir)?;
    println!("After {SALES} sales:");
    for line in [
        "wallet balance --account buyer",
        "listing list",
        "listing show 1",
        "offer quote 1 --mean steps --purpose research --account buyer",
        "offer list --account buyer",
        "audit log",
        "audit verify",
    ] {
        report(line, time(9, dir, line)?, READ_ONLY_TARGET);
    }
    let vault = dir.join("home/accounts/owner");
    let check = time_work(9, || Ok(Vault::unlock(&vault, &Password::new(PASSWORD)).map(drop)?))?;
    let days = time(9, dir, "twin days --account owner")?;
    report("twin days, less the password check", days.saturating_sub(check), READ_ONLY_TARGET);
    println!("{:<44} {check:>9.0?}", "the password check");
    Ok(())
}

/// A full year, in which every day has a value with many bits set.
fn snapshot(generation: Generation) -> Result<Opening> {
    let year = Window::new("2024-01-01".parse()?, "2024-12-31".parse()?).context("a window")?;
    Ok(match generation {
        Generation::First => Opening::new(year, |_, _| Some(32_767), |_| Some(1)),
        _ => Opening::with_leaves(year, |_, _| Some(32_767), |_| Some(1), Set::EMPTY),
    }?)
}

fn time_model_proof(generation: Generation) -> Result<Duration> {
    let prove = shared::band::prover(snapshot(generation)?)?;
    time_work(9, prove)
}

/// A mean over the whole snapshot.
fn time_proof(generation: Generation) -> Result<Duration> {
    let opening = snapshot(generation)?;
    let window = opening.range();
    let aggregate = Aggregate { statistic: Statistic::Mean, metric: Metric::Steps, window };
    let request = Request {
        aggregate,
        snapshot_start: window.first(),
        epsilon: "1".parse()?,
        nonce: [7; 16],
    };
    let answer = opening.answer(&request, Scalar::ZERO)?;
    let statement = Statement {
        snapshot: opening.commitment(),
        request,
        noise_table: noise_table_hash(aggregate, request.epsilon),
        order_tag: Scalar::ZERO,
        confirmation: answer.locked.confirmation(),
        key: answer.key,
    };
    let key = ProvingKey::generate(generation)?;
    time_work(9, || Ok(key.prove(&opening, &statement).map(drop)?))
}

/// Fills a home with a listing and some sales.
fn trade(dir: &Path) -> Result<()> {
    for line in [
        "init",
        "wallet new owner",
        "twin import export.xml",
        "listing create --price 1 --budget 10",
        "consent grant 1 --to anyone --metrics steps --purpose research",
        "wallet new buyer",
    ] {
        twinmarket(dir, line)?;
    }
    for order in 1..=SALES {
        twinmarket(
            dir,
            "offer make 1 --mean steps --epsilon 0.5 --purpose research --account buyer",
        )?;
        twinmarket(dir, "relayer run --once --account owner")?;
        twinmarket(dir, &format!("offer collect {order} --account buyer"))?;
        twinmarket(dir, "relayer run --once --pace 0s --account owner")?;
    }
    Ok(())
}

/// The whole `listing list` command, beside asking the contract for each listing and grant.
fn time_catalog(dir: &Path, listings: u32) -> Result<()> {
    twinmarket(dir, "init")?;
    let runtime = tokio::runtime::Runtime::new()?;
    let (market, owner) = runtime.block_on(market::open(dir))?;
    for number in 0..listings {
        runtime.block_on(list_and_grant(&market, &owner, number))?;
    }

    let record_by_record = time_work(3, || {
        runtime.block_on(async {
            let view = market.view().await?;
            let found = (view.listings().await?.len(), view.grants().await?.len());
            ensure!(found == (listings as usize, listings as usize), "found {found:?}");
            Ok(())
        })
    })?;
    let compare = |what: &str, time: Duration| {
        let ratio = record_by_record.div_duration_f64(time);
        println!("{what:<44} {:>6} ms {ratio:>7.1}", time.as_millis());
    };
    println!("{:<44} {:>9} {:>7}", format!("{listings} listings"), "median", "ratio");
    compare("a contract read for each record", record_by_record);

    let search =
        "listing list --metric mood --purpose research --min-quality 50 --sort price --limit 20";
    compare("the first search, which makes the index", time(1, dir, search)?);
    compare("a later search", time(9, dir, search)?);
    compare("every listing, as JSON", time(9, dir, "listing list --json")?);
    compare("every listing, as a table", time(9, dir, "listing list")?);
    runtime.block_on(list_and_grant(&market, &owner, listings))?;
    compare("a search after a new listing", time(1, dir, search)?);
    Ok(())
}

fn time(runs: usize, dir: &Path, line: &str) -> Result<Duration> {
    Ok(median(runs, || twinmarket(dir, line))?.time)
}

fn time_work(runs: usize, work: impl Fn() -> Result<()>) -> Result<Duration> {
    Ok(median(runs, || timed(&work))?.time)
}

fn report(what: &str, time: Duration, target: Duration) {
    let name = what.split(" --").next().unwrap_or(what);
    println!(
        "{name:<44} {:>6} ms {:>6} ms {:>7.2}",
        time.as_millis(),
        target.as_millis(),
        time.div_duration_f64(target)
    );
}
