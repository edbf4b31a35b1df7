//! The first pass: finds the columns, and reports the bad lines.

use super::columns::{Columns, SCALAR_KEY};
use crate::csv::replay::Replay;
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Kind, Members, Pipeline, Result, Source, Value};
use std::ops::ControlFlow;

/// The records that were read of an input.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub records: u64,
    /// An offset within the last.
    pub end: u64,
}

/// What one chunk holds.
#[derive(Default)]
struct Found {
    columns: Option<Columns>,
    extent: Extent,
    spooled: Vec<u8>,
}

/// Adds to `columns` and `extent` what comes before any error.
pub(super) fn run(
    pipeline: &mut Pipeline<'_>,
    source: Source<'_>,
    columns: &mut Columns,
    replay: &mut Replay<'_>,
    extent: &mut Extent,
) -> Result<()> {
    let (max_columns, spools) = (columns.max_columns(), replay.is_spool());
    pipeline.run(
        source,
        || (),
        |(), chunk, found| survey_chunk(chunk, max_columns, spools, found),
        |found, _| {
            if let Some(later) = found.columns.take() {
                columns.merge(&later)?;
            }
            let Extent { records, end } = std::mem::take(&mut found.extent);
            *extent = Extent { records: extent.records + records, end: extent.end.max(end) };
            replay.keep(&found.spooled)?;
            found.spooled.clear();
            Ok(ControlFlow::Continue(()))
        },
    )
}

fn survey_chunk(chunk: &mut Chunk<'_>, max_columns: usize, spools: bool, found: &mut Found) -> Result<()> {
    let columns = found.columns.insert(Columns::new(max_columns));
    let (records, log) = chunk.parse()?;
    let (mut above, mut scratch) = (Vec::new(), String::new());
    for line in records {
        match line {
            Ok(record) => {
                add_record(record.value(), columns, &mut above, &mut scratch)?;
                found.extent = Extent { records: found.extent.records + 1, end: record.offset() + 1 };
                if spools {
                    found.spooled.extend_from_slice(record.raw().as_bytes());
                    found.spooled.push(b'\n');
                }
            }
            Err(bad) => log.add(bad.into())?,
        }
    }
    Ok(())
}

#[inline]
fn add_record<'a>(
    record: Value<'a>,
    columns: &mut Columns,
    above: &mut Vec<(usize, Members<'a>)>,
    scratch: &mut String,
) -> Result<()> {
    let (mut parent, mut members, mut node) = (columns.root(record.kind()), record.members(), 0);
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
