//! The settings, and the step from one model to the next.

use twinmarket_model::{Error, Training};
use twinmarket_protocol::Feature::Age;

use crate::support::{model, training};

#[test]
fn the_next_model_matches_numbers_worked_by_hand() {
    let training = training(|training| {
        (training.rounds, training.learning_rate, training.decay, training.clip) =
            (4, 0.5, 0.5, 8.0);
    });
    let start = model(&[Age], 1, &[1.0, -1.0, 0.5, 3.5, -3.5, 0.25]);
    let sum = [1_024, -512, 0, 4_096, -4_096, 1];
    // With 16 people, a sum of 1,024 is a mean update of 8 / 16. The rate is 0.5, and later 0.375.
    let first = [1.25, -1.125, 0.5, 4.0, -4.0, 0.25 + 1.0 / 4_096.0];
    let third = [1.1875, -1.09375, 0.5, 4.0, -4.0, 0.25 + 3.0 / 16_384.0];
    assert_eq!(training.next_model(&start, &sum, 16, 0), Ok(model(&[Age], 1, &first)));
    assert_eq!(training.next_model(&start, &sum, 16, 2), Ok(model(&[Age], 1, &third)));
}

#[test]
fn the_largest_sums_are_clamped() {
    let sum = [i64::MAX, i64::MIN, 0].repeat(2);
    let expected = model(&[Age], 1, &[4.0, -4.0, 1.0].repeat(2));
    for people in [1, u32::MAX] {
        let next = Training::default().next_model(&model(&[Age], 1, &[1.0; 6]), &sum, people, 0);
        assert_eq!(next.as_ref(), Ok(&expected));
    }
}

#[test]
fn a_round_that_makes_no_sense_is_refused() {
    let (start, three) = (model(&[Age], 1, &[0.0; 6]), training(|training| training.rounds = 3));
    let wrong_length = Error::WrongUpdateLength { expected: 6, found: 7 };
    assert_eq!(three.next_model(&start, &[0; 7], 1, 0), Err(wrong_length));
    assert_eq!(three.next_model(&start, &[0; 6], 0, 0), Err(Error::NoPeople));
    assert_eq!(three.next_model(&start, &[0; 6], 1, 3), Err(Error::NoRoundLeft { rounds: 3 }));
    let invalid = training(|training| training.clip = -1.0).next_model(&start, &[0; 6], 1, 0);
    assert!(matches!(invalid, Err(Error::InvalidSetting { setting: "clip", .. })));
}

#[test]
fn a_bad_setting_is_named_with_its_range() {
    let assert_names = |training: Training, setting: &str, range: &str| {
        let expected = format!("The training setting {setting} is a number from {range}.");
        assert_eq!(training.validate().unwrap_err().to_string(), expected);
    };
    for bad in [0, 1_001] {
        assert_names(training(|training| training.rounds = bad), "rounds", "1 to 1,000");
        assert_names(training(|training| training.local_steps = bad), "local_steps", "1 to 100");
    }
    for bad in [f64::NAN, f64::INFINITY, -0.1, 1_000.5] {
        let rate = training(|training| training.learning_rate = bad);
        assert_names(rate, "learning_rate", "0.0001 to 100");
        assert_names(training(|training| training.decay = bad), "decay", "0 to 1");
        assert_names(training(|training| training.clip = bad), "clip", "0.001 to 1,000");
        let weight = training(|training| training.positive_weight = bad);
        assert_names(weight, "positive_weight", "0.001 to 1,000");
    }
    for rounds in [1, 1_000] {
        assert_eq!(training(|training| training.rounds = rounds).validate(), Ok(()));
    }
}

#[test]
fn settings_left_out_are_defaults_and_misspelt_ones_are_refused() {
    let parse = serde_json::from_str::<Training>;
    assert_eq!(parse(r#"{"clip": 2.5}"#).unwrap(), training(|training| training.clip = 2.5));
    assert!(parse(r#"{"round": 3}"#).unwrap_err().to_string().contains("unknown field `round`"));
}
