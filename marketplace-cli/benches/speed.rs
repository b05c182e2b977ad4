//! Times a proof, the demo and the read-only commands, each as a share of its target.
//!
//! `cargo bench --bench speed`. With `-- catalog [LISTINGS]` it times the catalog of a large market
//! instead. docs/performance.md has the latest figures.

use std::{
    env,
    path::Path,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_node_client::{Account, Chain, Market};
use twinmarket_proofs::{Opening, noise_table_hash, setup};
use twinmarket_protocol::{
    Aggregate, Amount, Budget, Coded, Epsilon, Metric, Purpose, Quality, QueryKind, Request,
    Scalar, Set, Snapshot, Statement, Statistic, Terms, Timestamp, Window,
};
use twinmarket_vault::{Password, Vault};

const PASSWORD: &str = "benchmark";
const SALES: usize = 10;
const LISTINGS: u32 = 10_000;
const READ_ONLY_TARGET: Duration = Duration::from_millis(200);

fn main() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let mut arguments = env::args().skip(1).filter(|argument| argument != "--bench");
    if arguments.next().as_deref() == Some("catalog") {
        let listings = arguments.next().map_or(Ok(LISTINGS), |count| count.parse())?;
        return time_catalog(dir.path(), listings);
    }
    println!("{:<44} {:>9} {:>9} {:>7}", "", "median", "target", "share");
    report("a proof", time_proof()?, Duration::from_secs(1));

    let real = env::var_os("TWINMARKET_PUBLIC_DATA")
        .map(|data| Path::new(&data).join("apple/v3_real_2017_multisource.xml"));
    let demo_target = Duration::from_secs(15);
    report("demo", median(3, || run(dir.path(), "demo", None))?, demo_target);
    if let Some(export) = &real {
        report(
            "demo, on a real export",
            median(3, || run(dir.path(), "demo", Some(export)))?,
            demo_target,
        );
    }

    trade(dir.path(), real.as_deref())?;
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
        report(line, median(9, || run(dir.path(), line, None))?, READ_ONLY_TARGET);
    }
    let vault = dir.path().join("home/accounts/owner");
    let check = median(9, || Ok(Vault::unlock(&vault, &Password::new(PASSWORD)).map(drop)?))?;
    let days = median(9, || run(dir.path(), "twin days --account owner", None))?;
    report("twin days, less the password check", days.saturating_sub(check), READ_ONLY_TARGET);
    println!("{:<44} {check:>9.0?}", "the password check");
    Ok(())
}

/// A mean over a full year, in which every day has a value with many bits set.
fn time_proof() -> Result<Duration> {
    let window = Window::new("2024-01-01".parse()?, "2024-12-31".parse()?).context("a window")?;
    let opening = Opening::new(window, |_, _| Some(32_767), |_| Some(1))?;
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
    let key = setup()?;
    median(9, || Ok(key.prove(&opening, &statement).map(drop)?))
}

/// Fills a home with a listing and some sales.
fn trade(dir: &Path, export: Option<&Path>) -> Result<()> {
    let one_day = dir.join("export.xml");
    let record = r#"<Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" startDate="2025-04-01 08:00:00 +0000" endDate="2025-04-01 09:00:00 +0000" value="4000"/>"#;
    std::fs::write(&one_day, format!("<HealthData>{record}</HealthData>"))?;
    run(dir, "init", None)?;
    run(dir, "wallet new owner", None)?;
    run(dir, "twin import", Some(export.unwrap_or(&one_day)))?;
    run(dir, "listing create --price 1 --budget 10", None)?;
    run(dir, "consent grant 1 --to anyone --metrics steps --purpose research", None)?;
    run(dir, "wallet new buyer", None)?;
    for order in 1..=SALES {
        run(
            dir,
            "offer make 1 --mean steps --epsilon 0.5 --purpose research --account buyer",
            None,
        )?;
        run(dir, "relayer run --once --account owner", None)?;
        run(dir, &format!("offer collect {order} --account buyer"), None)?;
        run(dir, "relayer run --once --pace 0s --account owner", None)?;
    }
    Ok(())
}

/// The whole `listing list` command, beside asking the contract for each listing and grant.
fn time_catalog(dir: &Path, listings: u32) -> Result<()> {
    run(dir, "init", None)?;
    let (runtime, folder) = (tokio::runtime::Runtime::new()?, dir.join("home/chain"));
    let deployment: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("deployment.json"))?)?;
    let address = deployment["market"].as_str().context("a market")?.parse()?;
    let embedded = EmbeddedChain::open(&folder)?;
    let owner = Account::from_seed(&embedded.faucet_seed()?);
    let market = runtime.block_on(async {
        let market = Market::at(&Chain::connect(embedded).await?, address).await?;
        for number in 0..listings {
            list_and_grant(&market, &owner, number).await?;
        }
        anyhow::Ok(market)
    })?;

    let record_by_record = median(3, || {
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
    compare("the first search, which makes the index", median(1, || run(dir, search, None))?);
    compare("a later search", median(9, || run(dir, search, None))?);
    compare("every listing, as JSON", median(9, || run(dir, "listing list --json", None))?);
    compare("every listing, as a table", median(9, || run(dir, "listing list", None))?);
    runtime.block_on(list_and_grant(&market, &owner, listings))?;
    compare("a search after a new listing", median(1, || run(dir, search, None))?);
    Ok(())
}

/// Two real transactions, whose terms vary with `number`.
async fn list_and_grant(market: &Market, owner: &Account, number: u32) -> Result<()> {
    let snapshot = Snapshot {
        commitment: Scalar::ZERO,
        range: Window::new("2024-01-01".parse()?, "2024-12-31".parse()?).context("a window")?,
        quality: Quality::rounded_down((number % 101) as u8),
    };
    let price = Amount(Amount::TOKEN.0 / 100 * u128::from(1 + number % 997));
    let listing = market.create_listing(owner, owner.address(), snapshot, price, Budget(500));
    let terms = Terms {
        buyer: None,
        metrics: Set::<Metric>::from_bits(1 + number % 63).context("metrics")?,
        features: Set::EMPTY,
        kinds: QueryKind::ALL.iter().copied().collect(),
        models: Vec::new(),
        aggregators: None,
        purposes: Set::<Purpose>::from_bits(1 + number % 5).context("purposes")?,
        max_epsilon: Epsilon::ONE,
        max_sales: 100,
        expires: Timestamp(u64::MAX),
        conditions: Set::EMPTY,
    };
    Ok(market.grant(owner, listing.await?, terms).await.map(drop)?)
}

fn run(dir: &Path, line: &str, file: Option<&Path>) -> Result<()> {
    let output = Command::new(env!("CARGO_BIN_EXE_twinmarket"))
        .args(line.split(' '))
        .args(file)
        .env_clear()
        .env("TWINMARKET_HOME", dir.join("home"))
        .env("TWINMARKET_PASSWORD", PASSWORD)
        .stdin(Stdio::null())
        .output()?;
    ensure!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}

fn median(runs: usize, work: impl Fn() -> Result<()>) -> Result<Duration> {
    let timed = |_| {
        let started = Instant::now();
        work().map(|()| started.elapsed())
    };
    let mut times = (0..runs).map(timed).collect::<Result<Vec<_>>>()?;
    times.sort();
    Ok(times[runs / 2])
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
