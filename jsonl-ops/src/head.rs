//! Writes the first records.

use crate::unchecked::Unchecked;
use crate::{Job, Outcome};
use jsonl_pipeline::{Format, Result};
use std::collections::VecDeque;

/// Reads no further than it must.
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

/// Leaves out the last `unwanted` lines that are not blank, and does not check those.
pub fn all_but_last(job: &mut Job<'_>, unwanted: u64) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let mut held = VecDeque::<Unchecked>::new();
    let mut records = 0;
    job.fold_chunks(
        || (),
        |(), chunk, lines: &mut Unchecked| lines.fill(chunk),
        |lines, chunk, output| {
            if lines.records > 0 {
                records += lines.records;
                held.push_back(std::mem::take(lines));
            }
            while let Some(oldest) = held.front().filter(|oldest| records - oldest.records >= unwanted) {
                records -= oldest.records;
                oldest.write(chunk.pipeline(), output)?;
                held.pop_front();
            }
            Ok(())
        },
    )?;
    if let Some(oldest) = held.front_mut() {
        oldest.lines.keep_records(records.saturating_sub(unwanted));
        let (pipeline, output) = job.parts();
        oldest.write(pipeline, output)?;
    }
    Ok(Outcome::Done)
}
