//! A cohort's table, with noise from a sampler of this file's own.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_privacy::{CohortMechanism, Person, Row, TableMechanism, Worth};
use twinmarket_protocol::{
    Clamp, Day, Epsilon, Measure, Metric, Window,
    cohort::{Column, Question, Summary, Table},
};

fn person(steps: Option<f64>, is_female: Option<bool>, age: Option<i32>) -> Person {
    let mut person = Person::default();
    (person.value, person.is_female, person.age) = (steps, is_female, age);
    person
}

fn table(column: Column, by_sex: bool) -> Table {
    let mut table = Table::new(Measure::STEPS, column);
    table.by_sex = by_sex;
    table
}

fn columns() -> [Column; 7] {
    [
        Column::Mean(None),
        Column::Mean(Some(Clamp { low: 1_000, high: 15_000 })),
        Column::Count,
        Column::AtLeast(7_000),
        Column::AtMost(7_000),
        Column::Bins(4),
        Column::Edges(vec![5_000, 7_000]),
    ]
}

/// The totals that the noise goes on.
fn totals(mechanism: &TableMechanism, people: &[Person]) -> Vec<i64> {
    let add =
        |sum: Vec<i64>, it| sum.iter().zip(mechanism.encode(it)).map(|(a, b)| a + b).collect();
    let sum = people.iter().fold(vec![0; mechanism.shape().0], add);
    if mechanism.is_centred() { vec![sum[0] - sum[1], sum[0] + sum[1]] } else { sum }
}

