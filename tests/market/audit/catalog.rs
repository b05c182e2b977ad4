//! The catalog, rebuilt from the log, says what the contract would.

use twinmarket_audit::{Index, Search};
use twinmarket_node_client::{Error, Market};

use super::{history, node::market_behind};
use crate::support::*;

fn index_of(world: &World) -> Index {
    Index::at(world.dir.path().join("index"))
}

async fn assert_is_the_contracts_state(world: &World, market: &Market) {
    let rebuilt = index_of(world).market_state(market).await.unwrap().content;
    let stored = world.evidence().await.state;
    assert_eq!(format!("{rebuilt:#?}"), format!("{stored:#?}"));
}

#[tokio::test]
async fn the_state_is_the_contracts_with_orders_at_every_stage() {
    let world = history().await;
    world.confirmed(ask("2")).await;
    world.offered(ask("1")).await;
    assert_is_the_contracts_state(&world, &world.market).await;
}

#[tokio::test]
async fn a_node_that_has_pruned_the_log_still_gives_the_catalog() {
    let world = World::new().await;
    let first_entry = super::data_of(&world.evidence().await.entries[0]);
    let pruned = market_behind(&world, move |_, reply| {
        if reply.contains(&first_entry) { Err("State already discarded") } else { Ok(reply.into()) }
    })
    .await;
    assert!(matches!(index_of(&world).market_log(&pruned).await, Err(Error::Pruned(_))));
    assert_is_the_contracts_state(&world, &pruned).await;
}

#[tokio::test]
async fn a_metric_is_for_sale_only_under_a_grant_that_could_sell_it() {
    let world = World::granting(|terms, _| terms.max_sales = 1).await;
    let selling_steps = async || {
        let mut search = Search::default();
        search.metrics = vec![Metric::Steps];
        let state = index_of(&world).market_state(&world.market).await.unwrap();
        search.run(&state.content, state.now).iter().map(|item| item.id.0).collect::<Vec<_>>()
    };
    world.list_and_grant("1").await;
    let bands_only =
        Terms { kinds: [QueryKind::Band].into_iter().collect(), ..world.terms().await };
    world.market.grant(&world.owner, world.list("1").await, bands_only).await.unwrap();
    assert_eq!(selling_steps().await, [1, 2]);

    world.settled(ask("1")).await;
    assert_eq!(selling_steps().await, [2], "grant 1 is used up");
    world.wait(31 * DAY);
    assert_eq!(selling_steps().await, [0; 0], "grant 2 has expired");
}
