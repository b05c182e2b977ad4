//! What a report proves: that each value is in a range, or that their total is.

use prio::{
    field::Field64,
    flp::{
        Flp, FlpError, Gadget, Type,
        gadgets::{Mul, ParallelSum},
        types::L1BoundSum,
    },
};

use crate::range::Range;

/// A verifier has two elements for each place of a chunk, and an aggregator sends the verifiers of
/// all its reports in one blob.
const LONGEST_CHUNK: usize = 15;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Circuit {
    Each(Range),
    Total(L1BoundSum<Field64, ParallelSum<Field64, Mul>>),
}

impl Circuit {
    /// For `length` values, none negative, that add up to at most `most`.
    pub(crate) fn of_total(length: usize, most: u64) -> Option<Self> {
        let bits = (length + 1) * (most.checked_ilog2()? as usize + 1);
        L1BoundSum::new(most, length, bits.isqrt().min(LONGEST_CHUNK)).ok().map(Self::Total)
    }
}

/// Hands each method to whichever circuit it is.
macro_rules! delegate {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)+) => {$(
        fn $name(&self, $($argument: $type),*) -> $output {
            match self {
                Self::Each(circuit) => circuit.$name($($argument),*),
                Self::Total(circuit) => circuit.$name($($argument),*),
            }
        }
    )+};
}

type Elements = Result<Vec<Field64>, FlpError>;
type Gadgets = Vec<Box<dyn Gadget<Field64>>>;

impl Flp for Circuit {
    type Field = Field64;

    delegate! {
        fn prove(input: &[Field64], seeds: &[Field64], joint: &[Field64]) -> Elements;
        fn query(input: &[Field64], proof: &[Field64], query: &[Field64], joint: &[Field64], shares: usize) -> Elements;
        fn valid(gadgets: &mut Gadgets, input: &[Field64], joint: &[Field64], shares: usize) -> Elements;
        fn gadget() -> Gadgets;
        fn num_gadgets() -> usize;
        fn input_len() -> usize;
        fn proof_len() -> usize;
        fn verifier_len() -> usize;
        fn joint_rand_len() -> usize;
        fn eval_output_len() -> usize;
        fn prove_rand_len() -> usize;
    }
}

impl Type for Circuit {
    type Measurement = Vec<u64>;
    type AggregateResult = Vec<u64>;

    delegate! {
        fn encode_measurement(values: &Vec<u64>) -> Elements;
        fn truncate(input: Vec<Field64>) -> Elements;
        fn decode_result(totals: &[Field64], reports: usize) -> Result<Vec<u64>, FlpError>;
        fn output_len() -> usize;
    }
}

#[cfg(test)]
mod tests {
    use prio::field::FieldElement;

    use super::*;

    /// An honest prover refuses such values, so their digits are spliced together here.
    #[test]
    fn values_that_each_fit_are_refused_if_they_weigh_too_much_together() {
        let circuit = Circuit::of_total(2, 100).unwrap();
        let passes = |input: &[Field64]| {
            let random = |length| Field64::random_vector(length);
            let joint = random(circuit.joint_rand_len());
            let proof = circuit.prove(input, &random(circuit.prove_rand_len()), &joint).unwrap();
            let verifier =
                circuit.query(input, &proof, &random(circuit.query_rand_len()), &joint, 1);
            circuit.decide(&verifier.unwrap()).unwrap()
        };
        let digits = |values: [u64; 2]| circuit.encode_measurement(&values.to_vec()).unwrap();
        assert!(passes(&digits([60, 40])));

        let mut twice = digits([60, 40]);
        twice[7..14].copy_from_slice(&digits([0, 41])[7..14]);
        assert!(!passes(&twice));

        let mut negative = digits([2, 0]);
        (negative[0], negative[7]) = (Field64::one(), -Field64::one());
        assert!(!passes(&negative));
    }
}
