//! JSON that keeps a repeated key, which `serde_json::Value` would drop without a word.

use std::fmt;

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, SeqAccess, Visitor},
};

use crate::formats::table::{names::key, values::Stamp};

/// With `arbitrary_precision`, serde_json hands over a fraction as a map with this one key.
const EXACT_NUMBER: &str = "$serde_json::private::Number";

pub(super) enum Node {
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    /// A list's items, or anything else as the only one.
    pub fn items(&self) -> &[Node] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    /// The first of these members that is there and not null, however its name is spelled.
    pub fn member(&self, names: &[&str]) -> Option<&Node> {
        let Self::Map(members) = self else { return None };
        let present = || members.iter().filter(|(_, value)| !matches!(value, Self::Null));
        names
            .iter()
            .find_map(|wanted| present().find(|(name, _)| key(name) == *wanted))
            .map(|(_, value)| value)
    }

    /// Text that is not blank, or a number as text, as a code or a year may be.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Text(text) if !text.trim().is_empty() => Some(text.clone()),
            Self::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    pub fn text_of(&self, names: &[&str]) -> Option<String> {
        names.iter().find_map(|name| self.member(&[name])?.text())
    }

    pub fn stamp(&self) -> Option<Stamp> {
        Stamp::parse(&self.text_of(&["date", "day", "datetime", "timestamp"])?)
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyNode)
    }
}

struct AnyNode;

impl<'de> Visitor<'de> for AnyNode {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Node, E> {
        Ok(Node::Flag(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Node, E> {
        Ok(Node::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Node, E> {
        Ok(Node::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        Ok(Node::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let items = std::iter::from_fn(|| list.next_element().transpose());
        items.collect::<Result<_, _>>().map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let members = std::iter::from_fn(|| map.next_entry().transpose());
        let members: Vec<(String, Node)> = members.collect::<Result<_, _>>()?;
        Ok(match &members[..] {
            [(key, Node::Text(digits))] if key == EXACT_NUMBER => {
                digits.parse().map_or(Node::Null, Node::Number)
            }
            _ => Node::Map(members),
        })
    }
}
