//! Counts the lines that are not blank, without parsing them.

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{ErrorKind, Format, Result};

pub fn run(job: &mut Job<'_>) -> Result<Outcome> {
    job.writes_report(Format::Custom)?;
    job.ignore_long_lines();
    job.fold_chunks(
        || (),
        |(), chunk, ()| {
            chunk.set_result_size(0);
            if chunk.options().get_strict() { refuse_loose_lines(chunk) } else { Ok(()) }
        },
        |(), _, _| Ok(()),
    )?;
    let records = job.summary().records;
    job.output().write_line(records.to_string().as_bytes())?;
    Ok(Outcome::Done)
}

/// Strict reading refuses blank lines and byte order marks in any job, even one that parses nothing.
fn refuse_loose_lines(chunk: &mut Chunk<'_>) -> Result<()> {
    for finding in Validator::new(chunk.bytes(), chunk.options()).at_offset(chunk.offset()) {
        if let Finding::Error(bad) = finding
            && matches!(bad.kind(), ErrorKind::BlankLine | ErrorKind::Bom)
        {
            chunk.report(&bad.into())?;
        }
    }
    Ok(())
}
