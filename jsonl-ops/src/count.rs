//! Counts the lines that are not blank, without parsing them.

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{ErrorKind, Result};

pub fn run(job: &mut Job<'_>) -> Result<Outcome> {
    job.pipeline.set_counting();
    job.transform_chunks(
        || (),
        |(), chunk, _| if chunk.options().get_strict() { refuse_loose_lines(chunk) } else { Ok(()) },
    )?;
    let summary = job.pipeline.summary();
    job.sink.write_all(format!("{}\n", summary.records).as_bytes())?;
    Ok(Outcome::Done)
}

/// Strict reading refuses blank lines and byte order marks in any job, even one that parses nothing.
fn refuse_loose_lines(chunk: &mut Chunk<'_>) -> Result<()> {
    for finding in Validator::new(chunk.bytes(), chunk.options()).at_offset(chunk.offset()) {
        if let Finding::Error(bad) = finding
            && matches!(bad.kind(), ErrorKind::BlankLine | ErrorKind::Bom)
        {
            chunk.log().add(bad.into())?;
        }
    }
    Ok(())
}
