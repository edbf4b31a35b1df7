//! Writes each record's own bytes, trimmed, with LF.

use crate::{Job, Outcome};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Format, Result};

pub fn run(job: &mut Job<'_>) -> Result<Outcome> {
    job.writes(Format::Records)?;
    write_records(job).map(|()| Outcome::Done)
}

pub(crate) fn write_records(job: &mut Job<'_>) -> Result<()> {
    job.map_chunks(|| (), |(), chunk, out| copy(chunk, out))
}

/// Appends the chunk's records. Lines that need no change are copied in runs.
pub(crate) fn copy(chunk: &mut Chunk<'_>, out: &mut Vec<u8>) -> Result<()> {
    let bytes = chunk.bytes();
    let mut run = 0..0;
    let mut end_run = |run: &[u8]| {
        if !run.is_empty() {
            out.extend_from_slice(run);
            out.push(b'\n');
        }
    };
    let result = chunk.for_each_line(|line| {
        let record = line.record();
        let start = record.as_ptr().addr() - bytes.as_ptr().addr();
        if start != run.end + 1 || run.is_empty() {
            end_run(&bytes[std::mem::replace(&mut run, start..start)]);
        }
        run.end = start + record.len();
        Ok(())
    });
    end_run(&bytes[run]);
    result
}
