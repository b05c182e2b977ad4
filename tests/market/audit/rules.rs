//! The auditor runs the contract's own rules, and goes on from what was logged.

use twinmarket_audit::Evidence;

use super::history;
use crate::support::*;

fn faults(evidence: &Evidence) -> Vec<String> {
    evidence.verify().faults.iter().map(ToString::to_string).collect()
}

#[tokio::test]
async fn a_wrong_figure_is_one_fault_and_upsets_no_record() {
    let honest = history().await.evidence().await;

    let mut dearer = honest.clone();
    if let Event::Listed { base_price, .. } = &mut dearer.entries[1].event {
        *base_price = of("2");
    }
    dearer.state.listings.values_mut().for_each(|listing| listing.base_price = of("2"));
    let wrong_price = |entry| format!("entry {entry}: its price is 1 where the rule gives 2");
    assert_eq!(faults(&dearer), [wrong_price(3), wrong_price(7)]);

    let mut greedy = honest.clone();
    if let Event::Settled { owner_share, fee, .. } = &mut greedy.entries[5].event {
        (*owner_share, *fee) = (of("0.98"), of("0.01"));
    }
    greedy.state.credits.insert(honest.state.status.operator, of("0.01"));
    greedy.state.status.credited = of("1.01");
    assert_eq!(faults(&greedy), ["entry 5: it splits 1 into 0.98 and a fee of 0.01"]);
}

#[tokio::test]
async fn a_call_that_changes_no_record_is_still_judged() {
    let world = World::new().await;
    world.market.revoke(&world.owner, GrantId(1)).await.unwrap();
    let mut evidence = world.evidence().await;
    let again = Entry { sequence: 4, ..evidence.entries[3].clone() };
    evidence.entries.push(again);
    evidence.state.status.log.entries += 1;
    assert_eq!(faults(&evidence), ["entry 4: the contract should have refused it as GrantRevoked"]);
}
