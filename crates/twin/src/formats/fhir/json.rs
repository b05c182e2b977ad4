//! A forgiving view of a resource: whatever is missing or of the wrong kind is simply absent.

use std::slice;

use serde_json::Value;

use super::{When, number};
use crate::condition::Coding;

#[derive(Clone, Copy)]
pub(crate) struct Json<'a>(pub &'a Value);

impl<'a> Json<'a> {
    pub const ABSENT: Json<'static> = Json(&Value::Null);

    /// The field `name`, in any letter case.
    pub fn get(self, name: &str) -> Self {
        let Some(fields) = self.0.as_object() else { return Json::ABSENT };
        let in_any_case = || fields.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        fields.get(name).or_else(|| Some(in_any_case()?.1)).map_or(Json::ABSENT, Self)
    }

    pub fn or(self, other: Self) -> Self {
        if self.exists() { self } else { other }
    }

    pub fn exists(self) -> bool {
        !self.0.is_null()
    }

    /// The items of a list. A lone value is a list of one.
    pub fn items(self) -> impl Iterator<Item = Self> {
        let items = match self.0 {
            Value::Array(items) => items.as_slice(),
            Value::Null => &[],
            lone => slice::from_ref(lone),
        };
        items.iter().map(Self)
    }

    pub fn text(self) -> Option<&'a str> {
        self.0.as_str().map(str::trim).filter(|text| !text.is_empty())
    }

    pub fn is(self, word: &str) -> bool {
        self.text().is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn is_a(self, resource_type: &str) -> bool {
        self.get("resourceType").is(resource_type)
    }

    pub fn number(self) -> Option<f64> {
        self.0.as_f64().or_else(|| number(self.text()?))
    }

    pub fn when(self) -> Option<When> {
        When::parse(self.text()?)
    }

    /// A resource's id, which some programs write as a number.
    pub fn id(self) -> Option<String> {
        let id = self.get("id");
        id.text().map(str::to_owned).or_else(|| Some(id.0.as_u64()?.to_string()))
    }

    /// The codings of a CodeableConcept that have a code.
    pub fn codings(self) -> impl Iterator<Item = Coding<'a>> {
        self.get("coding").items().filter_map(|coding| {
            let (system, display) = (coding.get("system").text(), coding.get("display").text());
            Some(Coding { system, code: coding.get("code").text()?, display })
        })
    }

    /// All that may state a concept. Before R4, a status is a bare word.
    pub fn terms(self) -> impl Iterator<Item = &'a str> {
        let codes = self.codings().map(|coding| coding.code);
        self.text().into_iter().chain(codes).chain(self.get("text").text())
    }

    /// A Bundle's link of this relation.
    pub fn link(self, relation: &str) -> Option<&'a str> {
        self.get("link").items().find(|link| link.get("relation").is(relation))?.get("url").text()
    }
}
