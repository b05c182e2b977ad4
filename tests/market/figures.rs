//! Clamps, thresholds and points, from the offer to the receipt and the audit.

use twinmarket_relayer::{Error, Receipt};

use crate::support::*;

const FROM: &str = "2024-02-10";
const TO: &str = "2024-05-20";

fn asking(rule: Rule) -> Ask {
    let mut ask = ask("0.5");
    (ask.question, ask.from, ask.to) =
        (Question::Figure(Measure::STEPS, rule), Some(of(FROM)), Some(of(TO)));
    ask
}

fn steps() -> Vec<i64> {
    Window::new(of(FROM), of(TO)).unwrap().days().filter_map(steps_on).collect()
}

async fn quote_error(world: &World, ask: Ask) -> Error {
    Quote::new(&world.market, &world.mailbox, world.buyer.id(), &ask).await.err().unwrap()
}

#[tokio::test]
async fn each_rule_sells_its_total_over_the_window_plus_the_noise() {
    let world = World::new().await;
    let added = |day: fn(i64) -> i64| steps().into_iter().map(day).sum::<i64>();
    let days = steps().len() as i64;
    let cases = [
        (Rule::Mean(Some(of("31000:35000"))), added(|it| it.clamp(31_000, 35_000)), days),
        (Rule::Sum(Some(of("0:33000"))), added(|it| it.min(33_000)), 0),
        (Rule::AtLeast(35_000), added(|it| (it >= 35_000).into()), 0),
        (Rule::AtMost(32_000), added(|it| (it <= 32_000).into()), 0),
        (
            Rule::Points(of("31000:3,35000:5,39000:8")),
            added(|it| {
                [(39_000, 8), (35_000, 5), (31_000, 3), (0, 0)]
                    .iter()
                    .find(|tier| it >= tier.0)
                    .unwrap()
                    .1
            }),
            0,
        ),
    ];
    for (rule, sum, count) in cases {
        let id = world.settled(asking(rule)).await;
        let Answer::Aggregate(read, _) = world.answer(id).await else { panic!("no total") };

        let claim = OrderClaim::of_order(world.market.address(), id, &world.order(id).await);
        let Ok(OrderClaim::Figure(statement)) = claim else { panic!("no figure") };
        let opening = world.holdings.opening(statement.snapshot).unwrap().unwrap();
        let noise = opening.figure_noise(&statement.request).unwrap();
        // The buyer has added the centre back for each day that was counted, the noise's among them.
        let on_sum = noise.sum + 33_000 * noise.count;
        assert_eq!((read.sum - on_sum, read.count - noise.count), (sum, count), "{rule:?}");
    }
    assert_eq!(world.ledger_spent(), of("2.5"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_receipt_states_the_terms_and_no_other_terms_pass() {
    let world = World::new().await;
    let id = world.settled(asking(Rule::AtLeast(35_000))).await;
    let receipt = serde_json::to_value(world.as_buyer().receipt(id).await.unwrap()).unwrap();
    assert_eq!(
        (&receipt["version"], &receipt["question"]["at_least"]),
        (&2.into(), &35_000.into())
    );

    let check = async |receipt| {
        serde_json::from_value::<Receipt>(receipt).unwrap().check(&world.market).await.map(drop)
    };
    check(receipt.clone()).await.unwrap();
    let mut changed = receipt;
    changed["question"]["at_least"] = 7_000.into();
    assert!(check(changed).await.unwrap_err().to_string().contains("`question`"));
}

#[tokio::test]
async fn a_proof_of_one_threshold_does_not_settle_an_order_for_another() {
    let world = World::new().await;
    let id = world.offered(asking(Rule::AtLeast(35_000))).await;
    let mut order = world.order(id).await;
    let window = order.window();
    order.offer.query =
        Query::Figure(Figure::new(Measure::STEPS, Rule::AtLeast(34_999), window).unwrap());
    let Ok(OrderClaim::Figure(other)) = OrderClaim::of_order(world.market.address(), id, &order)
    else {
        panic!("no figure")
    };
    let opening = world.holdings.opening(other.snapshot).unwrap().unwrap();
    let answer = opening.figure_answer(&other.request, other.order_tag).unwrap();
    let (confirmation, key) = (answer.locked.confirmation(), answer.key);
    world.market.confirm(&world.buyer, id, confirmation).await.unwrap();

    let proof = PROVING_KEY.prove_figure(&opening, &FigureStatement { confirmation, key, ..other });
    let sol::Settlement { order, key, proof } =
        Settlement { order: id, key, proof: proof.unwrap() }.into();
    let call = sol::settleCall { order, key, proof };
    world.assert_refused(&world.owner, call, Refusal::InvalidProof).await;
}

/// An offer as a client with only the interface would write it.
async fn by_hand(world: &World, kind: u8, subject: u32, terms: &[i32]) -> sol::offerCall {
    let mut offer: sol::Offer = world.quote(asking(Rule::Count)).await.offer.into();
    let mut words = [0; 32];
    let bytes: Vec<u8> = terms.iter().flat_map(|term| term.to_be_bytes()).collect();
    words[..bytes.len()].copy_from_slice(&bytes);
    offer.query = sol::Query { kind, subject, weights: words.into(), ..offer.query };
    sol::offerCall { offer }
}

#[tokio::test]
async fn the_contract_refuses_bad_terms_by_name() {
    let world = World::new().await;
    let cases: [(u8, &[i32], Refusal); 12] = [
        (19, &[0, 40_000, 25_000, 0], Refusal::ReversedClamp),
        (20, &[0, 40_000, 9, 9], Refusal::ReversedClamp),
        (19, &[0, 40_000, 0, 40_001], Refusal::OutsideRange),
        (21, &[0, 40_000, 40_001], Refusal::OutsideRange),
        (22, &[0, 40_000, -1], Refusal::OutsideRange),
        (24, &[0, 40_000, 10_000, 5, 7_000, 3], Refusal::TiersOutOfOrder),
        (23, &[0, 40_000, 7_000, 0], Refusal::InvalidTiers),
        (23, &[0, 40_000, 7_000, -1], Refusal::InvalidTiers),
        (23, &[0, 40_000, 7_000, 65_536], Refusal::InvalidTiers),
        (21, &[0, 45_000, 41_000], Refusal::InvalidQuery),
        (21, &[0, 40_000, 7_000, 1], Refusal::InvalidQuery),
        (26, &[0, 40_000], Refusal::InvalidQuery),
    ];
    for (kind, terms, refusal) in cases {
        let call = by_hand(&world, kind, 0, terms).await;
        world.assert_refused_paying(&world.buyer, call, of("2"), refusal).await;
    }
}

#[tokio::test]
async fn a_grant_of_the_released_kinds_allows_the_centred_mean_and_nothing_new() {
    let released = [QueryKind::Mean, QueryKind::Sum, QueryKind::Count];
    let world = World::granting(|terms, _| terms.kinds = released.into_iter().collect()).await;
    world.quote(asking(Rule::Mean(None))).await;
    let clamp = Some(of("0:25000"));
    for rule in [Rule::Mean(clamp), Rule::Sum(clamp), Rule::AtMost(1), Rule::Points(of("1:1"))] {
        let refusal = quote_error(&world, asking(rule)).await.refusal();
        assert_eq!(refusal, Some(Refusal::QueryKindNotGranted), "{rule:?}");
    }
    let mut of_weight = asking(Rule::Count);
    of_weight.question = Question::Figure(Measure::WEIGHT, Rule::Count);
    assert_eq!(quote_error(&world, of_weight).await.refusal(), Some(Refusal::MetricNotGranted));
}

#[tokio::test]
async fn a_metric_of_a_later_release_needs_no_new_contract_and_stops_no_reader() {
    let later = Set::<Measure>::from_bits(1 << 31 | 1).unwrap();
    let world = World::granting(|terms, _| terms.metrics = later.into()).await;
    let call = by_hand(&world, 21, 31, &[0, 500, 7]).await;
    world.market.send(&world.buyer, &call, of("2")).await.unwrap();

    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::BadOffer)]);
    world.assert_sound().await;
}

