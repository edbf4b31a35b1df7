//! Counts the lines that are not blank, without parsing them; or the records that fit a JSON Schema.

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::{Chunk, START_LEN};
use jsonl_pipeline::{ErrorKind, Format, Framing, Result};

pub fn run(job: &mut Job<'_>) -> Result<Outcome> {
    job.writes_report(Format::Custom)?;
    let has_schema = job.options().has_schema();
    if !has_schema {
        job.ignore_long_lines();
    }
    let is_framed = job.options().get_framing() != Framing::Lines;
    let mut start = Some(Vec::new());
    job.fold_chunks(
        || (),
        |(), chunk, part: &mut Vec<u8>| {
            if !is_framed {
                let wanted = (START_LEN as u64).saturating_sub(chunk.offset()) as usize;
                part.extend_from_slice(&chunk.bytes()[..wanted.min(chunk.bytes().len())]);
            }
            chunk.set_result_size(part.len());
            match (has_schema, chunk.options().get_strict()) {
                (true, _) => chunk.for_each_line(|_| Ok(())),
                (false, true) => refuse_loose_lines(chunk),
                (false, false) => Ok(()),
            }
        },
        |part, chunk, _| {
            // The lines of another format are not its records, so their number would mislead.
            start.iter_mut().for_each(|start| start.append(part));
            part.clear();
            if let Some(start) = start.take_if(|start| start.len() >= START_LEN || chunk.ends_input()) {
                chunk.check_start(&start)?;
            }
            if chunk.ends_input() {
                start = Some(Vec::new());
            }
            Ok(())
        },
    )?;
    let summary = job.summary();
    let records = summary.records.saturating_sub(if has_schema { summary.invalid } else { 0 });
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
