//! The public names of known buyers.

use alloc::string::String;

use codec::{Decode, Encode};

use crate::{Address, Refusal, refusal::require};

/// A name that the operator has registered: 1 to 64 bytes of visible text on one line.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
#[cfg_attr(feature = "text", derive(serde::Serialize))]
pub struct Name(String);

impl Name {
    /// The name, or `None` for the empty text, which the interface uses for no name.
    pub fn unless_empty(text: String) -> Result<Option<Self>, Refusal> {
        let is_padded = text.starts_with(' ') || text.ends_with(' ');
        require(
            text.len() <= 64 && !is_padded && !text.chars().any(misleads),
            Refusal::InvalidName,
        )?;
        Ok((!text.is_empty()).then_some(Self(text)))
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The text, or the empty one for no name.
    pub fn or_empty(name: Option<Self>) -> String {
        name.map(|name| name.0).unwrap_or_default()
    }
}

/// Controls, and the usual characters that do not show, break a line or turn the text round.
fn misleads(character: char) -> bool {
    matches!(character,
        '\0'..='\x1F' | '\x7F'..='\u{A0}' | '\u{AD}' | '\u{61C}' | '\u{200B}'..='\u{200F}'
        | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{FEFF}'
        | '\u{34F}' | '\u{180E}' | '\u{FE00}'..='\u{FE0F}' | '\u{E0000}'..='\u{E01EF}')
}

/// A buyer, with what a grant may ask of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Asker {
    /// Their account.
    pub address: Address,
    /// Whether the operator has registered a name for it.
    pub is_registered: bool,
}
