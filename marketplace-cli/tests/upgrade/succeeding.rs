//! The released program and today's share a chain whose market has a successor.

use serde_json::json;

use crate::{assert_count, assert_near, program::Program, relay};

const ASK: &str = "--count steps --from 2025-04-01 --to 2025-04-10 --epsilon 8 --purpose research";

/// The listing of `other` has not moved, and the released program still buys from it.
pub fn sell_on_both_markets(released: &Program, today: &Program) {
    let before = released.json("listing show 1");
    let moved = today.json("listing move 1 --account owner");
    for field in ["from", "to", "price", "epsilon_left", "sales"] {
        assert_eq!(moved[field], before[field], "{field}");
    }
    assert_eq!(released.json("listing show 1")["state"], "delisted");

    for (buyer, listing, owner) in [(today, 1, "owner"), (released, 2, "other")] {
        let spent = today.epsilon_spent(owner);
        let offer = buyer.json(&format!("offer make {listing} {ASK} --account buyer"));
        let order = offer["order"].as_u64().unwrap();
        for _ in ["answer", "settle"] {
            today.json(&relay(owner));
            buyer.collect(order);
        }
        assert_count(&buyer.collect(order), 10);
        assert_near(today.epsilon_spent(owner), spent + 8.0, 1e-9);
    }
    assert_eq!(today.json("audit verify")["faults"], json!([]));
}
