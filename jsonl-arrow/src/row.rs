//! What a row of a table is made of: a whole record, or the fields chosen from one.

use crate::seen::has_lone_surrogate;
use jsonl_pipeline::job::{Chunk, Fields, Line};
use jsonl_pipeline::{Error, ErrorKind, Kind, Result, Row, Value};
use std::ops::ControlFlow;

#[derive(Clone, Copy)]
pub(crate) enum RowValues<'a> {
    Object(Value<'a>),
    Fields(&'a Fields, Row<'a>),
}

/// Visits the rows of a chunk, with their lines. Without `fields`, a record that is no object is a bad line.
/// If the table `is_exact`, so is one with a key that no column's name can be.
#[inline(always)]
pub(crate) fn for_each_row<'s>(
    chunk: &'s mut Chunk<'_>,
    fields: Option<&'s Fields>,
    is_exact: bool,
    mut visit: impl FnMut(RowValues<'s>, Line<'s>) -> Result<()>,
) -> Result<()> {
    match fields {
        Some(fields) => chunk.try_for_each_row(fields.paths(), |row| {
            visit(RowValues::Fields(fields, row), (&row).into()).map(ControlFlow::Continue)
        }),
        None => chunk.for_each_record(|record| match record.kind() {
            Kind::Object if is_exact && record.members().any(|(key, _)| has_lone_surrogate(key)) => {
                Err(Error::data(ErrorKind::Escape, "a key has a lone surrogate, which no column's name can"))
            }
            Kind::Object => visit(RowValues::Object(*record), (&record).into()),
            other => Err(not_an_object(other)),
        }),
    }
}

#[cold]
fn not_an_object(kind: Kind) -> Error {
    let message = format!(
        "a row must be an object, not of type {}; make each record a member, as the filter `{{record: .}}` does, or ask \
         for the field \"\"",
        kind.name()
    );
    Error::data(ErrorKind::NotObject, message)
}
