//! A figure as the interface's `Query`, which was laid out before there were any.
//!
//! `kind` is one of the codes below and `features` is zero. `weights` holds eight big-endian
//! `int32`s: the two ends of the metric's range, then the rule's terms, then zeros. A clamp's terms
//! are its ends, and each tier's are where it starts and its points.

use alloc::vec::Vec;

use super::{IMarket as sol, values::window};
use crate::{Clamp, Coded, Figure, Measure, Refusal, Rule, Tier, Tiers, refusal::require};

pub(super) const MEAN: u8 = 16;
const SUM: u8 = 17;
const COUNT: u8 = 18;
const CLAMPED_MEAN: u8 = 19;
const CLAMPED_SUM: u8 = 20;
const AT_LEAST: u8 = 21;
const AT_MOST: u8 = 22;
/// Points by one tier. The next two codes are for two and for three.
const POINTS: u8 = 23;

pub(super) fn write(figure: Figure) -> sol::Query {
    let mut terms = [0; 8];
    (terms[0], terms[1]) = (figure.range().low, figure.range().high);
    if let Some(Clamp { low, high }) = figure.rule().clamp() {
        (terms[2], terms[3]) = (low, high);
    }
    let kind = match figure.rule() {
        Rule::Mean(clamp) => clamp.map_or(MEAN, |_| CLAMPED_MEAN),
        Rule::Sum(clamp) => clamp.map_or(SUM, |_| CLAMPED_SUM),
        Rule::Count => COUNT,
        Rule::AtLeast(threshold) => {
            terms[2] = threshold;
            AT_LEAST
        }
        Rule::AtMost(threshold) => {
            terms[2] = threshold;
            AT_MOST
        }
        Rule::Points(tiers) => {
            for (pair, tier) in terms[2..].as_chunks_mut().0.iter_mut().zip(tiers.as_slice()) {
                *pair = [tier.from, tier.points.into()];
            }
            POINTS - 1 + tiers.as_slice().len() as u8
        }
    };
    let mut weights = [0; 32];
    weights.copy_from_slice(terms.map(i32::to_be_bytes).as_flattened());
    sol::Query {
        kind,
        subject: figure.measure().code().into(),
        firstDay: figure.window().first().number(),
        lastDay: figure.window().last().number(),
        features: 0,
        weights: weights.into(),
    }
}

pub(super) fn read(raw: &sol::Query) -> Result<Figure, Refusal> {
    let words: &[[u8; 4]] = raw.weights.0.as_chunks().0;
    let terms: [i32; 8] = core::array::from_fn(|index| i32::from_be_bytes(words[index]));
    let clamp = Some(Clamp { low: terms[2], high: terms[3] });
    let rule = match raw.kind {
        MEAN => Rule::Mean(None),
        SUM => Rule::Sum(None),
        COUNT => Rule::Count,
        CLAMPED_MEAN => Rule::Mean(clamp),
        CLAMPED_SUM => Rule::Sum(clamp),
        AT_LEAST => Rule::AtLeast(terms[2]),
        AT_MOST => Rule::AtMost(terms[2]),
        kind => {
            let more = usize::from(kind.wrapping_sub(POINTS));
            Rule::Points(tiers(terms[2..].as_chunks().0.get(..=more))?)
        }
    };
    let measure = raw.subject.try_into().ok().and_then(Measure::from_code);
    let (measure, window) =
        measure.zip(window(raw.firstDay, raw.lastDay)).ok_or(Refusal::InvalidQuery)?;
    let figure = Figure::stated(measure, Clamp { low: terms[0], high: terms[1] }, rule, window)?;

    // Whatever the kind does not use is zero, so that a question has one form.
    let is_plain = raw.features == 0 && raw.weights == write(figure).weights;
    require(is_plain, Refusal::InvalidQuery).map(|()| figure)
}

fn tiers(pairs: Option<&[[i32; 2]]>) -> Result<Tiers, Refusal> {
    let mut tiers = Vec::new();
    for &[from, points] in pairs.ok_or(Refusal::InvalidQuery)? {
        tiers.push(Tier { from, points: points.try_into().or(Err(Refusal::InvalidTiers))? });
    }
    Tiers::new(&tiers)
}
