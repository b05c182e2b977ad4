//! CPU seconds for a whole aggregation, with every party's work on one thread.
//!
//! `cargo bench --bench aggregate -- [REPORTS VALUES]`

use std::{error::Error, fs, thread};

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_aggregation::{Scheme, Side};

type Outcome<T> = Result<T, Box<dyn Error>>;

const BOUND: i64 = 1 << 19;
const SIGMA: u64 = 1 << 16;
const CONTEXT: &[u8] = b"benchmark";
const RUNS: usize = 5;

/// This thread's time on a core so far. Linux only.
fn cpu_seconds() -> Outcome<f64> {
    // The kernel brings the figure up to date only when it schedules.
    thread::yield_now();
    let figures = fs::read_to_string("/proc/thread-self/schedstat")?;
    Ok(figures.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
}

fn timed<T>(spent: &mut f64, work: impl FnOnce() -> T) -> Outcome<T> {
    let start = cpu_seconds()?;
    let result = work();
    *spent += cpu_seconds()? - start;
    Ok(result)
}

/// The seconds to split, to check, to add, and to release and combine.
fn round(scheme: &Scheme, reports: u32, length: usize) -> Outcome<[f64; 4]> {
    let mut rng = StdRng::from_entropy();
    let key = rng.r#gen();
    let [mut split, mut check, mut add, mut release] = [0.0; 4];
    let mut sums = [Side::First, Side::Second].map(|side| scheme.sum(side));
    let mut expected = vec![0; length];

    for _ in 0..reports {
        let nonce = rng.r#gen();
        let values: Vec<i64> = (0..length).map(|_| rng.gen_range(-BOUND..=BOUND)).collect();
        expected.iter_mut().zip(&values).for_each(|(total, value)| *total += value);

        let messages = timed(&mut split, || scheme.split(CONTEXT, &nonce, &values))??;
        let [first, second] = timed(&mut check, || {
            [(Side::First, &messages[0]), (Side::Second, &messages[1])]
                .map(|(side, message)| scheme.check(side, &key, CONTEXT, &nonce, message))
        })?;
        let (first, second) = (first?, second?);
        timed(&mut add, || {
            sums[0].add(CONTEXT, &first.state, [&first.verifier, &second.verifier])?;
            sums[1].add(CONTEXT, &second.state, [&first.verifier, &second.verifier])
        })??;
    }
    let totals = timed(&mut release, || {
        let [first, second] = sums.map(|sum| sum.release(SIGMA));
        scheme.combine([&first?, &second?], reports)
    })??;

    assert!(totals.iter().zip(expected).all(|(total, exact)| total.abs_diff(exact) < 15 * SIGMA));
    Ok([split, check, add, release])
}

fn main() -> Outcome<()> {
    let numbers: Vec<u32> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    let sizes = match numbers[..] {
        [reports, length] => vec![(reports, length as usize)],
        _ => vec![(100, 130), (1_000, 130), (100, 10_000)],
    };
    for (reports, length) in sizes {
        let scheme = Scheme::new(length, BOUND.unsigned_abs())?;
        let runs = (0..RUNS).map(|_| round(&scheme, reports, length));
        let mut runs = runs.collect::<Outcome<Vec<_>>>()?;
        runs.sort_by(|a, b| f64::total_cmp(&a.iter().sum(), &b.iter().sum()));
        let [split, check, add, release] = runs[RUNS / 2];
        println!(
            "{reports} x {length}: {:.4} s (split {split:.4}, check {check:.4}, add {add:.4}, \
             release and combine {release:.4}); message {} bytes, verifier {} bytes",
            split + check + add + release,
            scheme.largest_message(),
            scheme.verifier_len(),
        );
    }
    Ok(())
}
