//! Tables: what they give, what they need of a grant, and which terms are refused.

use twinmarket_aggregation::{Scheme, Side};
use twinmarket_privacy::TableMechanism;
use twinmarket_protocol::{abi::IMarket2 as sol2, cohort::Roll};

use super::{sales::assert_near, *};

fn table(column: Column, edit: impl FnOnce(&mut Table)) -> Table {
    let mut table = Table::new(Measure::STEPS, column);
    edit(&mut table);
    table
}

fn person(steps: f64, is_female: Option<bool>) -> Person {
    let mut person = Person::default();
    (person.value, person.is_female) = (Some(steps), is_female);
    person
}

#[tokio::test]
async fn each_group_gets_its_own_figure_from_reports_of_one_length() {
    let clamp = Some(Clamp { low: 0, high: 10_000 });
    let cases = [
        (table(Column::Mean(clamp), |it| it.by_sex = true), vec![10_000.0, 2_000.0]),
        (table(Column::Mean(clamp), |_| {}), vec![6_000.0]),
        (table(Column::AtMost(2_000), |it| it.by_sex = true), vec![0.0, 1.0]),
        (table(Column::Edges(vec![2_001, 12_001]), |_| {}), vec![12.0, 12.0, 0.0]),
    ];
    for (table, truths) in cases {
        let edit = |offer: &mut cohort::Offer, _: &mut Terms| {
            (offer.epsilon, offer.max_size) = (Epsilon::MAX, 25)
        };
        let panel = Panel::open_for(table, edit).await;
        let people = [[person(12_000.0, Some(true)); 12], [person(2_000.0, Some(false)); 12]];
        panel.add_seated(&[people.as_flattened(), &[Person::default()]].concat()).await;
        let lengths: std::collections::BTreeSet<_> =
            panel.blobs("reports").iter().map(Vec::len).collect();
        assert_eq!(lengths.len(), 1);

        panel.aggregate().await;
        let purchase = panel.collect().await;
        assert_eq!(purchase.cohort.size(), Some(25));
        for (row, truth) in purchase.rows.unwrap().into_iter().zip(truths) {
            assert!(row.estimate.high - row.estimate.low < 4_000.0, "{row:?}");
            assert_near(row.estimate, truth);
        }
        panel.world.assert_sound().await;
    }
}

/// Two discrete Laplace draws of scale 2 / ε = 0.5 sum to 1 or more with a chance of 0.199. With
/// half that noise it is 0.035. The bounds are over five deviations away.
#[tokio::test]
async fn a_sold_tables_empty_cells_have_both_aggregators_noise() {
    let largest = table(Column::Edges((1..=31).collect()), |it| it.by_age = (1..=6).collect());
    let mut cells = Vec::new();
    for _ in 0..4 {
        let panel = Panel::open_for(largest.clone(), |offer, _| offer.epsilon = of("4")).await;
        panel.add_seated(&[Person::default(); 4]).await;
        panel.aggregate().await;
        cells.extend(panel.collect().await.rows.unwrap());
    }
    let raised = cells.iter().filter(|it| it.estimate.value >= 1.0).count();
    assert_eq!(cells.len(), 1_024);
    assert!((138..270).contains(&raised), "{raised}");
}

#[tokio::test]
async fn the_ledger_is_charged_for_the_days_and_facts_that_a_table_reads() {
    let table = table(Column::Count, |it| it.by_age = vec![40]);
    let panel = Panel::open_for(table, |offer, terms| {
        offer.question.window = Window::new(of("2024-06-01"), Day::MAX).unwrap();
        terms.features = Set::from_iter([Feature::Age, Feature::Sex]);
    })
    .await;
    panel.seat().await;
    assert_eq!(panel.relay().await, [Membership::Enrolled]);
    let (ledger, range) =
        (panel.world.holdings.ledger(), panel.world.listing().await.snapshot.range);
    for _ in ["as it was charged", "as a new ledger is raised to it"] {
        let totals = ledger.totals().unwrap();
        let on = |day: Day| totals.on_days(Window::new(day, day).unwrap());
        let days = [of("2024-05-31"), range.last(), range.last().checked_add(1).unwrap()];
        assert_eq!(days.map(on), [Budget::ZERO, of("2"), Budget::ZERO]);
        assert_eq!(
            [Feature::Age, Feature::Sex].map(|it| totals.on_fact(it)),
            [of("2"), Budget::ZERO]
        );
        assert_eq!(ledger.spending().unwrap().delta, 0.0);

        panel.world.twin_vault.remove(twinmarket_ledger::Ledger::FILE).unwrap();
        ledger.set_cap(of("2")).unwrap();
        panel.relay().await;
    }
}

