//! A streaming scanner for XML that keeps its data in attributes.
//!
//! A general parser will not do for Apple's exports: their DTD can be malformed, and they run to
//! gigabytes. This one skips the DTD, expands no declared entity, opens nothing that a document
//! refers to, copies no value, and still checks that every element is closed.

mod scanner;
mod token;

use std::borrow::Cow;

pub(crate) use scanner::Scanner;
use token::Attribute;

use crate::Cause;

/// A start tag.
pub(crate) struct Element<'a> {
    name: &'a [u8],
    /// The text that the attributes point into.
    text: &'a [u8],
    attributes: &'a [Attribute],
}

impl<'a> Element<'a> {
    pub fn name(&self) -> &'a [u8] {
        self.name
    }

    /// An attribute's value as it is written.
    #[inline]
    pub fn raw<const N: usize>(&self, name: &[u8; N]) -> Option<&'a [u8]> {
        self.attribute(name).map(|attribute| &self.text[attribute.value.clone()])
    }

    /// An attribute's value, trimmed, with XML's own entities and character references resolved.
    /// A value with any other entity is left as it is written.
    #[inline]
    pub fn get<const N: usize>(&self, name: &[u8; N]) -> Option<Cow<'a, [u8]>> {
        let attribute = self.attribute(name)?;
        let raw = self.text[attribute.value.clone()].trim_ascii();
        let unescaped = if attribute.has_entity { unescape(raw) } else { None };
        Some(unescaped.map_or(Cow::Borrowed(raw), Cow::Owned))
    }

    /// A name whose length is a constant is compared in a few instructions, with no call.
    #[inline]
    fn attribute<const N: usize>(&self, name: &[u8; N]) -> Option<&'a Attribute> {
        self.attributes.iter().find(|attribute| {
            attribute.name.len() == N
                && self.text[attribute.name.start..].first_chunk() == Some(name)
        })
    }
}

#[cold]
fn unescape(raw: &[u8]) -> Option<Vec<u8>> {
    let text = quick_xml::escape::unescape(str::from_utf8(raw).ok()?).ok()?;
    Some(text.trim_ascii().into())
}

/// The name of the outermost element of the document that starts with `head`.
pub(crate) fn root_name(head: &str) -> Result<String, Cause> {
    if !head.starts_with('<') {
        return Err(Cause::Foreign);
    }
    let mut scanner = Scanner::new(head.as_bytes());
    let root = scanner.next_element()?.ok_or(Cause::Truncated)?;
    Ok(String::from_utf8_lossy(root.name()).into_owned())
}
