//! Writing rustdoc's types, bounds and generics as Rust.

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::library::{Exports, Item, list, tagged, text};

/// Names that need no path. Those that Rust's prelude lacks are in [`IMPORTS`].
const IN_SCOPE: &str = "AsRef Box Clone Copy Debug Default Display DoubleEndedIterator Eq \
    ExactSizeIterator Fn FnMut FnOnce From Future Hash Into IntoIterator Iterator Option Ord \
    PartialEq PartialOrd Result Send Sized String Sync TryFrom Vec";
pub const IMPORTS: &str = "use std::{fmt::{Debug, Display}, hash::Hash};";

/// Rustdoc says where another crate defines an item, and not where it exports it. Most export
/// at their root. These are the starts of the other definitions, and their public modules.
const PUBLIC_MODULES: [(&str, &str); 4] = [
    ("alloy_sol_types::types::data_type::", "alloy_sol_types::sol_data"),
    ("jiff::civil::", "jiff::civil"),
    ("parity_scale_codec::", "codec"),
    ("serde_core::", "serde"),
];

/// Writes the types that one item names. That item itself is written as `It`.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub exports: &'a Exports<'a>,
    pub item: Item<'a>,
    /// What `Self` stands for.
    pub self_type: &'a str,
}

impl Syntax<'_> {
    pub fn of_type(self, json: &Value) -> Result<String> {
        Ok(match tagged(json) {
            ("resolved_path", path) => self.path(path)?,
            ("generic", name) if name == "Self" => self.self_type.to_owned(),
            ("primitive", name) if name == "never" => "!".to_owned(),
            ("generic" | "primitive", name) => text(name).to_owned(),
            ("tuple", types) if list(types).len() == 1 => format!("({},)", self.types(types)?),
            ("tuple", types) => format!("({})", self.types(types)?),
            ("slice", element) => format!("[{}]", self.of_type(element)?),
            ("array", array) => {
                format!("[{}; {}]", self.of_type(&array["type"])?, text(&array["len"]))
            }
            ("borrowed_ref", reference) => {
                format!("{}{}", borrow(reference), self.of_type(&reference["type"])?)
            }
            ("impl_trait", bounds) => format!("impl {}", self.bounds(bounds)?),
            ("dyn_trait", object) => {
                let traits = joined(&object["traits"], " + ", |bound| self.trait_bound(bound))?;
                format!("(dyn {traits}{})", around(" + ", text(&object["lifetime"]), ""))
            }
            ("function_pointer", pointer) => {
                let signature = &pointer["sig"];
                let inputs = joined(&signature["inputs"], ", ", |input| self.of_type(&input[1]))?;
                format!("fn({inputs}){}", self.output(&signature["output"])?)
            }
            ("qualified_path", path) => {
                let owner = self.of_type(&path["self_type"])?;
                let name = text(&path["name"]).to_owned() + &self.arguments(&path["args"], &[])?;
                format!("<{owner} as {}>::{name}", self.path(&path["trait"])?)
            }
            (kind, _) => bail!("cannot write a type of the kind `{kind}`"),
        })
    }

    pub fn output(self, json: &Value) -> Result<String> {
        Ok(if json.is_null() { String::new() } else { format!(" -> {}", self.of_type(json)?) })
    }

    pub fn path(self, path: &Value) -> Result<String> {
        self.path_with(path, &[])
    }

    /// A trait's path, with more constraints such as `Item = u8`.
    pub fn path_with(self, path: &Value, constraints: &[String]) -> Result<String> {
        Ok(self.name(path)? + &self.arguments(&path["args"], constraints)?)
    }

    pub fn bounds(self, bounds: &Value) -> Result<String> {
        joined(bounds, " + ", |bound| match tagged(bound) {
            ("trait_bound", bound) => self.trait_bound(bound),
            ("outlives", lifetime) => Ok(text(lifetime).to_owned()),
            ("use", captured) => {
                let names = joined(captured, ", ", |it| Ok(text(tagged(it).1).to_owned()))?;
                Ok(format!("use<{names}>"))
            }
            (kind, _) => bail!("cannot write a bound of the kind `{kind}`"),
        })
    }

    /// As they are declared: `<'a, T: Clone>`.
    pub fn parameters(self, generics: &Value) -> Result<String> {
        let declare = |parameter: &Value| {
            let name = text(&parameter["name"]);
            let bounds = match tagged(&parameter["kind"]) {
                ("const", it) => {
                    return Ok(format!("const {name}: {}", self.of_type(&it["type"])?));
                }
                ("type", it) => self.bounds(&it["bounds"])?,
                (_, it) => joined(&it["outlives"], " + ", |it| Ok(text(it).to_owned()))?,
            };
            Ok(name.to_owned() + &around(": ", &bounds, ""))
        };
        let declared: Vec<_> = named_parameters(generics).map(declare).collect::<Result<_>>()?;
        Ok(around("<", &declared.join(", "), ">"))
    }

    pub fn where_clause(self, generics: &Value) -> Result<String> {
        let predicates = joined(&generics["where_predicates"], ", ", |it| match tagged(it) {
            ("bound_predicate", it) => {
                let bounded = binder(it) + &self.of_type(&it["type"])?;
                Ok(format!("{bounded}: {}", self.bounds(&it["bounds"])?))
            }
            (kind, _) => bail!("cannot write a predicate of the kind `{kind}`"),
        })?;
        Ok(around(" where ", &predicates, ""))
    }

    fn types(self, types: &Value) -> Result<String> {
        joined(types, ", ", |it| self.of_type(it))
    }

    fn trait_bound(self, bound: &Value) -> Result<String> {
        let maybe = if bound["modifier"] == "maybe" { "?" } else { "" };
        Ok(binder(bound) + maybe + &self.path(&bound["trait"])?)
    }

    fn arguments(self, arguments: &Value, constraints: &[String]) -> Result<String> {
        let (kind, arguments) = tagged(arguments);
        if kind == "parenthesized" {
            let inputs = self.types(&arguments["inputs"])?;
            return Ok(format!("({inputs}){}", self.output(&arguments["output"])?));
        }
        let mut written = Vec::new();
        for argument in list(&arguments["args"]) {
            written.push(match tagged(argument) {
                ("lifetime", name) => text(name).to_owned(),
                ("const", constant) => text(&constant["expr"]).to_owned(),
                (_, it) => self.of_type(it)?,
            });
        }
        for constraint in list(&arguments["constraints"]) {
            let name = text(&constraint["name"]);
            written.push(match tagged(&constraint["binding"]) {
                ("equality", term) => format!("{name} = {}", self.of_type(&term["type"])?),
                (_, bounds) => format!("{name}: {}", self.bounds(bounds)?),
            });
        }
        written.extend_from_slice(constraints);
        Ok(around("<", &written.join(", "), ">"))
    }

    fn name(self, path: &Value) -> Result<String> {
        if path["id"] == self.item.json["id"] {
            return Ok("It".to_owned());
        }
        let definition = self.item.definition_of(&path["id"]);
        let definition = definition.with_context(|| format!("{} is not public", path["path"]))?;
        if let Some(export) = self.exports.get(&definition) {
            return Ok(export.paths[0].clone());
        }
        let whole = definition.path.join("::");
        let parts: Vec<&str> = definition.path.iter().map(String::as_str).collect();
        let known = PUBLIC_MODULES.iter().find(|(start, _)| whole.starts_with(start));
        Ok(match (known, &parts[..]) {
            (Some((_, module)), [.., name]) => format!("{module}::{name}"),
            (_, ["core" | "alloc" | "std", module, .., name]) => {
                let is_other_result = *name == "Result" && *module != "result";
                if !is_other_result && IN_SCOPE.split(' ').any(|it| it == *name) {
                    (*name).to_owned()
                } else {
                    format!("std::{module}::{name}")
                }
            }
            (_, [library, .., name]) if !library.starts_with("twinmarket") => {
                format!("{library}::{name}")
            }
            _ => bail!("{whole} has no public path"),
        })
    }
}

