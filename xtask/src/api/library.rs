//! Finding every public item in rustdoc's JSON, and the paths by which a program can name it.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// That of Rust 1.95. In another, a renamed field could be read as an empty one.
const FORMAT_VERSION: u64 = 57;

/// An item, with the description of the crate that defines it.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub library: &'a Value,
    pub json: &'a Value,
}

impl<'a> Item<'a> {
    pub fn name(self) -> &'a str {
        text(&self.json["name"])
    }

    /// Its kind, such as `struct`, and what rustdoc says about an item of that kind.
    pub fn inner(self) -> (&'a str, &'a Value) {
        tagged(&self.json["inner"])
    }

    pub fn is_non_exhaustive(self) -> bool {
        list(&self.json["attrs"]).iter().any(|attribute| attribute == "non_exhaustive")
    }

    /// Another item of the same crate, unless it is private or hidden.
    pub fn sibling(self, id: &Value) -> Option<Self> {
        Some(Self { json: self.library["index"].get(id.to_string())?, ..self })
    }

    pub fn siblings(self, ids: &'a Value) -> impl Iterator<Item = Self> {
        list(ids).iter().filter_map(move |id| self.sibling(id))
    }

    /// Where the item that this one's crate knows by `id` is defined.
    pub fn definition_of(self, id: &Value) -> Option<Definition> {
        self.library["paths"].get(id.to_string()).map(Definition::new)
    }
}

/// What identifies an item across crates. Its path may lead through private modules.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Definition {
    pub path: Vec<String>,
    kind: String,
}

impl Definition {
    fn new(summary: &Value) -> Self {
        let path = list(&summary["path"]).iter().map(|part| text(part).to_owned()).collect();
        Self { path, kind: text(&summary["kind"]).to_owned() }
    }
}

pub struct Export<'a> {
    /// `None` if it is re-exported from a crate that is not promised.
    pub item: Option<Item<'a>>,
    /// Every public path to it. Each starts with a crate's name without `twinmarket_`.
    pub paths: Vec<String>,
}

pub type Exports<'a> = BTreeMap<Definition, Export<'a>>;

pub struct Libraries(BTreeMap<String, Value>);

impl Libraries {
    pub fn new(descriptions: Vec<Value>) -> Result<Self> {
        let named = |library: Value| {
            let format = &library["format_version"];
            ensure!(
                format.as_u64() == Some(FORMAT_VERSION),
                "rustdoc wrote format {format}, and this task reads format {FORMAT_VERSION}"
            );
            Ok((root(&library).name().to_owned(), library))
        };
        Ok(Self(descriptions.into_iter().map(named).collect::<Result<_>>()?))
    }

    /// Each crate's name, and the short one that paths use.
    pub fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.keys().map(|name| (name.as_str(), name.trim_start_matches("twinmarket_")))
    }

    pub fn exports(&self) -> Result<Exports<'_>> {
        let mut exports = Exports::new();
        for (name, short_name) in self.names() {
            self.add_members(root(&self.0[name]), short_name, &mut exports)?;
        }
        Ok(exports)
    }

    fn add_members<'a>(
        &'a self,
        module: Item<'a>,
        prefix: &str,
        exports: &mut Exports<'a>,
    ) -> Result<()> {
        for member in module.siblings(&module.inner().1["items"]) {
            let (name, id) = match member.inner() {
                ("use", import) => (text(&import["name"]), &import["id"]),
                _ => (member.name(), &member.json["id"]),
            };
            let path = format!("{prefix}::{name}");
            let definition = module.definition_of(id);
            let definition = definition.with_context(|| format!("{path} is defined nowhere"))?;
            let item = self.find(&definition);
            if let Some(inner) = item.filter(|it| it.inner().0 == "module") {
                let is_glob = member.inner().1["is_glob"] == true;
                self.add_members(inner, if is_glob { prefix } else { &path }, exports)?;
            } else {
                exports
                    .entry(definition)
                    .or_insert(Export { item, paths: vec![] })
                    .paths
                    .push(path);
            }
        }
        Ok(())
    }

    fn find(&self, definition: &Definition) -> Option<Item<'_>> {
        let library = self.0.get(definition.path.first()?)?;
        let mut summaries = library["paths"].as_object()?.iter();
        let name = definition.path.last()?;
        let (id, _) = summaries.find(|(_, summary)| {
            list(&summary["path"]).last().is_some_and(|last| last == name)
                && Definition::new(summary) == *definition
        })?;
        Some(Item { library, json: library["index"].get(id)? })
    }
}

fn root(library: &Value) -> Item<'_> {
    Item { library, json: &library["index"][library["root"].to_string()] }
}

/// A Rust enum in JSON: the variant's name, and its contents.
pub fn tagged(value: &Value) -> (&str, &Value) {
    match value.as_object().and_then(|object| object.iter().next()) {
        Some((tag, contents)) => (tag, contents),
        None => (text(value), &Value::Null),
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
