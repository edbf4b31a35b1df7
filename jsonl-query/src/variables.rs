//! The values that a filter gets from its caller.

use crate::value::{Object, Val, unlimited_parser};
use jaq_core::Vars;
use jsonl_core::{OwnedValue, Style};
use jsonl_pipeline::{Error, Result};
use std::sync::Arc;

/// Named values. A filter sees each as `$name`, and all as `$ARGS.named`.
#[derive(Clone, Default)]
pub struct Variables {
    /// Each name has its `$`.
    named: Vec<(String, Arc<OwnedValue>)>,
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
        let mut json = Vec::new();
        Style::new().write_str(text, &mut json);
        self.set_json(name, &String::from_utf8_lossy(&json))
    }

    /// Sets `$name` to the value of a JSON text.
    pub fn set_json(&mut self, name: &str, json: &str) -> Result<()> {
        let value = Val::parse(&mut unlimited_parser(), json, OwnedValue::new)
            .map_err(|cause| Error::Usage(format!("the value of ${name} is not JSON: {cause}")))?;
        self.named.push((format!("${name}"), Arc::new(value)));
        Ok(())
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(|named| &*named.0).chain(["$ARGS"])
    }

    pub(crate) fn globals(&self) -> Globals {
        let mut values: Vec<_> = self.named.iter().map(|named| Val::copy_of(named.1.get())).collect();
        let named = Object::from_iter(self.names().map(|name| &name[1..]).zip(values.iter().cloned()));
        values
            .push(Object::from_iter([("positional", Vec::new().into()), ("named", Val::from(named))]).into());
        Globals { list: Vars::new(values.iter().cloned()), values }
    }
}
