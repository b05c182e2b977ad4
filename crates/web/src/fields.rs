//! A request's form-encoded fields. Each leaves here as a value of its own type.

use std::{collections::BTreeMap, fmt::Display, str::FromStr};

use anyhow::{Result, anyhow, bail, ensure};
use url::form_urlencoded;

pub struct Fields(BTreeMap<String, String>);

impl Fields {
    pub fn parse(encoded: &[u8]) -> Result<Self> {
        let mut fields = BTreeMap::new();
        for (name, value) in form_urlencoded::parse(encoded).into_owned() {
            ensure!(!fields.contains_key(&name), "The field {name:?} is given twice.");
            fields.insert(name, value);
        }
        Ok(Self(fields))
    }

    /// A field that is left blank counts as absent, as it does in a form.
    pub fn optional<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<T>> {
        let text = self.0.remove(name).filter(|text| !text.is_empty());
        let parsed = text.map(|text| text.parse()).transpose();
        parsed.map_err(|cause| anyhow!("The field `{name}` is not valid: {cause}."))
    }

    pub fn required<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| anyhow!("The field `{name}` is missing."))
    }

    /// Refuses a field that nothing has read, so that no condition is silently dropped.
    pub fn finish(self) -> Result<()> {
        match self.0.keys().next() {
            Some(name) => bail!("This call has no field {name:?}."),
            None => Ok(()),
        }
    }
}
