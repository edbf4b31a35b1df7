//! A choice of named values from each record.

use crate::{Error, Paths, Result, Value};
use std::collections::HashSet;

/// Each name is a JSON Pointer if it is empty or starts with `/`, and otherwise a key of the record.
pub struct Fields {
    names: Vec<String>,
    paths: Paths,
}

impl Fields {
    /// It fails on a malformed pointer, and on a name that is given twice.
    pub fn new(names: Vec<String>) -> Result<Self> {
        let mut seen = HashSet::new();
        if let Some(repeated) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::Usage(format!("the field {repeated:?} is named twice")));
        }
        let paths = Paths::new(names.iter().map(|name| match name.bytes().next() {
            None | Some(b'/') => name.clone(),
            _ => Paths::pointer_to([name]),
        }))?;
        Ok(Fields { names, paths })
    }

    /// The names, as they were given.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The fields as pointers, in the order of their names.
    pub fn paths(&self) -> &Paths {
        &self.paths
    }

    /// Visits each field's place among the names, and its value if the record has one.
    #[inline]
    pub fn try_for_each<'a, E>(
        &self,
        record: Value<'a>,
        mut visit: impl FnMut(usize, Option<Value<'a>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut few, mut many) = ([None; 8], Vec::new());
        let found = few.get_mut(..self.names.len()).unwrap_or_else(|| {
            many.resize(self.names.len(), None);
            &mut many
        });
        self.paths.fetch(record, found);
        found.iter().enumerate().try_for_each(|(index, &value)| visit(index, value))
    }
}
