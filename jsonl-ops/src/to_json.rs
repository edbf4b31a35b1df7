//! Writes the records as one JSON array, or as an RFC 7464 sequence.

use crate::{Job, Outcome};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Format, Result, Style};

const RECORD_SEPARATOR: u8 = 0x1e;

pub fn sequence(job: &mut Job<'_>, style: Style) -> Result<Outcome> {
    job.writes(Format::Json)?;
    job.map_records(|record, out| {
        out.push(RECORD_SEPARATOR);
        style.write_value(record.value(), out);
        Ok(())
    })?;
    Ok(Outcome::Done)
}

/// A run that stops at a bad line leaves the array open, so that no reader takes it for whole.
pub fn array(job: &mut Job<'_>, style: Style) -> Result<Outcome> {
    job.writes(Format::Json)?;
    let elements = |(): &mut (), chunk: &mut Chunk<'_>, out: &mut Vec<u8>| {
        chunk.for_each_record(|record| {
            out.extend_from_slice(b",\n");
            style.write_value(record.value(), out);
            Ok(())
        })
    };
    let mut is_open = false;
    job.fold_chunks(
        || (),
        elements,
        |bytes, _, output| {
            if let Some(comma) = bytes.first_mut().filter(|_| !is_open) {
                *comma = b'[';
                is_open = true;
            }
            output.write_all(bytes).map(|()| bytes.clear())
        },
    )?;
    job.output().write_all(if is_open { b"\n]\n" } else { b"[]\n" })?;
    Ok(Outcome::Done)
}
