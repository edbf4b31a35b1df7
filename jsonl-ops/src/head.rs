//! Writes the first records, and reads no further.

use crate::{Job, Outcome};
use jsonl_pipeline::{Format, Result};

pub fn run(job: &mut Job<'_>, wanted: u64) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let mut cursor = job.cursor()?;
    let (pipeline, output) = job.parts();
    for _ in 0..wanted {
        let Some(record) = cursor.next_record_flushing(pipeline, output)? else { break };
        output.write_line(record.raw().as_bytes())?;
    }
    Ok(Outcome::Done)
}
