//! Values as people write and read them, on the command line and in JSON.

use alloc::string::String;

/// In JSON these types are the text that they print as.
macro_rules! serialized_as_text {
    ($($type:ty),+) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )+};
}

mod cohorts;
mod dates;
mod names;
mod numbers;
mod rules;
mod sentences;

/// Text that is not a value of the type asked for. The message says what would be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(String);
