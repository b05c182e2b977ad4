//! Polynomials held as their values at the roots of unity, which is how the draft sends them.

use std::iter::successors;

use prio::field::{Field64, NttFriendlyFieldElement};

use super::field::Element;

/// The powers of a root of unity, in order from 1. Their number is a power of two, and at least 2.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Roots(Vec<Element>);

impl Roots {
    pub(super) fn new(count: usize) -> Option<Self> {
        let root = Element::from(Field64::root(count.checked_ilog2()? as usize)?);
        let powers = successors(Some(Element::ONE), |&power| Some(power * root));
        Some(Self(powers.take(count).collect()))
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn contains(&self, point: Element) -> bool {
        self.0.contains(&point)
    }

    /// The Lagrange basis at `point`. A polynomial's values times these add up to its value there.
    pub(super) fn weights_at(&self, point: Element) -> Vec<Element> {
        // Weight i is root i over the count, times the product of (point − root) for all others.
        let mut weights = self.0.clone();
        let (mut before, mut after) = (Element::inverse_of(self.count()), Element::ONE);
        for (weight, &root) in weights.iter_mut().zip(&self.0) {
            *weight = *weight * before;
            before = before * (point - root);
        }
        for (weight, &root) in weights.iter_mut().zip(&self.0).rev() {
            *weight = *weight * after;
            after = after * (point - root);
        }
        weights
    }

    /// The value at the last root of the polynomial of least degree with the other `values`.
    pub(super) fn last_value(&self, values: &[Element]) -> Element {
        // The top coefficient is zero, and it is a multiple of the sum of each value times its root.
        let others = Element::dot(values.iter().copied().zip(self.0.iter().copied()));
        Element::ZERO - others * self.0[1]
    }

    /// Each column of `rows` holds a polynomial's values at the even roots. This replaces them
    /// with its values at the odd roots.
    pub(super) fn even_to_odd(&self, rows: &mut [Vec<Element>]) {
        let count = self.count();
        let spans = (0..rows.len().ilog2()).map(|level| 1 << level);

        // An inverse transform leaves the coefficients in bit-reversed order, which is the order
        // that the forward one takes.
        for span in spans.clone().rev() {
            for_each_pair(rows, span, |index, low, high| {
                let root = self.0[(count - index * count / (2 * span)) % count];
                match index {
                    0 => butterflies(low, high, |a, b| (a + b, a - b)),
                    _ => butterflies(low, high, |a, b| (a + b, (a - b) * root)),
                }
            });
        }
        let (scale, spare_bits) = (Element::inverse_of(rows.len()), rows.len().leading_zeros() + 1);
        for (index, row) in rows.iter_mut().enumerate() {
            let factor = scale * self.0[index.reverse_bits() >> spare_bits];
            row.iter_mut().for_each(|coefficient| *coefficient = *coefficient * factor);
        }
        for span in spans {
            for_each_pair(rows, span, |index, low, high| {
                let root = self.0[index * count / (2 * span)];
                match index {
                    0 => butterflies(low, high, |a, b| (a + b, a - b)),
                    _ => butterflies(low, high, |a, b| (a + b * root, a - b * root)),
                }
            });
        }
    }
}

/// Visits the rows that are `span` apart in each block of twice that, with their place in it.
fn for_each_pair(
    rows: &mut [Vec<Element>],
    span: usize,
    visit: impl Fn(usize, &mut [Element], &mut [Element]),
) {
    for block in rows.chunks_exact_mut(2 * span) {
        let (lows, highs) = block.split_at_mut(span);
        for (index, (low, high)) in lows.iter_mut().zip(highs).enumerate() {
            visit(index, low, high);
        }
    }
}

#[inline]
fn butterflies(
    low: &mut [Element],
    high: &mut [Element],
    butterfly: impl Fn(Element, Element) -> (Element, Element),
) {
    for (low, high) in low.iter_mut().zip(high) {
        (*low, *high) = butterfly(*low, *high);
    }
}
