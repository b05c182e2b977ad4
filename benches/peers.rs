//! Times a model's proof and a round's aggregation in CPU seconds, each beside a peer.
//!
//! `cargo xtask bench peers`, on Linux.

mod shared;

use anyhow::{Context, Result, ensure};
use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_aggregation::{Scheme, Side};
use twinmarket_mailbox::{SecretKey, seal};
use twinmarket_node_client::Account;
use twinmarket_proofs::Opening;
use twinmarket_protocol::{Set, Window};

use crate::shared::{cpu::cpu_seconds, process};

/// The range of a site of 512 people, as in the NHANES run.
const BOUND: i64 = 512 * 1_024 - 1;
/// About the noise of ε = 2 over twelve rounds.
const SIGMA: u64 = 7_600;

fn main() -> Result<()> {
    println!("{:<28} {:>9} {:>9} {:>7}", "CPU seconds", "ours", "peer", "ratio");
    let ours = time_proof()?;
    report("a model's proof", ours, peer("ezkl_proof.py", &[])?);
    for (reports, length, runs) in [(100, 130, 9), (1_000, 130, 3), (100, 10_000, 1)] {
        let ours = mean(runs, || round(reports, length))?;
        let theirs = peer("flower_round.py", &[reports, length])?;
        report(&format!("{reports} reports of {length}"), ours, theirs);
    }
    Ok(())
}

/// With every feature present.
fn time_proof() -> Result<f64> {
    let window = Window::new("2024-01-01".parse()?, "2024-12-31".parse()?).context("a window")?;
    let opening = Opening::with_leaves(window, |_, _| Some(32_767), |_| Some(95), Set::EMPTY)?;
    mean(9, shared::band::prover(opening)?)
}

/// All the cryptography of a round, for every party: shares and range proofs, sealing and
/// signatures, both aggregators' checks and noise, and the sum. Like the peer's, it has no network.
fn round(reports: usize, length: usize) -> Result<()> {
    const CONTEXT: &[u8] = b"a round";
    let (scheme, mut random) = (Scheme::new(length, BOUND as u64)?, StdRng::from_entropy());
    let (keys, sender) =
        ([SecretKey::generate(), SecretKey::generate()], Account::from_seed(&[1; 32]));
    let (verify_key, mut expected): ([u8; 32], _) = (random.r#gen(), 0);
    let mut sums = [scheme.sum(Side::First), scheme.sum(Side::Second)];
    for _ in 0..reports {
        let (nonce, values): (_, Vec<i64>) =
            (random.r#gen(), (0..length).map(|_| random.gen_range(-BOUND..=BOUND)).collect());
        expected += values[0];
        let shares = scheme.split(CONTEXT, &nonce, &values)?;
        let sealed = [0, 1]
            .map(|side| seal(&keys[side].public(), CONTEXT, &shares[side]).unwrap_or_default());
        let digest = || alloy_primitives::keccak256(sealed.concat());
        let signature = sender.sign(&digest().0);

        let check = |index: usize, side| {
            ensure!(sender.id().verifies(&digest().0, &signature), "a signature fails");
            let share =
                keys[index].open(CONTEXT, &sealed[index]).context("a share does not open")?;
            Ok(scheme.check(side, &verify_key, CONTEXT, &nonce, &share)?)
        };
        let checks = [check(0, Side::First)?, check(1, Side::Second)?];
        for (sum, own) in sums.iter_mut().zip(&checks) {
            sum.add(CONTEXT, &own.state, [&checks[0].verifier, &checks[1].verifier])?;
        }
    }
    let [first, second] = sums.map(|sum| sum.release(SIGMA));
    let total = scheme.combine([&first?, &second?], reports.try_into()?)?;
    ensure!(total[0].abs_diff(expected) < 12 * SIGMA, "the sum is wrong");
    Ok(())
}

fn peer(driver: &str, sizes: &[usize]) -> Result<f64> {
    let arguments: Vec<String> = sizes.iter().map(usize::to_string).collect();
    let printed = process::peer(driver, &arguments)?.json()?;
    printed["cpu_seconds"].as_f64().with_context(|| format!("{driver} printed no time"))
}

fn mean(runs: u32, work: impl Fn() -> Result<()>) -> Result<f64> {
    let started = cpu_seconds()?;
    (0..runs).try_for_each(|_| work())?;
    Ok((cpu_seconds()? - started) / f64::from(runs))
}

fn report(what: &str, ours: f64, theirs: f64) {
    let ratio = if ours < theirs {
        format!("1/{:.0}", theirs / ours)
    } else {
        format!("{:.1}", ours / theirs)
    };
    println!("{what:<28} {ours:>9.3} {theirs:>9.2} {ratio:>7}");
}