/// All but those that stand for an `impl Trait` argument.
pub fn named_parameters(generics: &Value) -> impl Iterator<Item = &Value> {
    list(&generics["params"]).iter().filter(|it| it["kind"]["type"]["is_synthetic"] != true)
}

/// As they are passed on: `<'a, T>`.
pub fn passed<'a>(parameters: impl Iterator<Item = &'a Value>) -> String {
    around("<", &parameters.map(|it| text(&it["name"])).collect::<Vec<_>>().join(", "), ">")
}

/// The start of a reference's type: `&'a mut `.
pub fn borrow(reference: &Value) -> String {
    let mutable = if reference["is_mutable"] == true { "mut " } else { "" };
    format!("&{}{mutable}", around("", text(&reference["lifetime"]), " "))
}

/// Nothing, if `middle` is empty.
pub fn around(before: &str, middle: &str, after: &str) -> String {
    if middle.is_empty() { String::new() } else { format!("{before}{middle}{after}") }
}

/// `for<'a> `, if the bound has such lifetimes.
fn binder(bound: &Value) -> String {
    around("for", &passed(list(&bound["generic_params"]).iter()), " ")
}

fn joined(
    items: &Value,
    between: &str,
    write: impl Fn(&Value) -> Result<String>,
) -> Result<String> {
    Ok(list(items).iter().map(write).collect::<Result<Vec<_>>>()?.join(between))
}
