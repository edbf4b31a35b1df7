//! Writes each record's own bytes, trimmed, with LF.

use crate::{Job, Outcome};
use jsonl_pipeline::Result;

pub fn run(job: &mut Job<'_>) -> Result<Outcome> {
    job.transform_records(|record, out| out.extend_from_slice(record.raw().as_bytes()))?;
    Ok(Outcome::Done)
}
