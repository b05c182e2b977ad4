//! Reads a market's catalog, funds an offer and decodes the log, with nothing but the published ABI.
//! docs/reference/contracts.md explains the numbers.

use std::{env, sync::Arc, time::Duration};

use anyhow::{Context, Result, bail};
use ethers::{
    contract::parse_log,
    core::rand::{Rng, rngs::OsRng},
    prelude::*,
    utils::format_ether,
};

abigen!(Market, "../../crates/protocol/abi/IMarket.json");

const USAGE: &str = "\
Usage: twinmarket-ethers RPC_URL MARKET catalog
       twinmarket-ethers RPC_URL MARKET offer LISTING KEYSTORE_FILE   (password in KEYSTORE_PASSWORD)
       twinmarket-ethers RPC_URL MARKET log";

/// The question asked: the mean (0) of steps (0), at ε = 1, for research (0).
const MEAN: u8 = 0;
const STEPS: u32 = 0;
const EPSILON: u16 = 100;
const RESEARCH: u8 = 0;
/// The hash of that question's noise table, the same in every market. Sellers decline any other.
const NOISE_TABLE: &str = "0x20614061f12416fa9b2a54842a5152d720aea0e89267a3eafcb39405adf10f68";
const DAY: u64 = 24 * 60 * 60;
const LOOKS_FOR_A_RECEIPT: usize = 180;

type Endpoint = Provider<Http>;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [url, address, command @ ..] = &arguments[..] else { bail!(USAGE) };
    let endpoint = Endpoint::try_from(url.as_str())?.interval(Duration::from_millis(500));
    let address: Address = address.parse().context("MARKET is not an address")?;
    let market = Market::new(address, Arc::new(endpoint));
    match command.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["catalog"] => catalog(&market).await,
        ["offer", listing, keystore] => offer(&market, listing.parse()?, keystore).await,
        ["log"] => log(&market).await,
        _ => bail!(USAGE),
    }
}

/// Only finalized blocks are safe to act on.
async fn finalized(endpoint: &Endpoint) -> Result<U64> {
    let block = endpoint.get_block(BlockNumber::Finalized).await?;
    block.and_then(|block| block.number).context("the endpoint has no finalized block")
}

async fn catalog(market: &Market<Endpoint>) -> Result<()> {
    let block = finalized(market.client_ref()).await?;
    for id in 1..=market.status().block(block).await?.listings {
        let listing = market.get_listing(id).block(block).await?;
        if !listing.delisted {
            let price = format_ether(market.price_of(id).block(block).await?);
            let left = f64::from(listing.budget.saturating_sub(listing.spent)) / 100.0;
            println!(
                "listing {id}: price {price}, quality {}, ε left {left}",
                listing.snapshot.quality
            );
        }
    }
    Ok(())
}

async fn offer(market: &Market<Endpoint>, id: u64, keystore: &str) -> Result<()> {
    let endpoint = market.client_ref();
    let password = env::var("KEYSTORE_PASSWORD").context("set KEYSTORE_PASSWORD")?;
    let wallet = LocalWallet::decrypt_keystore(keystore, password)?;
    let signer = SignerMiddleware::new_with_provider_chain(endpoint.clone(), wallet).await?;

    let block = finalized(endpoint).await?;
    let Listing { snapshot, latest_grant, .. } = market.get_listing(id).block(block).await?;
    let (first_day, last_day) = (snapshot.first_day, snapshot.last_day);
    let offer = Offer {
        grant: latest_grant,
        snapshot: snapshot.commitment,
        query: Query { kind: MEAN, subject: STEPS, first_day, last_day, ..Query::default() },
        epsilon: EPSILON,
        purpose: RESEARCH,
        nonce: OsRng.r#gen(),
        noise_table: NOISE_TABLE.parse::<H256>()?.0,
        // A buyer who means to read the answer gives an X25519 key of theirs. This order is never
        // confirmed, so it is refunded when it is cancelled or expires.
        buyer_key: OsRng.r#gen(),
        deadline: market.clock().block(block).await?.saturating_add(DAY),
    };
    let price = market.price_of(id).block(block).await?;
    let call = Market::new(market.address(), Arc::new(signer)).offer(offer).value(price).legacy();
    let pending = match call.send().await {
        Ok(pending) => pending,
        Err(error) => match error.decode_contract_revert::<MarketErrors>() {
            Some(refusal) => bail!("the market refuses the offer: {refusal:?}"),
            None => return Err(error.into()),
        },
    };
    // The endpoint knows no transaction that is not yet in a block, which ethers takes for a drop.
    let receipt = pending.retries(LOOKS_FOR_A_RECEIPT).await?;
    let receipt = receipt.context("the offer is in no block yet, and may still land")?;
    while Some(finalized(endpoint).await?) < receipt.block_number {
        tokio::time::sleep(endpoint.get_interval()).await;
    }
    let logged = receipt.logs.into_iter().next().context("the transaction reverted")?;
    let OrderOfferedFilter { order, price, .. } = parse_log(logged)?;
    println!("order {order}: {} in escrow", format_ether(price));
    Ok(())
}

async fn log(market: &Market<Endpoint>) -> Result<()> {
    let block = finalized(market.client_ref()).await?;
    let events = market.events().from_block(0).to_block(block).query().await?;
    for event in &events {
        println!("{event:?}");
    }
    // `eth_getLogs` leaves out what Substrate transactions emit. `twinmarket audit log` has it all.
    let entries = market.status().block(block).await?.log.entries;
    println!("{} of the log's {entries} entries came in Ethereum transactions", events.len());
    Ok(())
}
