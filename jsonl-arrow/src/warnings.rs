//! What inference has to say of the columns that it has found.

use crate::Survey;
use crate::schema::{Typing, holds_other_members};
use arrow_schema::Schema;
use jsonl_pipeline::job::{Fields, Job};
use jsonl_pipeline::{Diagnostic, ErrorKind, Result};

/// The columns of JSON text that get a warning each.
const MOST_NAMED: usize = 20;

impl Survey {
    /// `typing` has given `schema`.
    pub(crate) fn warn_of_columns(
        &self,
        job: &mut Job<'_>,
        schema: &Schema,
        typing: &Typing,
        kind: ErrorKind,
    ) -> Result<()> {
        for (index, column) in typing.json_columns.iter().enumerate().take(MOST_NAMED) {
            let mut message = format!("the column {:?} is JSON text, since {}", column.name, column.reason);
            let unnamed = typing.json_columns.len() - index - 1;
            if index + 1 == MOST_NAMED && unnamed > 0 {
                message += &format!("; so are {unnamed} more columns");
            }
            let (file, line) = column.place;
            let mut warning = Diagnostic::new(kind, message);
            (warning.file, warning.line) = (self.names[&file].as_str().into(), line);
            job.warn(warning)?;
        }
        if let Some(others) = schema.fields().last().filter(|last| holds_other_members(last)) {
            let name = others.name();
            let message =
                format!("the records have many rare keys, so those are in one map column, {name:?}");
            job.warn(Diagnostic::new(kind, message))?;
        }
        let members = self.root.keys.names().iter().zip(&self.root.members);
        let mut absent = members.filter(|(_, member)| member.count == 0 && self.rows > 0);
        absent.try_for_each(|(name, _)| job.warn(Fields::warning_of_absent(name)))
    }
}
