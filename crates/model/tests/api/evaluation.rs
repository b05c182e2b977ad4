//! The area under the ROC curve.

use rand::{Rng, SeedableRng, rngs::StdRng};

use twinmarket_model::{Model, auc};
use twinmarket_protocol::Feature::Age;

use crate::support::{model, person};

/// Risk rises with age from 48, so everybody younger ties. It is so steep that scores round to 1.
fn older_is_riskier() -> Model {
    model(&[Age], 1, &[4.0, 0.0, -4.0, 4.0, 0.0, 0.0])
}

#[test]
fn auc_equals_a_count_over_all_pairs() {
    let mut rng = StdRng::seed_from_u64(1);
    let rows: Vec<(u8, bool)> =
        (0..300).map(|_| (rng.gen_range(20..100), rng.gen_bool(0.3))).collect();
    let ranks = |label| rows.iter().filter(move |row| row.1 == label).map(|row| row.0.max(48));
    let pairs = ranks(true).flat_map(|ill| ranks(false).map(move |well| (ill, well)));
    let halves: Vec<_> =
        pairs.map(|(ill, well)| u32::from(ill > well) + u32::from(ill >= well)).collect();
    let expected = f64::from(halves.iter().sum::<u32>()) / (2 * halves.len()) as f64;

    let people: Vec<_> =
        rows.iter().map(|&(age, ill)| person(&[Age], &[age.into()], ill)).collect();
    assert_eq!(auc(&older_is_riskier(), &people), Some(expected));
}

#[test]
fn auc_needs_both_classes() {
    let [young, old] = [(30.0, false), (70.0, true)].map(|(age, ill)| person(&[Age], &[age], ill));
    assert_eq!(auc(&older_is_riskier(), &[]), None);
    assert_eq!(auc(&older_is_riskier(), &[young.clone(), young.clone()]), None);
    assert_eq!(auc(&older_is_riskier(), &[old.clone(), old.clone()]), None);
    assert_eq!(auc(&older_is_riskier(), &[old, young]), Some(1.0));
}
