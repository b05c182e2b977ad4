//! The crate through its public interface.

mod merkle;
mod noise;
mod rejections;
mod sums;

use twinmarket_aggregation::{Checked, Error, Scheme, Side, Sum};

const CONTEXT: &[u8] = b"round 7";
const KEY: [u8; 32] = [5; 32];
const NONCE: [u8; 16] = [9; 16];
const SIDES: [Side; 2] = [Side::First, Side::Second];

fn check(scheme: &Scheme, nonce: &[u8; 16], messages: &[Vec<u8>; 2]) -> [Checked; 2] {
    [0, 1].map(|at| scheme.check(SIDES[at], &KEY, CONTEXT, nonce, &messages[at]).expect("decodes"))
}

/// Both aggregators.
struct Pair {
    scheme: Scheme,
    sums: [Sum; 2],
    reports: u32,
}

impl Pair {
    fn new(scheme: &Scheme) -> Self {
        Self { scheme: scheme.clone(), sums: SIDES.map(|side| scheme.sum(side)), reports: 0 }
    }

    /// The verdict on a report, which must be the same on both sides.
    fn judge(&mut self, checked: &[Checked; 2]) -> Result<(), Error> {
        let verifiers = checked.each_ref().map(|side| side.verifier.as_slice());
        let [first, second] =
            [0, 1].map(|at| self.sums[at].add(CONTEXT, &checked[at].state, verifiers));
        assert_eq!(first, second, "the aggregators disagree");
        self.reports += u32::from(first.is_ok());
        first
    }

    fn add(&mut self, values: &[i64]) {
        let nonce = rand::random();
        let messages = self.scheme.split(CONTEXT, &nonce, values).expect("in range");
        self.judge(&check(&self.scheme, &nonce, &messages)).expect("honest");
    }

    fn total(self, sigmas: [u64; 2]) -> Vec<i64> {
        let [first, second] = self.sums;
        let shares = [first.release(sigmas[0]), second.release(sigmas[1])];
        let [first, second] = shares.map(|share| share.expect("sigma in range"));
        self.scheme.combine([&first, &second], self.reports).expect("honest")
    }
}
