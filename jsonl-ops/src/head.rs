//! Writes the first records, and reads no further.

use crate::{Job, Outcome};
use jsonl_pipeline::Result;
use jsonl_pipeline::job::Cursor;

pub fn run(job: &mut Job<'_>, mut records_left: u64) -> Result<Outcome> {
    for source in std::mem::take(&mut job.sources) {
        if records_left == 0 {
            break;
        }
        job.sink.flush()?;
        let mut cursor = Cursor::open(&mut job.pipeline, source)?;
        while records_left > 0 {
            if let Some(record) = cursor.next_in_chunk(&mut job.pipeline)? {
                job.write_line(record.raw().as_bytes())?;
                records_left -= 1;
                continue;
            }
            if cursor.is_idle() {
                job.sink.flush()?;
            }
            if !cursor.advance(&mut job.pipeline)? {
                break;
            }
        }
    }
    Ok(Outcome::Done)
}