#[tokio::test]
async fn a_first_generation_market_sells_what_it_always_did_and_names_what_it_lacks() {
    let world = World::first_generation().await;
    let id = world.settled(asking(Rule::Sum(None))).await;
    let statement = world.statement(id).await;
    let noise =
        world.holdings.opening(statement.snapshot).unwrap().unwrap().noise(&statement.request);
    assert_eq!(world.noisy_sum(id).await - noise.unwrap().sum, steps().iter().sum::<i64>());
    world.assert_sound().await;

    let mut terms = world.terms().await;
    terms.metrics = Set::from_iter([Measure::WEIGHT]).into();
    let timeline = world.twin.timeline().unwrap();
    let covered = Draft::covering(&timeline, None, None, Set::from_iter([Measure::STEPS])).unwrap();
    let owner = world.as_owner();
    for error in [
        quote_error(&world, asking(Rule::AtLeast(7_000))).await,
        world.market.grant(&world.owner, LISTING, terms).await.unwrap_err().into(),
        owner.list(&covered, of("1"), of("1")).await.unwrap_err(),
        owner.list_monthly(&world.draft(), of("1"), of("1")).await.unwrap_err(),
    ] {
        assert!(error.to_string().contains("needs the newer market"), "{error}");
    }
    assert_eq!(world.view().await.status().await.unwrap().listings, 1);
}
