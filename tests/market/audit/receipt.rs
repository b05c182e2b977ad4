//! What a receipt gives away, and what it will not vouch for.

use twinmarket_proofs::noise_table_for;
use twinmarket_relayer::{Error, Receipt, ReceiptFault};

use super::node::market_behind;
use crate::support::*;

fn fault<T>(outcome: Result<T, Error>) -> ReceiptFault {
    match outcome.map(drop) {
        Err(Error::Receipt(fault)) => fault,
        other => panic!("{other:?}"),
    }
}

#[tokio::test]
async fn a_receipt_holds_one_locked_answer_and_no_other_secret_of_the_buyers() {
    let world = World::new().await;
    let (first, _) = (world.settled(ask("1")).await, world.settled(ask("1")).await);
    let text = serde_json::to_string(&world.as_buyer().receipt(first).await.unwrap()).unwrap();

    let names = world.purchases.file_names().unwrap();
    let is_shown = |name: &&String| {
        let secret = world.purchases.read(name, 1).unwrap().unwrap().bytes;
        secret.chunks(32).any(|part| text.contains(&hex::encode(part)))
    };
    let own = format!("answers/{}", hex::encode(world.order(first).await.confirmation.to_bytes()));
    assert_eq!((names.len(), names.iter().filter(is_shown).collect()), (4, vec![&own]));
}

#[tokio::test]
async fn a_locked_answer_that_was_never_paid_for_makes_no_receipt() {
    let world = World::new().await;
    let sold = world.settled(ask("1")).await;
    let unpaid = world.confirmed(ask("1")).await;
    let statement = world.statement(unpaid).await;
    let opening = world.holdings.opening(statement.snapshot).unwrap().unwrap();
    let locked = opening.answer(&statement.request, statement.order_tag).unwrap().locked;

    let mut file = serde_json::to_value(world.as_buyer().receipt(sold).await.unwrap()).unwrap();
    (file["order"], file["locked_answer"]) =
        (unpaid.0.into(), hex::encode(locked.to_bytes()).into());
    let receipt: Receipt = serde_json::from_value(file).unwrap();
    assert_eq!(fault(receipt.check(&world.market).await), ReceiptFault::NoSale(unpaid));
}

/// No honest prover will use a wrong table, so the node reports one in its place.
#[tokio::test]
async fn a_sale_with_the_wrong_noise_has_no_valid_receipt() {
    let world = World::new().await;
    let id = world.settled(ask("1")).await;
    let receipt = world.as_buyer().receipt(id).await.unwrap();
    assert_eq!(receipt.check(&world.market).await.unwrap().owner, world.owner.address());

    let query = world.order(id).await.offer.query;
    let [right, wrong] =
        ["1", "8"].map(|epsilon| hex::encode(noise_table_for(query, Some(of(epsilon))).to_bytes()));
    let market = market_behind(&world, move |_, reply| Ok(reply.replace(&right, &wrong))).await;
    assert_eq!(fault(receipt.check(&market).await), ReceiptFault::WrongNoise(id));
}
