//! How near a cohort's answers are to the truth, for the people of NHANES at ε = 1.
//!
//! `cargo xtask bench tables`. docs/reference/performance.md has the latest figures. Each person's
//! report is shared, checked and summed once. The aggregators' noise is then drawn many times.

use anyhow::{Context, Result};
use twinmarket_aggregation::{Scheme, Side, Sum};
use twinmarket_privacy::{CohortMechanism, Estimate, Person, Row, TableMechanism};
use twinmarket_protocol::{
    Clamp, Day, Epsilon, Measure, Window,
    cohort::{Column, Table},
};
use twinmarket_test_kit::public_file;

const DRAWS: usize = 4_000;
const SIDES: [Side; 2] = [Side::First, Side::Second];
const STEP_EDGES: [i32; 3] = [5_000, 7_500, 10_000];

struct Surveyed {
    steps: Option<f64>,
    phq9: f64,
}

fn main() -> Result<()> {
    let people = read_survey()?;
    mean_steps(&people.iter().filter_map(|it| it.steps).take(1_000).collect::<Vec<_>>())?;
    depression_by_steps(&people)
}

fn read_survey() -> Result<Vec<Surveyed>> {
    let text = std::fs::read_to_string(public_file("cohort/nhanes_2011_2014_phq9.csv"))?;
    let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let names = rows.next().context("the survey is empty")?;
    let column = |name| names.iter().position(|it| *it == name).context(name);
    let (steps, phq9) = (column("steps")?, column("phq9_total")?);
    rows.map(|row| Ok(Surveyed { steps: row[steps].parse().ok(), phq9: row[phq9].parse()? }))
        .collect()
}

fn mean_steps(steps: &[f64]) -> Result<()> {
    let truth = steps.iter().sum::<f64>() / steps.len() as f64;
    println!("The mean steps of the first {} people who have any: {truth:.0}", steps.len());
    let people: Vec<Person> = steps.iter().map(|&steps| person(steps, None)).collect();
    let table = |clamp| Table::new(Measure::STEPS, Column::Mean(clamp));
    let show = |name: &str, estimates: Vec<Estimate>| {
        let (error, held) = judge(&estimates, truth);
        println!(
            "  {name:<28} root-mean-square error {error:>4.0}, intervals that hold it {held:.1}%"
        );
    };

    let window = Window::new(Day::MIN, Day::MIN).context("no window")?;
    let question = table(None).as_released(window).context("no question")?;
    let gaussian = CohortMechanism::new(question, Epsilon::ONE);
    let scheme = Scheme::new(gaussian.shape().0, gaussian.shape().1)?;
    let sums = add_up(&scheme, people.iter().map(|it| gaussian.encode(it.value)))?;
    let size = people.len() as u32;
    let draws = draw(&scheme, sums, size, |sum| Ok(sum.release(gaussian.sigma())?))?;
    show(
        "Gaussian (first generation)",
        draws.iter().map(|it| gaussian.estimate(it, size)[0]).collect(),
    );

    for (name, clamp) in
        [("Laplace", None), ("Laplace, clamped to 0:25000", Some(Clamp { low: 0, high: 25_000 }))]
    {
        show(name, answers(table(clamp), &people)?.iter().map(|rows| rows[0].estimate).collect());
    }
    Ok(())
}