/// A twin that is back from a backup does not know the snapshots that its schedule posted since.
#[tokio::test]
async fn a_ledger_is_raised_on_the_days_of_a_snapshot_that_it_does_not_know() {
    let panel = Panel::open_for(table(Column::Count, |_| {}), |offer, _| {
        offer.question.window = Window::new(of("2024-06-01"), Day::MAX).unwrap()
    })
    .await;
    let (world, listing) = (&panel.world, panel.world.listing().await);
    let day = listing.snapshot.range.last().checked_add(30).unwrap();
    let days = Window::new(day, day).unwrap();
    let later = Snapshot { range: days, ..listing.snapshot };
    let relayer = world.holdings.relayer_key(listing.relayer).unwrap();
    world.market.post_snapshot(&relayer, LISTING, later).await.unwrap();
    panel.seat().await;
    world.market.take_seat(&relayer, ID, GRANT).await.unwrap();
    let report = Action::Enrol { grant: GRANT, report: [1; 32] };
    world.market.act_in(&relayer, ID, report).await.unwrap();

    panel.relay().await;
    assert_eq!(world.holdings.ledger().totals().unwrap().on_days(days), of("2"));
}

async fn assert_kept_out(panel: &Panel, refusal: Refusal) {
    let world = &panel.world;
    assert_eq!((eligible(panel).await, panel.relay().await), (0, vec![]), "{refusal:?}");
    world.assert_refused(&world.owner, sol2::takeSeatCall { cohort: 1, grant: 1 }, refusal).await;
}

async fn eligible(panel: &Panel) -> usize {
    let (world, roll) = (&panel.world, Roll::of(panel.table.clone()));
    world.evidence().await.state.eligible_for(
        &panel.offer,
        &roll,
        world.buyer.address(),
        world.now().await,
    )
}

#[tokio::test]
async fn a_grant_for_cohorts_alone_allows_only_what_it_always_did() {
    let bare: fn(&mut cohort::Offer, &mut Terms) = |_, terms| {
        terms.kinds = terms.kinds.iter().filter(|kind| *kind != QueryKind::Table).collect();
        terms.features = Feature::ALL.iter().copied().collect();
    };
    for table in [
        table(Column::Count, |it| it.by_sex = true),
        table(Column::Count, |it| it.by_measure = Some((Measure::STEPS, vec![5_000]))),
        table(Column::Mean(Some(Clamp { low: 0, high: 9 })), |_| {}),
        table(Column::AtLeast(7_000), |_| {}),
        table(Column::Edges(vec![7_000]), |_| {}),
    ] {
        assert_kept_out(&Panel::open_for(table, bare).await, Refusal::QueryKindNotGranted).await;
    }
    for column in [Column::Mean(None), Column::Count, Column::Bins(32)] {
        let panel = Panel::open_for(table(column, |_| {}), bare).await;
        assert_eq!((eligible(&panel).await, panel.relay().await), (1, vec![Membership::Seated]));
    }
}

#[tokio::test]
async fn whatever_makes_a_group_must_be_granted() {
    for (edit, refusal) in [
        ((|it| it.by_sex = true) as Edit<Table>, Refusal::FeatureNotGranted),
        (|it| it.by_measure = Some((Measure::GAD7, vec![10])), Refusal::MetricNotGranted),
        (|it| it.measure = Measure::WEIGHT, Refusal::MetricNotGranted),
    ] {
        let only_age = |_: &mut cohort::Offer, terms: &mut Terms| {
            terms.features = Set::from_iter([Feature::Age])
        };
        assert_kept_out(&Panel::open_for(table(Column::Count, edit), only_age).await, refusal)
            .await;
    }
}

#[tokio::test]
async fn the_attester_must_vouch_for_each_metric_until_the_report() {
    let both = Set::from_iter([Metric::Steps, Metric::Mood]);
    let mut panel =
        Panel::planned(|offer, terms| (offer.min_size, terms.metrics) = (2, both)).await;
    let attester = panel.world.operator.clone();
    panel.offer.question = Table::question(panel.offer.question.window);
    panel.table = Some(table(Column::Count, |it| {
        it.by_measure = Some((Measure::MOOD, vec![0]));
        it.attester = Some(attester.address());
    }));
    panel.fund().await;
    let (world, snapshot) = (&panel.world, panel.world.listing().await.snapshot);
    let attest =
        async |by, metrics| world.market.attest(by, ListingId(1), snapshot, metrics).await.unwrap();

    attest(&world.stranger, both).await;
    attest(&attester, Set::from_iter([Metric::Steps])).await;
    assert_kept_out(&panel, Refusal::NotAttested).await;
    let (empty, grant) = panel.desk().await.make_up_owner(&world.stranger).await.unwrap();
    world
        .assert_refused(
            &empty,
            sol2::takeSeatCall { cohort: 1, grant: grant.0 },
            Refusal::NotAttested,
        )
        .await;

    attest(&attester, both).await;
    assert_eq!((eligible(&panel).await, panel.relay().await), (1, vec![Membership::Seated]));
    let other = world.view().await.listing(ListingId(2)).await.unwrap().snapshot;
    world.market.attest(&attester, ListingId(2), other, both).await.unwrap();
    world.market.take_seat(&empty, ID, grant).await.unwrap();
    attest(&attester, Set::EMPTY).await;
    assert_eq!(panel.relay().await, []);
    let report = sol::enrolCall { cohort: 1, grant: 1, report: [1; 32].into() };
    world.assert_refused(&world.owner, report, Refusal::NotAttested).await;
    world.assert_sound().await;
}

