//! The range proof: `prio`'s `SumVec` circuit, with its two costly steps specialised.
//!
//! `prio` proves and queries any circuit through a function call for each field operation, and
//! inverts an element for each wire. [`Range`] gives the very same proofs and verifier shares
//! several times faster. The encoding, the randomness and the decision remain `prio`'s.
//!
//! The circuit shows that each input x is a bit. Call k of its gadget takes a chunk of the input
//! and joint randomness r, and sums r^(j+1)·x_j times (x_j − 1): two wires for each place j.

mod field;
mod roots;
#[cfg(test)]
mod tests;

use prio::{
    field::Field64,
    flp::{
        Flp, FlpError, Gadget, Type,
        gadgets::{Mul, ParallelSum},
        types::SumVec,
    },
};

use self::{field::Element, roots::Roots};

type Generic = SumVec<Field64, ParallelSum<Field64, Mul>>;

/// Vectors of whole numbers up to a bound, for two aggregators.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    generic: Generic,
    chunk_length: usize,
    /// A wire polynomial is a random seed at the first of these, and then one value for each call.
    wire_roots: Roots,
    /// The gadget polynomial has twice the degree.
    gadget_roots: Roots,
}

impl Range {
    /// The circuit for `length` values from 0 to `most`.
    pub(crate) fn new(length: usize, most: u64) -> Option<Self> {
        let bits = length * (most.checked_ilog2()? as usize + 1);
        let chunk_length = chunk_length(bits);
        let generic = Generic::new(most, length, chunk_length).ok()?;
        let points = (1 + generic.joint_rand_len()).next_power_of_two();
        let (wire_roots, gadget_roots) = (Roots::new(points)?, Roots::new(2 * points)?);
        Some(Self { generic, chunk_length, wire_roots, gadget_roots })
    }

    /// Every wire's value at each of the wire roots, a row for each root.
    fn wires(&self, input: &[Field64], seeds: &[Field64], joint: &[Field64]) -> Vec<Vec<Element>> {
        let mut rows = vec![elements(seeds)];
        for (chunk, &random) in input.chunks(self.chunk_length).zip(joint) {
            let (random, mut power) = (Element::from(random), Element::ONE);
            let mut row = vec![[Element::ZERO, Element::ZERO - Element::ONE]; self.chunk_length];
            for (pair, &bit) in row.iter_mut().zip(chunk) {
                let bit = Element::from(bit);
                power = power * random;
                *pair = [power * bit, bit - Element::ONE];
            }
            rows.push(row.into_flattened());
        }
        rows.resize(self.wire_roots.count(), vec![Element::ZERO; seeds.len()]);
        rows
    }

    /// One aggregator's share of each wire polynomial's value at `point`.
    fn wires_at(
        &self,
        point: Element,
        input: &[Field64],
        seeds: &[Field64],
        joint: &[Field64],
    ) -> Vec<Field64> {
        let (input, joint) = (elements(input), elements(joint));
        let weights = self.wire_roots.weights_at(point);
        let (seed_weight, weights) = (weights[0], &weights[1..=joint.len()]);
        let share_of_one = Element::inverse_of(2);
        let ones = Element::dot(weights.iter().map(|&weight| (weight, share_of_one)));

        let mut scaled_weights = weights.to_vec();
        let mut values = Vec::with_capacity(seeds.len());
        for (place, &[left, right]) in seeds.as_chunks().0.iter().enumerate() {
            for (weight, &random) in scaled_weights.iter_mut().zip(&joint) {
                *weight = *weight * random;
            }
            let wire = |seed: Field64, weights: &[Element]| {
                let column = input[place..].iter().step_by(self.chunk_length).copied();
                seed_weight * seed.into() + Element::dot(column.zip(weights.iter().copied()))
            };
            let pair = [wire(left, &scaled_weights), wire(right, weights) - ones];
            values.extend(pair.map(Field64::from));
        }
        values
    }
}

/// How many of the input's `bits` each call of the gadget takes.
fn chunk_length(bits: usize) -> usize {
    // Proving takes longer with more roots; the proof and the verifier are longer with fewer.
    let points = 4 << (bits.ilog2() / 3);
    bits.div_ceil(points - 1)
}

