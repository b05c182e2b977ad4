//! A document as a tree, since its entries point into its narrative and to their own parts.

use quick_xml::{
    Reader,
    errors::{Error, SyntaxError},
    escape::unescape,
    events::{BytesStart, Event},
};

use crate::{Cause, Limit};

/// An element. Names are without their prefix, and match in any letter case.
#[derive(Default)]
pub(super) struct Node {
    name: String,
    attributes: Vec<(String, String)>,
    /// The text before the first child.
    text: String,
    /// The text between this element and the next.
    tail: String,
    pub children: Vec<Node>,
}

static ABSENT: Node = Node {
    name: String::new(),
    attributes: Vec::new(),
    text: String::new(),
    tail: String::new(),
    children: Vec::new(),
};

impl Node {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn exists(&self) -> bool {
        !self.name.is_empty()
    }

    pub fn all<'a>(&'a self, name: &'static str) -> impl Iterator<Item = &'a Node> {
        self.children.iter().filter(move |child| child.is(name))
    }

    /// The first child of this name, or else an element with nothing in it.
    pub fn child(&self, name: &'static str) -> &Node {
        self.all(name).next().unwrap_or(&ABSENT)
    }

    /// An attribute's value, unless it is empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    pub fn has(&self, name: &str, value: &str) -> bool {
        self.get(name).is_some_and(|given| given.eq_ignore_ascii_case(value))
    }

    /// It and all that is under it, in the document's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children.iter().rev());
            Some(next)
        })
    }

    /// Its text with that of its children, if it is short enough to be a name.
    pub fn words(&self) -> Option<String> {
        let (mut words, mut budget) = (String::new(), 2_000);
        self.write_words(&mut words, &mut budget)?;
        Some(words.trim().to_owned()).filter(|words| !words.is_empty())
    }

    fn write_words(&self, words: &mut String, budget: &mut usize) -> Option<()> {
        *budget = budget.checked_sub(self.text.len() + 1)?;
        words.push_str(&self.text);
        for child in &self.children {
            child.write_words(words, budget)?;
            *budget = budget.checked_sub(child.tail.len())?;
            words.push_str(&child.tail);
        }
        Some(())
    }

    fn open(tag: &BytesStart<'_>) -> Result<Option<Self>, Cause> {
        Limit::TagLength.check(tag.len())?;
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let Ok(attribute) = attribute else { return Ok(None) };
            attributes.push((local(attribute.key.0).to_owned(), resolve(&attribute.value)));
            Limit::Attributes.check(attributes.len())?;
        }
        Ok(Some(Self { name: local(tag.name().0).to_owned(), attributes, ..Self::default() }))
    }

    fn append(&mut self, text: &str) {
        self.children.last_mut().map_or(&mut self.text, |last| &mut last.tail).push_str(text);
    }
}

/// The outermost element. A DTD is skipped, and the entities that it declares are never expanded.
pub(super) fn parse(text: &str) -> Result<Node, Cause> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let malformed = |position: u64, problem| {
        let before = text.bytes().take(position as usize);
        Cause::Malformed { line: before.filter(|&byte| byte == b'\n').count() as u64 + 1, problem }
    };

    let (mut open, mut root) = (Vec::<Node>::new(), None);
    loop {
        let words = match reader.read_event() {
            Ok(Event::Start(_)) if root.is_some() => {
                return Err(malformed(
                    reader.buffer_position(),
                    "a second document follows the first",
                ));
            }
            Ok(Event::Start(tag)) => {
                let broken = || malformed(reader.buffer_position(), "an attribute is broken");
                open.push(Node::open(&tag)?.ok_or_else(broken)?);
                Limit::Nesting.check(open.len())?;
                continue;
            }
            Ok(Event::End(_)) => {
                match (open.pop(), open.last_mut()) {
                    (Some(closed), Some(parent)) => parent.children.push(closed),
                    (closed, _) => root = closed,
                }
                continue;
            }
            Ok(Event::Text(words)) => words.xml10_content().into_owned(),
            Ok(Event::CData(words)) => words.xml10_content().into_owned(),
            Ok(Event::GeneralRef(name)) => resolve(&format!("&{};", &*name)),
            Ok(Event::Eof) => return root.ok_or(Cause::Truncated),
            Ok(_) => continue,
            Err(Error::Syntax(error)) if error != SyntaxError::InvalidBangMarkup => {
                return Err(Cause::Truncated);
            }
            Err(_) => return Err(malformed(reader.error_position(), "its tags do not match")),
        };
        if let Some(node) = open.last_mut() {
            // Indentation is most of a document.
            node.append(if words.trim().is_empty() { " " } else { &words });
        }
    }
}

pub(super) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Text with an entity that is not one of XML's own is left as it is written.
fn resolve(text: &str) -> String {
    unescape(text).map_or_else(|_| text.to_owned(), Into::into)
}
