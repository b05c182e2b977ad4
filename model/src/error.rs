//! Why a model cannot be made or read.

use crate::{Model, Shape};

/// What is wrong with a model. No message holds health data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no feature, or one is named twice.
    #[error("A model reads at least one feature, and none twice.")]
    InvalidFeatures,
    /// The hidden layer is empty or too large.
    #[error("A model has 1 to {} hidden units.", Shape::MOST_HIDDEN)]
    InvalidHidden,
    /// The bands' cut-offs are out of range or order.
    #[error("The bands' cut-offs are two scores from 0.01 to 0.99, the lower first.")]
    InvalidCutoffs,
    /// The parameters do not fill the shape.
    #[error("The model has {found} parameters, and its shape needs {expected}.")]
    WrongParameterCount {
        /// How many the shape needs.
        expected: usize,
        /// How many there are.
        found: usize,
    },
    /// A parameter is NaN, infinite or too large.
    #[error("Each parameter of a model is a number within ±{}.", Model::LARGEST_PARAMETER)]
    ParameterOutOfRange,
    /// The bytes are not a model's.
    #[error("That is not a twinmarket model, or it is damaged.")]
    Malformed,
    /// The format is a later one than this version knows.
    #[error("The model was written by a newer twinmarket. Upgrade to use it.")]
    TooNew,
}
