//! Tells the plain twin JSON from other JSON, by as much of it as there is.

use std::fmt;

use serde::{
    Deserializer,
    de::{IgnoredAny, MapAccess, Visitor},
};

use super::{Section, node::Node, syntax::strict};
use crate::{ImportOptions, formats::table::values::Stamp};

pub(super) fn is_plain_twin(head: &str, options: &ImportOptions) -> bool {
    if !head.starts_with(['{', '/', '`']) {
        return false;
    }
    let mut found = false;
    let head = strict(head);
    let mut json = serde_json::Deserializer::from_str(&head);
    // The head may stop anywhere, so an error says nothing.
    let _ = json.deserialize_map(Search { found: &mut found, options });
    found
}

struct Search<'a> {
    found: &'a mut bool,
    options: &'a ImportOptions,
}

impl<'de> Visitor<'de> for Search<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        // A mistake in --map is reported when the file is read.
        let mapped = super::mapped(self.options).unwrap_or_default();
        while let Some(name) = map.next_key::<String>()? {
            let section = Section::named(&name, &mapped);
            if !matches!(section, Section::Metric(..) | Section::Notes | Section::Conditions) {
                map.next_value::<IgnoredAny>()?;
                continue;
            }
            // If its value is cut short or damaged, the name has to do.
            *self.found = true;
            *self.found = match (section, map.next_value()?) {
                (Section::Metric(..), Node::Map(days)) => {
                    days.is_empty() || days.iter().any(|(date, _)| Stamp::parse(date).is_some())
                }
                (Section::Metric(..), Node::List(days)) => {
                    days.iter().any(|day| day.stamp().is_some())
                }
                (_, Node::List(_)) => true,
                _ => false,
            };
            if *self.found {
                break;
            }
        }
        Ok(())
    }
}
