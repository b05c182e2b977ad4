//! One person, as training and evaluation see them.

use std::fmt;

use twinmarket_protocol::Feature;

use crate::Shape;

/// One person's features and label. Its `Debug` form shows neither.
#[derive(Clone)]
pub struct Example {
    values: Vec<(Feature, Option<f64>)>,
    label: bool,
}

impl Example {
    /// The person who has these values, in their own units, for the features of `shape`. NaN counts
    /// as missing, as in [`Model::logits`](crate::Model::logits).
    pub fn new(shape: &Shape, value: impl Fn(Feature) -> Option<f64>, label: bool) -> Self {
        let known = |&feature| (feature, value(feature).filter(|value| !value.is_nan()));
        Self { values: shape.features().iter().map(known).collect(), label }
    }

    /// Whether the person belongs to the high-risk class.
    pub fn label(&self) -> bool {
        self.label
    }

    /// The feature in its own unit, unless it is missing or outside the shape.
    pub fn value(&self, feature: Feature) -> Option<f64> {
        self.values.iter().find(|(own, _)| *own == feature)?.1
    }

    /// Whether every feature of the shape has a value.
    pub fn is_complete(&self) -> bool {
        self.values.iter().all(|(_, value)| value.is_some())
    }
}

impl fmt::Debug for Example {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Example").finish_non_exhaustive()
    }
}
