//! The auditor catches a node that lies about the log, and a contract that broke the rules.

mod catalog;
mod index;
mod node;
mod receipt;
mod rules;

use twinmarket_audit::{Evidence, Filter, export, records};
use twinmarket_node_client::Error;

use crate::support::*;

/// Entries 0 to 8: deployed, listed, granted, offered, confirmed, settled, withdrawn, offered,
/// refunded.
async fn history() -> World {
    let world = World::new().await;
    world.settled(ask("1")).await;
    world.wait(2 * DAY);
    let second = world.offered(ask("1")).await;
    world.market.cancel(&world.buyer, second).await.unwrap();
    world
}

fn data_of(entry: &Entry) -> String {
    hex::encode(abi::Logged::into_solidity(entry.clone()).1)
}

#[tokio::test]
async fn an_honest_market_passes() {
    let report = history().await.evidence().await.verify();
    assert_eq!((report.ok, report.entries, report.sales, report.volume), (true, 9, 1, of("1")));
    assert_eq!((report.faults, report.notes), (vec![], vec![]));
}

#[tokio::test]
async fn a_node_cannot_drop_change_or_reorder_an_entry() {
    let world = history().await;
    let entries = world.evidence().await.entries;
    let (tap, market) = Tap::on(&world).await;
    let assert_caught = async |lie: &str| {
        let outcome = Evidence::gather(&market).await;
        assert!(
            matches!(outcome, Err(Error::BrokenLog(_))),
            "{lie}: {:?}",
            outcome.map(|it| it.entries.len())
        );
    };

    for entry in &entries {
        // The event now seems to come from another contract.
        let (data, address) = (data_of(entry), hex::encode(market.address().0));
        tap.rewrite_storage(move |events| {
            if events.contains(&data) { events.replace(&address, &"11".repeat(20)) } else { events }
        });
        assert_caught("dropped").await;

        let (data, later) =
            (data_of(entry), data_of(&Entry { time: entry.time.plus(1), ..entry.clone() }));
        tap.rewrite_storage(move |events| events.replace(&data, &later));
        assert_caught("changed").await;
    }

    let with_event_of = |place: &Entry, other: &Entry| {
        data_of(&Entry { event: other.event.clone(), ..place.clone() })
    };
    let (first, second) = (&entries[3], &entries[7]);
    let swaps = [
        (data_of(first), with_event_of(first, second)),
        (data_of(second), with_event_of(second, first)),
    ];
    tap.rewrite_storage(move |events| {
        swaps.iter().fold(events, |events, (from, to)| events.replace(from, to))
    });
    assert_caught("reordered").await;

    tap.rewrite_storage(|events| events);
    assert!(Evidence::gather(&market).await.unwrap().verify().ok);
}

/// Changes one event's fields, as a faulty contract might have logged them.
macro_rules! forge {
    ($index:literal, $pattern:pat => $change:expr) => {
        |evidence: &mut Evidence| match &mut evidence.entries[$index].event {
            $pattern => $change,
            other => panic!("entry {} is {other:?}", $index),
        }
    };
}

