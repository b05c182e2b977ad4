//! Why a model cannot be made, read or trained.

use crate::{Model, Shape};

/// What is wrong with a model or its training. No message holds health data.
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
    /// A training setting is out of range, or NaN.
    #[error("The training setting {setting} is a number from {range}.")]
    InvalidSetting {
        /// The setting's name.
        setting: &'static str,
        /// Its range, in words.
        range: &'static str,
    },
    /// A sum of updates is for a model of another shape.
    #[error("The sum of updates has {found} numbers, and the model has {expected} parameters.")]
    WrongUpdateLength {
        /// How many parameters the model has.
        expected: usize,
        /// How many numbers the sum has.
        found: usize,
    },
    /// The declared number of people is zero.
    #[error("The declared number of people is at least 1.")]
    NoPeople,
    /// The run is already over.
    #[error("All {rounds} rounds of the training are finished.")]
    NoRoundLeft {
        /// How many rounds the run has.
        rounds: u32,
    },
}
