//! Killing the relayer and the buyer, again and again, in the course of some sales.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
};

use twinmarket_protocol::{Budget, ListingId, Order, OrderId, OrderState};
use twinmarket_relayer::Holdings;
use twinmarket_test_kit::slow;

use super::{inside::Inside, killer::Killer};
use crate::home::Home;

const KILLS_EACH: u32 = 55;
const OFFER: &str = "offer make 1 --sum steps --epsilon 0.05 --purpose research --account buyer";
const RELAY: &str = "relayer run --once --pace 0s --account owner";

/// Every locked answer that each order has been sent, and how often one was.
type Sent = BTreeMap<OrderId, (BTreeSet<Vec<u8>>, u32)>;

#[slow]
#[test]
fn nothing_is_lost_paid_twice_or_answered_with_fresh_noise() {
    let home = Home::with_listing();
    let (inside, mut sent) = (Inside::of(&home), Sent::new());
    let (mut relayer, mut buyer) = (Killer::default(), Killer::default());
    let (ledger, purse) =
        (Holdings::new(inside.twin_vault()).ledger(), inside.balance(&inside.owner));
    let orders = || inside.on_chain(async |_, view| view.orders().await.unwrap());
    let in_state = |state| -> Vec<OrderId> {
        orders().into_iter().filter(|(_, it)| it.state == state).map(|(id, _)| id).collect()
    };

    loop {
        let (offered, confirmed) = (in_state(OrderState::Offered), in_state(OrderState::Confirmed));
        let is_sent_twice = |id| sent.get(id).is_some_and(|(_, times)| *times >= 2);
        let wants_more = buyer.kills.min(relayer.kills) < KILLS_EACH;
        if confirmed.is_empty() && offered.len() < 2 && wants_more {
            buyer.run(&home, "offer", OFFER);
        } else if let Some(id) = offered.iter().find(|id| is_sent_twice(id)) {
            buyer.run(&home, "confirm", &format!("offer collect {id} --account buyer"));
        } else if !offered.is_empty() || !confirmed.is_empty() {
            relayer.run(&home, if confirmed.is_empty() { "answer" } else { "settle" }, RELAY);
            offered.into_iter().for_each(|id| lose_first_envelope(&inside, id, &mut sent));
        } else {
            break;
        }
        let listing = inside.on_chain(async |_, view| view.listing(ListingId(1)).await.unwrap());
        assert!(
            ledger.spending().unwrap().spent >= listing.spent,
            "a key is out, and not in the ledger"
        );
    }
    home.json(RELAY);

    let orders = orders();
    println!(
        "{} relayers and {} buyers killed in {} sales",
        relayer.kills,
        buyer.kills,
        orders.len()
    );
    for id in orders.keys() {
        assert_eq!(sent[id].0.len(), 1, "order {id} was answered with fresh noise");
        let bought = home.json(&format!("offer collect {id} --account buyer"));
        assert!(bought["state"] == "settled" && bought["answer"]["value"].is_number(), "{bought}");
    }
    let earned: u128 = orders.values().map(|Order { price, .. }| price.0 / 100 * 98).sum();
    assert_eq!(inside.balance(&inside.owner).0 - purse.0, earned);
    assert_eq!(ledger.spending().unwrap().spent, Budget(5 * orders.len() as u32));
    let audit = home.json("audit verify");
    assert_eq!((&audit["ok"], &audit["sales"]), (&true.into(), &orders.len().into()));
}

/// So that a later relayer, which remembers nothing, must answer again.
fn lose_first_envelope(inside: &Inside, order: OrderId, sent: &mut Sent) {
    for (path, envelope) in inside.envelopes(order) {
        let (answers, times) = sent.entry(order).or_default();
        answers.insert(inside.open(order, &envelope));
        // The mailbox's own unfinished writes have a # in their names.
        let is_posted = !path.to_string_lossy().contains('#');
        *times += u32::from(is_posted);
        if *times == 1 || !is_posted {
            fs::remove_file(path).unwrap();
        }
    }
}
