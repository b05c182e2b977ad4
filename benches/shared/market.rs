//! Filling the embedded chain of a home faster than commands could.

use std::{fs, path::Path};

use anyhow::{Context, Result};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_node_client::{Account, Chain, Market};
use twinmarket_protocol::{
    Amount, Budget, Coded, Epsilon, Metric, Purpose, Quality, QueryKind, Scalar, Set, Snapshot,
    Terms, Timestamp, Window,
};

/// The market of the home in `dir`, and an account with money.
pub async fn open(dir: &Path) -> Result<(Market, Account)> {
    let folder = dir.join("home/chain");
    let deployment: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("deployment.json"))?)?;
    let address = deployment["market"].as_str().context("a market")?.parse()?;
    let embedded = EmbeddedChain::open(&folder)?;
    let rich = Account::from_seed(&embedded.faucet_seed()?);
    Ok((Market::at(&Chain::connect(embedded).await?, address).await?, rich))
}

/// Two real transactions, whose terms vary with `number`.
pub async fn list_and_grant(market: &Market, owner: &Account, number: u32) -> Result<()> {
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