fn elements(values: &[Field64]) -> Vec<Element> {
    values.iter().map(|&value| value.into()).collect()
}

/// The gadget's output for each row of wires.
fn gadget_values(rows: &[Vec<Element>]) -> Vec<Element> {
    rows.iter().map(|row| Element::dot(row.as_chunks().0.iter().map(|&[a, b]| (a, b)))).collect()
}

impl Flp for Range {
    type Field = Field64;

    fn prove(
        &self,
        input: &[Field64],
        seeds: &[Field64],
        joint: &[Field64],
    ) -> Result<Vec<Field64>, FlpError> {
        self.valid_call_check(input, joint)?;
        if seeds.len() != self.prove_rand_len() {
            return Err(FlpError::Prove("wrong number of wire seeds".into()));
        }
        let mut wires = self.wires(input, seeds, joint);
        let even = gadget_values(&wires);
        self.gadget_roots.even_to_odd(&mut wires);
        let odd = gadget_values(&wires);

        let gadget = even.into_iter().zip(odd).flat_map(<[_; 2]>::from).map(Field64::from);
        // The gadget polynomial's last value follows from the others, and is not sent.
        Ok(seeds.iter().copied().chain(gadget).take(self.proof_len()).collect())
    }

    fn query(
        &self,
        input: &[Field64],
        proof: &[Field64],
        query: &[Field64],
        joint: &[Field64],
        shares: usize,
    ) -> Result<Vec<Field64>, FlpError> {
        self.valid_call_check(input, joint)?;
        let (&[point], 2, true) = (query, shares, proof.len() == self.proof_len()) else {
            return Err(FlpError::Query("wrong shape of query".into()));
        };
        let point = Element::from(point);
        if self.wire_roots.contains(point) {
            return Err(FlpError::Query("a query at a root would reveal the input".into()));
        }
        let (seeds, gadget) = proof.split_at(self.prove_rand_len());
        let mut gadget = elements(gadget);
        gadget.push(self.gadget_roots.last_value(&gadget));

        let calls = gadget.iter().step_by(2).skip(1).take(joint.len());
        let output = calls.fold(Element::ZERO, |total, &value| total + value);
        let at_point = Element::dot(gadget.into_iter().zip(self.gadget_roots.weights_at(point)));
        let wires = self.wires_at(point, input, seeds, joint);
        Ok([&[output.into()], wires.as_slice(), &[at_point.into()]].concat())
    }

    fn gadget(&self) -> Vec<Box<dyn Gadget<Field64>>> {
        self.generic.gadget()
    }

    fn num_gadgets(&self) -> usize {
        self.generic.num_gadgets()
    }

    fn valid(
        &self,
        gadgets: &mut Vec<Box<dyn Gadget<Field64>>>,
        input: &[Field64],
        joint: &[Field64],
        shares: usize,
    ) -> Result<Vec<Field64>, FlpError> {
        self.generic.valid(gadgets, input, joint, shares)
    }

    fn input_len(&self) -> usize {
        self.generic.input_len()
    }

    fn proof_len(&self) -> usize {
        self.generic.proof_len()
    }

    fn verifier_len(&self) -> usize {
        self.generic.verifier_len()
    }

    fn joint_rand_len(&self) -> usize {
        self.generic.joint_rand_len()
    }

    fn eval_output_len(&self) -> usize {
        self.generic.eval_output_len()
    }

    fn prove_rand_len(&self) -> usize {
        self.generic.prove_rand_len()
    }
}

impl Type for Range {
    type Measurement = Vec<u64>;
    type AggregateResult = Vec<u64>;

    fn encode_measurement(&self, values: &Vec<u64>) -> Result<Vec<Field64>, FlpError> {
        self.generic.encode_measurement(values)
    }

    fn truncate(&self, input: Vec<Field64>) -> Result<Vec<Field64>, FlpError> {
        self.generic.truncate(input)
    }

    fn decode_result(&self, totals: &[Field64], reports: usize) -> Result<Vec<u64>, FlpError> {
        self.generic.decode_result(totals, reports)
    }

    fn output_len(&self) -> usize {
        self.generic.output_len()
    }
}