#[tokio::test]
async fn bad_terms_are_refused_by_name() {
    let Panel { world, mut offer, .. } = Panel::planned(|_, _| {}).await;
    offer.question = Table::question(offer.question.window);
    let cases: [(Edit<sol2::offerTableCall>, Refusal); 14] = [
        (|it| it.table.terms = vec![9, 9], Refusal::ReversedClamp),
        (|it| it.table.terms = vec![0, 40_001], Refusal::OutsideRange),
        (|it| it.table.terms = vec![9], Refusal::InvalidQuery),
        (|it| (it.table.column, it.table.terms) = (3, vec![-1]), Refusal::OutsideRange),
        (|it| (it.table.column, it.table.terms) = (5, vec![33]), Refusal::InvalidCohort),
        (|it| it.table.column = 6, Refusal::EdgesOutOfOrder),
        (|it| it.table.column = 0, Refusal::InvalidQuery),
        (|it| it.table.metric = 32, Refusal::InvalidQuery),
        (|it| it.table.ageEdges = vec![60, 40], Refusal::EdgesOutOfOrder),
        (|it| it.table.ageEdges = vec![121], Refusal::OutsideRange),
        (|it| it.table.bandEdges = (1..=32).collect(), Refusal::TableTooLarge),
        (
            |it| (it.table.ageEdges, it.table.bandEdges) = ((1..=10).collect(), (1..=9).collect()),
            Refusal::TableTooLarge,
        ),
        (|it| it.offer.question.summary = 0, Refusal::InvalidQuery),
        (|it| it.offer.question.metric = 1, Refusal::InvalidQuery),
    ];
    for (edit, refusal) in cases {
        let mut call = sol2::offerTableCall {
            offer: offer.into(),
            table: table(Column::Mean(None), |_| {}).into(),
        };
        edit(&mut call);
        world.assert_refused_paying(&world.buyer, call, of("4"), refusal).await;
    }

    let largest = table(Column::Edges((1..=31).collect()), |it| it.by_age = (1..=6).collect());
    let id = world.market.offer_table(&world.buyer, offer, &largest).await.unwrap();
    assert_eq!(world.view().await.roll(id).await.unwrap().table, Some(largest));
    world.assert_sound().await;
}

/// With one aggregator's noise, the likeliest sign of one record against another is e^ε times as
/// likely, and no more. The bounds are over five deviations away.
#[test]
fn one_aggregators_noise_hides_a_changed_record_as_epsilon_says() {
    const TRIALS: usize = 6_000;
    let cases = [
        (table(Column::Count, |it| it.by_sex = true), person(0.0, Some(false))),
        (table(Column::Mean(None), |it| it.by_sex = true), person(0.0, None)),
        (table(Column::Mean(None), |_| {}), person(0.0, None)),
        (table(Column::Count, |_| {}), Person::default()),
    ];
    for (table, other) in cases {
        let mechanism = TableMechanism::new(table, Epsilon::ONE);
        let scheme = Scheme::with_total(mechanism.shape().0, mechanism.shape().1).unwrap();
        let ((numerator, denominator), silent) =
            (mechanism.scale(), scheme.sum(Side::Second).release(0).unwrap());
        let [own, others] =
            [person(40_000.0, Some(true)), other].map(|it| match mechanism.encode(&it)[..] {
                [first, second] if mechanism.is_centred() => vec![first - second, first + second],
                ref plain => plain.to_vec(),
            });
        let hits = |totals: &[i64]| {
            let points_to_own = |_: &usize| {
                let noise =
                    scheme.sum(Side::First).release_with_laplace(numerator, denominator).unwrap();
                let noise = scheme.combine([&noise, &silent], 0).unwrap();
                (0..own.len())
                    .all(|at| (totals[at] + noise[at] - own[at]) * (own[at] - others[at]) >= 0)
            };
            (0..TRIALS).filter(points_to_own).count() as f64
        };
        let loss = (hits(&own) / hits(&others)).ln();
        assert!((0.75..1.25).contains(&loss), "{loss} with {mechanism:?}");
    }
}