/// Each aggregator adds the difference of two geometric draws.
fn noisy(mechanism: &TableMechanism, totals: &[i64], size: u32, rng: &mut StdRng) -> Vec<Row> {
    let scale = f64::from(mechanism.scale().0) / f64::from(mechanism.scale().1);
    let mut geometric = || (-scale * (1.0 - rng.r#gen::<f64>()).ln()) as i64;
    let noised = totals.iter().map(|it| it + geometric() - geometric() + geometric() - geometric());
    mechanism.estimate(&noised.collect::<Vec<_>>(), size)
}

#[test]
fn the_noise_is_just_enough_for_any_changed_record() {
    let steps =
        [None, Some(-5.0), Some(0.0), Some(7_000.0), Some(12_345.6), Some(1e9), Some(f64::NAN)];
    let everyone: Vec<Person> = (steps.into_iter())
        .flat_map(|steps| [None, Some(true), Some(false)].map(|sex| person(steps, sex, None)))
        .collect();
    for (column, by_sex) in columns().into_iter().flat_map(|it| [(it.clone(), false), (it, true)]) {
        let mechanism =
            TableMechanism::new(table(column, by_sex), Epsilon::from_hundredths(70).unwrap());
        let vectors: Vec<_> = everyone.iter().map(|it| totals(&mechanism, &[*it])).collect();
        let apart = |(a, b): (&Vec<i64>, &Vec<i64>)| {
            a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).sum::<u64>()
        };
        let pairs = vectors.iter().flat_map(|a| vectors.iter().map(move |b| (a, b)));
        let (numerator, denominator) = mechanism.scale();
        let sensitivity = pairs.map(apart).max().unwrap();
        assert_eq!(
            100 * sensitivity * u64::from(denominator),
            70 * u64::from(numerator),
            "{mechanism:?}"
        );
    }
}

#[test]
fn each_person_is_in_one_group_and_an_edge_belongs_to_the_band_above() {
    let mut table = table(Column::Count, true);
    table.by_age = vec![40, 60];
    table.by_measure = Some((Measure::PHQ9, vec![10]));
    let mechanism = TableMechanism::new(table, Epsilon::MAX);
    let group_of = |is_female, age, banded| {
        let mut person = person(Some(1.0), is_female, age);
        person.banded = banded;
        let rows = mechanism.estimate(&mechanism.encode(&person), 1);
        assert_eq!(rows.len(), 3 * 4 * 3);
        let [row] = rows.iter().filter(|it| it.estimate.value == 1.0).collect::<Vec<_>>()[..]
        else {
            panic!()
        };
        (row.group.is_female, row.group.age, row.group.banded)
    };
    assert_eq!(
        group_of(Some(true), Some(40), Some(9.9)),
        (Some(true), Some([Some(40), Some(60)]), Some([None, Some(10)]))
    );
    assert_eq!(
        group_of(Some(false), Some(39), Some(10.0)),
        (Some(false), Some([None, Some(40)]), Some([Some(10), None]))
    );
    assert_eq!(group_of(None, Some(60), None), (None, Some([Some(60), None]), None));
    assert_eq!(group_of(None, None, None), (None, None, None));
}

/// With half at each of two values, each figure's truth is known without the mechanism.
#[test]
fn intervals_hold_the_truth_95_times_in_100() {
    const TRIALS: u32 = 1_500;
    let mut rng = StdRng::seed_from_u64(1);
    for (women, epsilon) in [(2, 100), (40, 30), (400, 100), (60, 800)] {
        let half = f64::from(women / 2);
        let truths = [3_250.0, 3_500.0, 2.0 * half, 0.0, 1.0, 2.0 * half, half];
        let people: Vec<_> = (0..women)
            .map(|it| person(Some([500.0, 6_000.0][it as usize % 2]), Some(true), None))
            .collect();
        for (column, truth) in columns().into_iter().zip(truths) {
            for by_sex in [false, true] {
                let epsilon = Epsilon::from_hundredths(epsilon).unwrap();
                let mechanism = TableMechanism::new(table(column.clone(), by_sex), epsilon);
                let totals = totals(&mechanism, &people);
                let holds = |_: &u32| {
                    let found = noisy(&mechanism, &totals, 1_000, &mut rng)[0].estimate;
                    assert!(found.low <= found.value && found.value <= found.high);
                    (found.low..=found.high).contains(&truth)
                };
                let share = (0..TRIALS).filter(holds).count() as f64 / f64::from(TRIALS);
                assert!(share > 0.93, "{share} for {women} with {mechanism:?}");
                let is_tight = women == 400 && matches!(column, Column::Mean(_));
                assert!(!is_tight || share < 0.97, "{share} with {mechanism:?}");
            }
        }
    }
}

#[test]
fn at_epsilon_1_a_count_is_within_4_and_a_mean_of_1000_within_about_91() {
    let of = |column| TableMechanism::new(table(column, false), Epsilon::ONE);
    assert_eq!(of(Column::Count).expected_error(1_000), 4.0);

    let (mean, mut rng) = (of(Column::Mean(None)), StdRng::seed_from_u64(2));
    let totals = totals(&mean, &[person(Some(9_200.0), None, None); 1_000]);
    let errors =
        (0..4_000).map(|_| noisy(&mean, &totals, 1_000, &mut rng)[0].estimate.value - 9_200.0);
    let error = (errors.map(|it| it * it).sum::<f64>() / 4_000.0).sqrt();
    assert!((86.0..96.0).contains(&error), "{error}");
    assert_eq!(
        [2, 25, 1_000].map(|size| mean.worth(size)),
        [Worth::Nothing, Worth::Little, Worth::Something]
    );
}

/// Gaussian ε is a little more than linear in the distance: 1, 1.6 and √2 of what it was sized for.
#[test]
fn a_gaussian_cohort_costs_more_for_a_changed_record_but_for_a_count() {
    let window = Window::new(Day::MIN, Day::MIN).unwrap();
    for (summary, bins, hundredths) in [
        (Summary::Count, 1, 100..=100),
        (Summary::Mean, 1, 161..=170),
        (Summary::Histogram, 4, 142..=150),
    ] {
        let mechanism = CohortMechanism::new(
            Question { summary, bins, metric: Metric::Steps, window },
            Epsilon::ONE,
        );
        let price = mechanism.epsilon_for_changed_record();
        assert!(hundredths.contains(&price.0), "{summary:?}: {price:?}");
    }
}
