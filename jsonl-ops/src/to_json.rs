//! Writes the records as one JSON array, or as an RFC 7464 sequence.

use crate::{Job, Outcome};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Result, Style};

const RECORD_SEPARATOR: u8 = 0x1e;

pub fn sequence(job: &mut Job<'_>, style: Style) -> Result<Outcome> {
    job.transform_records(|record, out| {
        out.push(RECORD_SEPARATOR);
        style.write_value(record.value(), out);
    })?;
    Ok(Outcome::Done)
}

/// A run that stops at a bad line leaves the array open, so that no reader takes it for whole.
pub fn array(job: &mut Job<'_>, style: Style) -> Result<Outcome> {
    let elements = |(): &mut (), chunk: &mut Chunk<'_>, out: &mut Vec<u8>| {
        chunk.for_each_record(|record| {
            out.extend_from_slice(b",\n");
            style.write_value(record.value(), out);
            Ok(())
        })
    };
    let mut is_open = false;
    job.transform_and_write(
        || (),
        elements,
        |bytes, sink| match bytes.split_first() {
            Some((_comma, rest)) if !is_open => {
                is_open = true;
                sink.write_all(b"[").and_then(|()| sink.write_all(rest))
            }
            _ => sink.write_all(bytes),
        },
    )?;
    job.sink.write_all(if is_open { b"\n]\n" } else { b"[]\n" })?;
    Ok(Outcome::Done)
}
