//! The values that a filter gets from its caller.

use crate::value::{Object, Val, unlimited_parser};
use jaq_core::Vars;
use jsonl_core::{OwnedValue, Style};
use jsonl_pipeline::{Error, Result};
use std::sync::Arc;

/// Named values. A filter sees each as `$name`, and all as `$ARGS.named`. Those without a name are `$ARGS.positional`.
#[derive(Clone, Default)]
pub struct Variables {
    /// Each name has its `$`.
    named: Vec<(String, Arc<OwnedValue>)>,
    imported: Vec<(String, Arc<OwnedValue>)>,
    positional: Vec<Arc<OwnedValue>>,
}

/// One thread's copy of the variables, in the order of their names.
pub(crate) struct Globals {
    pub values: Vec<Val>,
    pub list: Vars<Val>,
}

impl Variables {
    /// No variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `$name` to a string.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<()> {
        self.set_json(name, &quoted(text))
    }

    /// Sets `$name` to the value of a JSON text.
    pub fn set_json(&mut self, name: &str, json: &str) -> Result<()> {
        let name = format!("${name}");
        let value = parse(&name, json)?;
        self.named.push((name, value));
        Ok(())
    }

    /// Adds a string to `$ARGS.positional`.
    pub fn push_text(&mut self, text: &str) -> Result<()> {
        self.push_json(&quoted(text))
    }

    /// Adds the value of a JSON text to `$ARGS.positional`.
    pub fn push_json(&mut self, json: &str) -> Result<()> {
        let value = parse(&format!("$ARGS.positional[{}]", self.positional.len()), json)?;
        self.positional.push(value);
        Ok(())
    }

    /// Adds the data that is imported as `alias`, and returns a name for it that no filter can type.
    pub(crate) fn add_import(&mut self, alias: &str, json: &str) -> Result<String> {
        let name = format!("{alias}#{}", self.imported.len());
        self.imported.push((name.clone(), parse(alias, json)?));
        Ok(name)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.named.iter().chain(&self.imported).map(|named| &*named.0).chain(["$ARGS"])
    }

    pub(crate) fn globals(&self) -> Globals {
        let mut values: Vec<_> =
            self.named.iter().chain(&self.imported).map(|named| Val::copy_of(named.1.get())).collect();
        let named =
            Object::from_iter(self.named.iter().map(|named| &named.0[1..]).zip(values.iter().cloned()));
        let positional = self.positional.iter().map(|value| Val::copy_of(value.get())).collect();
        values.push(Object::from_iter([("positional", positional), ("named", Val::from(named))]).into());
        Globals { list: Vars::new(values.iter().cloned()), values }
    }
}

fn quoted(text: &str) -> String {
    let mut json = Vec::new();
    Style::new().write_str(text, &mut json);
    String::from_utf8_lossy(&json).into_owned()
}

fn parse(name: &str, json: &str) -> Result<Arc<OwnedValue>> {
    Val::parse(&mut unlimited_parser(), json, OwnedValue::new)
        .map(Arc::new)
        .map_err(|cause| Error::Usage(format!("the value of {name} is not JSON: {cause}")))
}
