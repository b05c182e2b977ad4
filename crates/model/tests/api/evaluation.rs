//! The area under the ROC curve.

use rand::{Rng, SeedableRng, rngs::StdRng};

use twinmarket_model::{Model, auc, auc_with_interval};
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

#[test]
fn the_interval_is_delongs() {
    let ill = [55.0, 70.0, 80.0, 90.0].map(|age| person(&[Age], &[age], true));
    let well = [50.0, 52.0, 55.0, 60.0, 75.0].map(|age| person(&[Age], &[age], false));
    // The ill outrank 0.5, 0.8, 1 and 1 of the well, who are outranked by 1, 1, 0.875, 0.75 and 0.5
    // of the ill. Those have the sample variances 0.1675 / 3 and 0.175 / 4.
    let margin = 1.96 * (0.1675_f64 / 3.0 / 4.0 + 0.175 / 4.0 / 5.0).sqrt();
    let (auc, interval) =
        auc_with_interval(&older_is_riskier(), &[&ill[..], &well].concat()).unwrap();
    let [low, high] = interval.unwrap();
    assert!(auc == 0.825 && (low - (0.825 - margin)).abs() < 1e-4 && high == 1.0, "{interval:?}");

    let one_ill = [&ill[3..], &well].concat();
    assert_eq!(auc_with_interval(&older_is_riskier(), &one_ill), Some((1.0, None)));
}
