//! What the buyer reads is the ordered query over the owner's file, plus the noise.

use crate::support::*;

/// The sum and count that the buyer reads, less the noise that the owner knows.
async fn bought_less_noise(
    world: &World,
    statistic: Statistic,
    from: &str,
    to: &str,
) -> (i64, i64) {
    let mut ask = ask("0.5");
    (ask.question, ask.from, ask.to) =
        (Question::Aggregate(statistic, Metric::Steps), Some(of(from)), Some(of(to)));
    let order = world.settled(ask).await;
    let Answer::Aggregate(read, estimate) = world.answer(order).await else {
        panic!("no aggregate")
    };
    assert!(estimate.low <= estimate.value && estimate.value <= estimate.high);

    let statement = world.statement(order).await;
    let opening = world.holdings.opening(statement.snapshot).unwrap().unwrap();
    let noise = opening.noise(&statement.request).unwrap();
    (read.sum - noise.sum, read.count - noise.count)
}

#[needs("apple/v3_real_2017_multisource.xml")]
#[tokio::test]
async fn a_real_export_gives_the_values_worked_out_from_it_independently() {
    let export = public_file("apple/v3_real_2017_multisource.xml");
    let world = World::importing(Some(&export)).await;
    world.list_and_grant("5").await;

    // Published with the data set.
    assert_eq!(
        bought_less_noise(&world, Statistic::Count, "2017-01-01", "2017-11-06").await,
        (0, 190)
    );
    assert_eq!(
        bought_less_noise(&world, Statistic::Sum, "2017-09-03", "2017-09-03").await,
        (13_023, 0)
    );
    assert_eq!(
        bought_less_noise(&world, Statistic::Sum, "2017-10-27", "2017-10-27").await,
        (7_302, 0)
    );
    // Added up in tests/reference, over a stretch in which no two records overlap.
    assert_eq!(
        bought_less_noise(&world, Statistic::Mean, "2017-05-25", "2017-08-21").await,
        (60_627, 54)
    );
    world.assert_sound().await;
}

#[tokio::test]
pub async fn a_sum_a_count_and_a_mean_cover_exactly_the_window() {
    let world = World::new().await;
    let (from, to) = ("2024-02-10", "2024-11-20");
    let steps: Vec<i64> =
        Window::new(of(from), of(to)).unwrap().days().filter_map(steps_on).collect();
    let (sum, count) = (steps.iter().sum(), steps.len() as i64);

    assert_eq!(bought_less_noise(&world, Statistic::Sum, from, to).await, (sum, 0));
    assert_eq!(bought_less_noise(&world, Statistic::Count, from, to).await, (0, count));
    assert_eq!(bought_less_noise(&world, Statistic::Mean, from, to).await, (sum, count));
}

#[tokio::test]
async fn a_window_with_no_data_is_answered_like_any_other() {
    let world = World::new().await;
    assert_eq!(steps_on(of("2024-01-04")), None);
    assert_eq!(
        bought_less_noise(&world, Statistic::Mean, "2024-01-04", "2024-01-04").await,
        (0, 0)
    );
}

#[tokio::test]
async fn the_same_question_asked_twice_gets_fresh_noise() {
    let world = World::new().await;
    let mut sums = Vec::new();
    for _ in 0..2 {
        let order = world.settled(ask("0.05")).await;
        sums.push(world.noisy_sum(order).await);
    }
    // At this ε two draws agree about once in three million runs.
    assert_ne!(sums[0], sums[1]);
}