fn depression_by_steps(surveyed: &[Surveyed]) -> Result<()> {
    let mut table = Table::new(Measure::PHQ9, Column::AtLeast(10));
    table.by_measure = Some((Measure::STEPS, STEP_EDGES.to_vec()));
    let people: Vec<Person> = surveyed.iter().map(|it| person(it.phq9, it.steps)).collect();
    let answers = answers(table, &people)?;

    println!("The share of {} people with a PHQ-9 of 10 or more, in percent", people.len());
    println!(
        "  steps | people | true | one answer (95% interval) | error | intervals that hold it"
    );
    for (index, Row { group, estimate, .. }) in answers[0].iter().enumerate() {
        let is_in = |it: &&Surveyed| match (group.banded, it.steps) {
            (Some([from, below]), Some(steps)) => {
                from.is_none_or(|from| steps >= from.into())
                    && below.is_none_or(|below| steps < below.into())
            }
            (band, steps) => band.is_none() && steps.is_none(),
        };
        let members = surveyed.iter().filter(is_in);
        let count = members.clone().count();
        let truth = members.filter(|it| it.phq9 >= 10.0).count() as f64 / count as f64;
        let (error, held) =
            judge(&answers.iter().map(|rows| rows[index].estimate).collect::<Vec<_>>(), truth);
        let [truth, value, low, high, error] =
            [truth, estimate.value, estimate.low, estimate.high, error].map(|it| 100.0 * it);
        println!(
            "  {:?} | {count} | {truth:.1} | {value:.1} ({low:.1} to {high:.1}) | {error:.2} | {held:.1}%",
            group.banded
        );
    }
    Ok(())
}

fn person(value: f64, banded: Option<f64>) -> Person {
    let mut person = Person::default();
    (person.value, person.banded) = (Some(value), banded);
    person
}

/// The root-mean-square error, and the percentage of intervals that hold the truth.
fn judge(estimates: &[Estimate], truth: f64) -> (f64, f64) {
    let squares: f64 = estimates.iter().map(|it| (it.value - truth).powi(2)).sum();
    let held = estimates.iter().filter(|it| (it.low..=it.high).contains(&truth)).count();
    ((squares / DRAWS as f64).sqrt(), 100.0 * held as f64 / DRAWS as f64)
}

fn answers(table: Table, people: &[Person]) -> Result<Vec<Vec<Row>>> {
    let mechanism = TableMechanism::new(table, Epsilon::ONE);
    let scheme = Scheme::with_total(mechanism.shape().0, mechanism.shape().1)?;
    let mut sums = add_up(&scheme, people.iter().map(|it| mechanism.encode(it)))?;
    if mechanism.is_centred() {
        sums.iter_mut().for_each(Sum::take_differences_and_sums);
    }
    let ((numerator, denominator), size) = (mechanism.scale(), people.len() as u32);
    let draws =
        draw(&scheme, sums, size, |sum| Ok(sum.release_with_laplace(numerator, denominator)?))?;
    Ok(draws.iter().map(|totals| mechanism.estimate(totals, size)).collect())
}

fn add_up(scheme: &Scheme, vectors: impl Iterator<Item = Vec<i64>>) -> Result<[Sum; 2]> {
    let (mut sums, key) = (SIDES.map(|side| scheme.sum(side)), rand::random());
    for vector in vectors {
        let nonce = rand::random();
        let messages = scheme.split(b"", &nonce, &vector)?;
        let [first, second] =
            [0, 1].map(|at| scheme.check(SIDES[at], &key, b"", &nonce, &messages[at]));
        let checks = [first?, second?];
        for (sum, own) in sums.iter_mut().zip(&checks) {
            sum.add(b"", &own.state, [&checks[0].verifier, &checks[1].verifier])?;
        }
    }
    Ok(sums)
}

/// The totals of `size` reports, again and again, with fresh noise from both aggregators.
fn draw(
    scheme: &Scheme,
    [first, second]: [Sum; 2],
    size: u32,
    release: impl Fn(Sum) -> Result<Vec<u8>>,
) -> Result<Vec<Vec<i64>>> {
    let exact = scheme.combine([&first.release(0)?, &second.release(0)?], size)?;
    let noisy = |_| {
        let [first, second] = SIDES.map(|side| release(scheme.sum(side)));
        let noise = scheme.combine([&first?, &second?], 0)?;
        Ok(exact.iter().zip(noise).map(|(total, noise)| total + noise).collect())
    };
    (0..DRAWS).map(noisy).collect()
}
