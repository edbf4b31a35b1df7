//! A choice of named values from each record.

use crate::{Diagnostic, Error, ErrorKind, Paths, Result, Row, Value};
use std::collections::HashSet;

/// Each name is a JSON Pointer if it is empty or starts with `/`, and otherwise a key of the record.
pub struct Fields {
    names: Vec<String>,
    /// First a path for each name, and then the second meanings.
    paths: Paths,
    /// For each name, the number of the path that counts where the first finds nothing.
    second_meanings: Vec<Option<usize>>,
}

impl Fields {
    /// It fails on a malformed pointer, and on a name that is given twice.
    pub fn new(names: Vec<String>) -> Result<Self> {
        Self::with_dots(names, false)
    }

    /// As [`Fields::new`], but where a record has no key `a.b`, that name means the member `b` of its member `a`.
    pub fn dotted(names: Vec<String>) -> Result<Self> {
        Self::with_dots(names, true)
    }

    fn with_dots(names: Vec<String>, splits_at_dots: bool) -> Result<Self> {
        let mut seen = HashSet::new();
        if let Some(repeated) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(Error::Usage(format!("the field {repeated:?} is named twice")));
        }
        let is_key = |name: &str| !matches!(name.bytes().next(), None | Some(b'/'));
        let mut pointers: Vec<String> = names
            .iter()
            .map(|name| if is_key(name) { Paths::pointer_to([name]) } else { name.clone() })
            .collect();
        let second_meaning = |name: &String| {
            (splits_at_dots && is_key(name) && name.contains('.')).then(|| {
                pointers.push(Paths::pointer_to(name.split('.')));
                pointers.len() - 1
            })
        };
        let second_meanings = names.iter().map(second_meaning).collect();
        Ok(Fields { names, paths: Paths::new(pointers)?, second_meanings })
    }

    /// The warning about a name that no record has had, which is likely a mistake.
    pub fn warning_of_absent(name: &str) -> Diagnostic<'static> {
        Diagnostic::new(ErrorKind::Input, format!("no record has {name:?}, so it is null in all")).warning()
    }

    /// The names, as they were given.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The fields as pointers, in the order of their names.
    pub fn paths(&self) -> &Paths {
        &self.paths
    }

    /// The value of each field in a row that was found with [`Fields::paths`].
    #[inline]
    pub fn values_in<'a>(&self, row: Row<'a>) -> impl Iterator<Item = Option<Value<'a>>> {
        self.second_meanings
            .iter()
            .enumerate()
            .map(move |(index, &second)| row.get(index).or_else(|| row.get(second?)))
    }

    /// Visits each field's place among the names, and its value if the record has one.
    #[inline]
    pub fn try_for_each<'a, E>(
        &self,
        record: Value<'a>,
        mut visit: impl FnMut(usize, Option<Value<'a>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut few, mut many) = ([None; 8], Vec::new());
        let found = few.get_mut(..self.paths.len()).unwrap_or_else(|| {
            many.resize(self.paths.len(), None);
            &mut many
        });
        self.paths.fetch(record, found);
        let mut second_meanings = self.second_meanings.iter().enumerate();
        second_meanings.try_for_each(|(index, &second)| visit(index, found[index].or_else(|| found[second?])))
    }
}