#[tokio::test]
async fn each_breach_of_the_rules_is_named() {
    const OUTSIDER: Address = Address([9; 20]);
    let honest = history().await.evidence().await;
    let breaches: [(Edit<Evidence>, &str); 19] = [
        (forge!(2, Event::Granted { terms, .. } => terms.buyer = Some(OUTSIDER)), "WrongBuyer"),
        (
            forge!(2, Event::Granted { terms, .. } => terms.max_epsilon = of("0.5")),
            "EpsilonAboveGrant",
        ),
        (forge!(2, Event::Granted { terms, .. } => terms.max_sales = 1), "SaleLimitReached"),
        (forge!(2, Event::Granted { terms, .. } => terms.expires.0 -= 29 * DAY), "GrantExpired"),
        (forge!(2, Event::Granted { by, .. } => *by = OUTSIDER), "NotOwner"),
        (forge!(1, Event::Listed { budget, .. } => *budget = of("1.5")), "BudgetExhausted"),
        (forge!(1, Event::Listed { base_price, .. } => *base_price = of("2")), "the rule gives 2"),
        (
            forge!(3, Event::Offered { offer, .. } => offer.purpose = Purpose::Underwriting),
            "PurposeNotGranted",
        ),
        (
            forge!(3, Event::Offered { offer, .. } => offer.noise_table = Scalar::ZERO),
            "noise other than",
        ),
        (forge!(3, Event::Offered { paid, .. } => *paid = of("0.5")), "Underpaid"),
        (forge!(5, Event::Settled { proof, .. } => proof.0[63] ^= 1), "InvalidProof"),
        (forge!(5, Event::Settled { key, .. } => *key = Scalar::ZERO), "InvalidProof"),
        (forge!(5, Event::Settled { fee, .. } => *fee = of("0.03")), "a fee of 0.03"),
        (forge!(6, Event::Withdrawn { amount, .. } => *amount = of("2")), "where 0.98 was owed"),
        (
            forge!(8, Event::Refunded { reason, .. } => *reason = RefundReason::Expired),
            "DeadlineNotReached",
        ),
        (|evidence| evidence.balance.0 -= 1, "and owes 1.02"),
        (
            |evidence| evidence.state.listings.values_mut().for_each(|it| it.spent = Budget::ZERO),
            "disagree on listing 1",
        ),
        (|evidence| evidence.state.credits.clear(), "disagree on the credit of"),
        (|evidence| evidence.entries.truncate(8), "disagree on order 2"),
    ];
    for (forge, expected) in breaches {
        let mut evidence = honest.clone();
        forge(&mut evidence);
        let report = evidence.verify();
        let named = report.faults.iter().any(|fault| fault.message.contains(expected));
        assert!(!report.ok && named, "{expected}: {:?}", report.faults);
    }
}

#[tokio::test]
async fn the_log_can_be_filtered_by_listing_owner_buyer_and_date() {
    let world = history().await;
    let snapshot = world.draft().snapshot();
    world
        .market
        .create_listing(&world.stranger, world.stranger.address(), snapshot, of("1"), of("1"))
        .await
        .unwrap();
    let entries = world.evidence().await.entries;
    let sequences = |edit: &dyn Fn(&mut Filter)| {
        let mut filter = Filter::default();
        edit(&mut filter);
        records(&entries, &filter).iter().map(|record| record.sequence).collect::<Vec<_>>()
    };
    let day_of = |index: usize| Day::from_number((entries[index].time.0 / DAY) as u32);

    assert_eq!(sequences(&|_| {}), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert_eq!(sequences(&|filter| filter.listing = Some(LISTING)), [1, 2, 3, 4, 5, 7, 8]);
    assert_eq!(
        sequences(&|filter| filter.owner = Some(world.owner.address())),
        [1, 2, 3, 4, 5, 6, 7, 8]
    );
    assert_eq!(sequences(&|filter| filter.owner = Some(world.stranger.address())), [9]);
    assert_eq!(sequences(&|filter| filter.buyer = Some(world.buyer.address())), [3, 4, 5, 7, 8]);
    assert_eq!(sequences(&|filter| filter.to = day_of(6)), [0, 1, 2, 3, 4, 5, 6]);
    assert_eq!(
        sequences(&|filter| (filter.from, filter.listing) = (day_of(7), Some(LISTING))),
        [7, 8]
    );
}

#[tokio::test]
async fn text_in_a_csv_export_cannot_run_as_a_formula() {
    let mut records =
        records(&World::new().await.evidence().await.entries[..1], &Filter::default());
    for (text, cell) in [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1+A1", "'-1+A1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" \t=1", "' \t=1"),
        ("a,\"b\"\n=1", "\"a,\"\"b\"\"\n=1\""),
        ("1 = 1", "1 = 1"),
    ] {
        records[0].summary = text.to_owned();
        let table = export::csv(&["sequence", "summary"], &records).unwrap();
        assert_eq!(String::from_utf8(table).unwrap(), format!("sequence,summary\n0,{cell}\n"));
    }
}
