//! What a cohort costs for each member at several sizes, as a ratio to the smallest.
//!
//! `cargo xtask bench cohort [SIZE…]`. docs/reference/performance.md has the latest figures.

mod shared;

use anyhow::{Context, Result, ensure};
use rand::{Rng, rngs::OsRng};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_federation::{CohortAggregator, CohortDesk};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{Account, Chain};
use twinmarket_protocol::{
    Amount, Epsilon, Measure, Purpose, Timestamp, Window,
    cohort::{Column, Offer, Table},
};
use twinmarket_relayer::Buyer;
use twinmarket_sale::operator::launch;
use twinmarket_vault::Vault;

use crate::shared::cpu::cpu_seconds;

const SIZES: [u32; 3] = [100, 1_000, 10_000];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let given = shared::arguments().map(|size| size.parse());
    let given: Vec<u32> = given.collect::<Result<_, _>>()?;
    println!(
        "CPU milliseconds a member, and the ratio to the first size: seating and reporting, summing, claiming"
    );
    let mut first = None;
    for &size in if given.is_empty() { &SIZES[..] } else { &given } {
        let costs = run(size).await?;
        let cells = costs.iter().zip(*first.get_or_insert(costs));
        let cells: Vec<_> =
            cells.map(|(cost, first)| format!("{cost:.1} ({:.2})", cost / first)).collect();
        println!("{size:>6}  {}", cells.join("  "));
    }
    Ok(())
}

/// A year of a made-up person's steps, as its mean. One in ten has none.
fn generate_twin() -> Option<f64> {
    let usual: f64 = OsRng.gen_range(2_000.0..14_000.0);
    let days = (0..366).map(|_| usual * OsRng.gen_range(0.5..1.5));
    OsRng.gen_ratio(9, 10).then(|| days.sum::<f64>() / 366.0)
}

async fn run(size: u32) -> Result<[f64; 3]> {
    let dir = tempfile::tempdir()?;
    let embedded = EmbeddedChain::open_or_create(&dir.path().join("chain"))?;
    let (faucet, mailbox) =
        (Account::from_seed(&embedded.faucet_seed()?), Mailbox::folder(dir.path().join("mailbox")));
    let (chain, vault) = (Chain::connect(embedded).await?, Vault::ephemeral(dir.path()));
    let market = launch(&chain, &faucet, &mailbox).await?;
    let (pair, mut aggregators) =
        ([(); 2].map(|()| Account::from_seed(&OsRng.r#gen())), Vec::new());
    for account in &pair {
        chain.transfer(&faucet, account.id(), Amount::TOKEN).await?;
        let vault = vault.child(&account.address().to_string())?;
        aggregators.push(CohortAggregator::new(
            market.clone(),
            mailbox.clone(),
            account.clone(),
            vault,
        ));
    }

    let now = market.view().await?.clock().await?;
    let window = Window::new("2025-01-01".parse()?, "2025-12-31".parse()?).context("no window")?;
    let buyer = Buyer::new(market.clone(), mailbox.clone(), faucet.clone(), vault);
    let offer = Offer {
        question: Table::question(window),
        epsilon: Epsilon::ONE,
        purpose: Purpose::Research,
        price: Amount::TOKEN,
        min_size: size,
        max_size: size,
        min_quality: 0,
        aggregators: pair.each_ref().map(Account::address),
        buyer_key: [0; 32],
        closes: now.plus(Timestamp::DAY),
        deadline: now.plus(2 * Timestamp::DAY),
    };
    let id = buyer.offer_table(offer, &Table::new(Measure::STEPS, Column::Mean(None))).await?;
    for aggregator in &aggregators {
        aggregator.step(id).await?;
    }
    let each = |started: f64| anyhow::Ok((cpu_seconds()? - started) * 1e3 / f64::from(size));

    let (desk, mut members) = (CohortDesk::open(&market, &mailbox, id).await?, Vec::new());
    for _ in 0..size {
        members.push((desk.make_up_owner(&faucet).await?, generate_twin()));
    }
    let started = cpu_seconds()?;
    for ((owner, grant), _) in &members {
        market.take_seat(owner, id, *grant).await?;
    }
    for ((owner, grant), value) in &members {
        desk.enrol(owner, *grant, desk.report(owner.address(), *value)?).await?;
    }
    let enrolling = each(started)?;

    let started = cpu_seconds()?;
    for side in [0, 1, 0, 1, 0] {
        aggregators[side].step(id).await?;
    }
    let summing = each(started)?;

    let (mut desk, started) = (CohortDesk::open(&market, &mailbox, id).await?, cpu_seconds()?);
    for ((owner, _), _) in &members {
        let earned = desk.settle_member(owner, owner.address()).await?;
        ensure!(earned > Some(Amount::ZERO), "a member was not paid");
    }
    let claiming = each(started)?;

    let values: Vec<f64> = members.iter().filter_map(|(_, value)| *value).collect();
    let answer = buyer.collect_cohort(id).await?.answer.context("no answer")?;
    eprintln!(
        "{size} people: {:.0?}, for a true mean of {:.0}",
        answer[0],
        values.iter().sum::<f64>() / values.len() as f64
    );
    Ok([enrolling, summing, claiming])
}
