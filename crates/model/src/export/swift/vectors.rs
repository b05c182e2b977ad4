//! The made-up people that the Swift file tests itself on, with this crate's answers for them.

use twinmarket_protocol::{Coded, Feature};

use super::input::{argument, is_binary};
use crate::{Model, Scaling};

/// The features that are not missing.
type Person = Vec<(Feature, f64)>;

/// The elements of Swift's `testVectors`.
pub(super) fn elements(model: &Model) -> String {
    people(model.shape().features()).iter().map(|person| element(model, person)).collect()
}

fn people(features: &[Feature]) -> Vec<Person> {
    let low = |feature: Feature| f64::from(*feature.range().start());
    let high = |feature: Feature| f64::from(*feature.range().end());
    let spread = |feature| Scaling::of(feature).spread;
    let person = |value: &dyn Fn(Feature) -> f64| -> Person {
        let values = features.iter().map(|&feature| (feature, value(feature)));
        let fits_type = |value| value == 0.0 || value == 1.0;
        values.filter(|&(feature, value)| !is_binary(feature) || fits_type(value)).collect()
    };
    let mut people = vec![
        Person::new(),
        person(&|_| f64::NAN),
        person(&low),
        person(&high),
        person(&|feature| low(feature) - spread(feature)),
        person(&|feature| high(feature) + spread(feature)),
        person(&|feature| Scaling::of(feature).centre + spread(feature) / 4.0),
    ];
    // One feature at a time shows two that have changed places.
    people.extend(features.iter().map(|&feature| vec![(feature, high(feature))]));
    people
}

fn element(model: &Model, person: &Person) -> String {
    let value = |wanted| person.iter().find(|(feature, _)| *feature == wanted).map(|pair| pair.1);
    let ([low, high], score) = (model.logits(value), model.score(value));
    let band = model.cutoffs().band((score * 100.0).round() as u8).name();
    let arguments: Vec<_> =
        person.iter().map(|&(feature, value)| argument(feature, value)).collect();
    let arguments = arguments.join(", ");
    format!(
        "TestVector(\n    input: Input({arguments}),\n    low: {low:?}, high: {high:?},\n    \
         score: {score:?}, band: .{band}),\n"
    )
}
