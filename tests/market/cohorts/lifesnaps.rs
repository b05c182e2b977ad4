//! The 71 people of LifeSnaps (Yfantidou et al. 2022), each with a twin and a relayer of their own.

use twinmarket_twin::{ImportOptions, Twin};

use super::{sales::assert_near, *};

/// The mean of each person's mean daily steps, worked out from the file in tests/reference.
const TRUE_MEAN: f64 = 8_480.4;

#[slow("cohort/lifesnaps_daily.csv")]
#[tokio::test]
async fn the_mean_of_71_real_people_is_near_the_true_one() {
    let table = public_file("cohort/lifesnaps_daily.csv");
    let window = Window::new(of("2021-04-01"), of("2022-01-31")).unwrap();
    let panel = Panel::open_for(Table::new(Measure::STEPS, Column::Mean(None)), |offer, _| {
        offer.question.window = window;
        (offer.epsilon, offer.price, offer.min_size, offer.max_size) =
            (Epsilon::MAX, of("0.2"), 71, 71);
    })
    .await;
    let (world, mut relayers) = (&panel.world, Vec::new());
    let terms = world.view().await.grant(GRANT).await.unwrap().terms;
    for person in 1..=71 {
        let (account, vault) = (
            Venue::Embedded.new_account(),
            world.twin_vault.child(&format!("twin-{person}")).unwrap(),
        );
        let (twin, holdings, mut options) =
            (Twin::new(vault.clone()), Holdings::new(vault), ImportOptions::default());
        options.person = Some(person.to_string());
        twin.import(std::slice::from_ref(&table), &options, &mut |_, _| {}).unwrap();
        world.market.chain().transfer(&world.operator, account.id(), of("1.1")).await.unwrap();
        let draft =
            Draft::new(&twin.timeline().unwrap(), Some(window.first()), Some(window.last()))
                .unwrap();
        let owner = Owner::new(world.market.clone(), account.clone(), holdings.clone());
        let listing = owner.list(&draft, of("0.1"), of("8")).await.unwrap();
        world.market.grant(&account, listing, terms.clone()).await.unwrap();
        relayers.push(Relayer::new(
            world.market.clone(),
            world.mailbox.clone(),
            holdings,
            account.address(),
        ));
    }

    // The last to take a seat reports at once.
    let rounds = [
        (0..70, Membership::Seated),
        (70..71, Membership::Enrolled),
        (0..70, Membership::Enrolled),
        (0..71, Membership::Paid(of("0.196"))),
    ];
    for (who, expected) in rounds {
        for relayer in &mut relayers[who] {
            let steps = relayer.run_once().await.unwrap().cohorts;
            assert!(matches!(steps[..], [(ID, Ok(step))] if step == expected), "{steps:?}");
        }
        panel.aggregate().await;
    }
    let CohortPurchase { cohort, answer, .. } = panel.collect().await;
    let mean = answer.unwrap()[0];
    println!("{mean:?} against {TRUE_MEAN}");
    assert!(cohort.size() == Some(71) && mean.high - mean.low < 1_000.0);
    assert_near(mean, TRUE_MEAN);
    world.assert_sound().await;
}
