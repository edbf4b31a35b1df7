//! Writes each record's own bytes, trimmed, with LF.

use crate::{Job, Outcome};
use jsonl_pipeline::{Format, Record, Result};

pub fn run(job: &mut Job<'_>) -> Result<Outcome> {
    job.writes(Format::Records)?;
    job.map_records(copy)?;
    Ok(Outcome::Done)
}

#[inline]
pub(crate) fn copy(record: Record<'_>, out: &mut Vec<u8>) -> Result<()> {
    out.extend_from_slice(record.raw().as_bytes());
    Ok(())
}
