//! Shapes, inference and the stored form.

use twinmarket_model::{Cutoffs, Error, Model, Shape};
use twinmarket_protocol::{
    Band,
    Feature::{Age, Sex, Steps},
};

use crate::support::{FIVE, lookup, model, shape};

fn small() -> Model {
    model(&[Steps, Age], 2, &[1.0, -0.5, -1.0, 2.0, 0.25, 0.5, 0.5, -1.0, 2.0, 1.5, 0.125, -0.25])
}

#[test]
fn logits_match_numbers_worked_by_hand() {
    let logits = |values: &[f64]| small().logits(lookup(&[Steps, Age], values));
    // Inputs 1 and 1, units 0.75 and 1.5.
    assert_eq!(logits(&[14_000.0, 66.0]), [-1.0, 3.5]);
    // Inputs 1 and -1, units 1.75 and 0.
    assert_eq!(logits(&[14_000.0, 30.0]), [1.0, 3.25]);
    // A missing value is 0: units 0.25 and 0.5.
    assert_eq!(logits(&[]), [-0.25, 1.0]);
    assert_eq!(logits(&[f64::NAN, f64::NAN]), [-0.25, 1.0]);
    // Age is clamped to 120, which is 4: units 0 and 8.5.
    assert_eq!(logits(&[9_000.0, f64::INFINITY]), [-8.375, 12.5]);
    assert!((small().score(|_| None) - 0.777_299_861).abs() < 1e-9);
}

#[test]
fn the_stored_form_is_fixed_and_round_trips() {
    let model = model(&[Age], 1, &[1.0, -2.0, 0.0, 0.0, 0.0, 0.5]);
    let header = b"TMML\x01\x00\x04\x06\x01\x00\x28\x3c\x18";
    let bytes = [&header[..], b"\0\0\x80\x3f\0\0\0\xc0", &[0; 12], b"\0\0\0\x3f"].concat();
    assert_eq!(model.to_bytes(), bytes);
    assert_eq!(Model::from_bytes(&bytes), Ok(model));
}

#[test]
fn damaged_bytes_are_refused_or_hash_differently() {
    let bytes = small().to_bytes();
    for length in 0..bytes.len() {
        assert_eq!(Model::from_bytes(&bytes[..length]), Err(Error::Malformed), "{length}");
    }
    assert_eq!(Model::from_bytes(&[&bytes[..], &[0]].concat()), Err(Error::Malformed));
    for bit in 0..bytes.len() * 8 {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_ne!(Model::from_bytes(&damaged).map(|model| model.hash()), Ok(small().hash()));
    }
    let nan = [&bytes[..bytes.len() - 4], &f32::NAN.to_le_bytes()].concat();
    assert_eq!(Model::from_bytes(&nan), Err(Error::ParameterOutOfRange));
    assert_eq!(Model::from_bytes(b"TMML\x02\x00"), Err(Error::TooNew));
}

#[test]
fn invalid_shapes_and_parameters_are_refused() {
    assert_eq!(shape(&FIVE, 16).parameter_count(), 130);
    assert_eq!(Shape::new(vec![], 1), Err(Error::InvalidFeatures));
    assert_eq!(Shape::new(vec![Age, Sex, Age], 1), Err(Error::InvalidFeatures));
    assert_eq!(Shape::new(vec![Age], 0), Err(Error::InvalidHidden));
    assert_eq!(Shape::new(vec![Age], 1_025), Err(Error::InvalidHidden));
    let new = |parameters| Model::new(shape(&[Age], 1), Cutoffs::default(), parameters);
    assert_eq!(new(vec![0.0; 5]), Err(Error::WrongParameterCount { expected: 6, found: 5 }));
    assert_eq!(new(vec![-4.001; 6]), Err(Error::ParameterOutOfRange));
}

#[test]
fn a_band_begins_at_its_cutoff() {
    let bands = [39, 40, 59, 60].map(|score| Cutoffs::default().band(score));
    assert_eq!(bands, [Band::Low, Band::Medium, Band::Medium, Band::High]);
    for (medium, high) in [(0, 50), (50, 50), (60, 40), (50, 100)] {
        assert_eq!(Cutoffs::new(medium, high), Err(Error::InvalidCutoffs));
    }
}
