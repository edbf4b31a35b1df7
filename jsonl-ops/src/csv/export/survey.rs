//! The first pass: finds the columns, and reports the bad lines.

use super::columns::{Columns, SCALAR_KEY};
use crate::Job;
use jsonl_pipeline::job::FirstPass;
use jsonl_pipeline::{Kind, Members, Result, Value};

/// Adds to `columns` what comes before any error.
pub(super) fn run<'a>(job: &mut Job<'a>, columns: &mut Columns) -> Result<FirstPass<'a>> {
    let max_columns = columns.max_columns();
    job.first_pass(
        || (),
        |(), chunk, found: &mut Option<Columns>| {
            let found = found.insert(Columns::new(max_columns));
            let mut above = Vec::new();
            let mut scratch = String::new();
            chunk.for_each_record(|record| add_record(record.value(), found, &mut above, &mut scratch))
        },
        |found, _| found.take().map_or(Ok(()), |later| columns.merge(&later)),
    )
}

#[inline]
fn add_record<'a>(
    record: Value<'a>,
    columns: &mut Columns,
    above: &mut Vec<(usize, Members<'a>)>,
    scratch: &mut String,
) -> Result<()> {
    let mut parent = columns.root(record.kind());
    let mut members = record.members();
    let mut node = 0;
    match record.kind() {
        Kind::Object => {}
        Kind::Array => {
            return (0..record.len()).try_for_each(|index| {
                node = columns.insert(parent, node, itoa::Buffer::new().format(index))?;
                columns.fill(node, true)
            });
        }
        _ => return columns.insert(parent, node, SCALAR_KEY).and_then(|node| columns.fill(node, true)),
    }
    loop {
        while let Some((key, value)) = members.next() {
            node = columns.insert(parent, node, key.decode_in(scratch))?;
            let kind = value.kind();
            if kind == Kind::Object && !value.is_empty() {
                above.push((parent, members));
                (parent, members) = (node, value.members());
            } else {
                columns.fill(node, !matches!(kind, Kind::Null | Kind::Object))?;
            }
        }
        let Some(outer) = above.pop() else { return Ok(()) };
        (parent, members) = outer;
    }
}
