//! Writes the records from one number to another. The lines before them are only counted.

use crate::unchecked::Unchecked;
use crate::{Job, Outcome, normalize};
use jsonl_pipeline::job::{Chunk, FileNumber};
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Format, Result};
use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};

/// `first` and `last` count from 1, and both are written. Every line that is not blank counts.
pub fn run(job: &mut Job<'_>, first: u64, last: u64) -> Result<Outcome> {
    if first == 0 || last < first {
        return Err(Error::Usage(
            "a slice counts records from 1, and its end cannot lie before its start".into(),
        ));
    }
    job.writes(Format::Records)?;
    let records = write(job, first - 1..last)?;
    if records < first {
        let message = format!("there is no record {first}, since the input ends after {records}");
        job.warn(Diagnostic::new(ErrorKind::Input, message))?;
    }
    Ok(Outcome::Done)
}

/// How far the merge has come, from which a worker can bound the numbers of its own records.
#[derive(Clone, Copy, Default)]
struct Merged {
    /// The last chunk's file and first line, and the records before and up to its end.
    file: FileNumber,
    first_line: u64,
    records_before: u64,
    records: u64,
}

#[derive(Default)]
struct Part {
    /// Its lines are filled only if the worker could not tell whether they are wanted.
    unchecked: Unchecked,
    is_undecided: bool,
    out: Vec<u8>,
}

/// Writes the `wanted` records, counted from 0, and returns how many it has counted.
pub(crate) fn write(job: &mut Job<'_>, wanted: Range<u64>) -> Result<u64> {
    let shared = Mutex::new(Merged { first_line: 1, ..Merged::default() });
    let merged = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let mut records = 0;
    job.try_fold_chunks(
        || (),
        |(), chunk, part| {
            let merged = *merged();
            work(chunk, part, merged, &wanted)
        },
        |part, chunk, output| {
            let records_before = records;
            records += std::mem::take(&mut part.unchecked.records);
            if std::mem::take(&mut part.is_undecided) && records > wanted.start {
                part.unchecked.lines.keep_records(wanted.end - records_before);
                part.unchecked.lines.skip_records(wanted.start.saturating_sub(records_before));
                part.unchecked.write(chunk.pipeline(), output)?;
            }
            output.write_all(&part.out)?;
            part.out.clear();
            if records >= wanted.end {
                return chunk.report_before(u64::MAX).map(ControlFlow::Break);
            }
            records += u64::from(chunk.precedes_long_line());
            *merged() =
                Merged { file: chunk.file(), first_line: chunk.first_line(), records_before, records };
            Ok(ControlFlow::Continue(()))
        },
    )?;
    Ok(records)
}

fn work(chunk: &mut Chunk<'_>, part: &mut Part, merged: Merged, wanted: &Range<u64>) -> Result<()> {
    let records = chunk.line_count().non_blank;
    // There are no more records than lines between the merge and this chunk.
    let latest_end = match chunk.file() == merged.file {
        true => merged.records_before + (chunk.first_line()? - merged.first_line) + records,
        false => u64::MAX,
    };
    part.unchecked.records = records;
    if latest_end <= wanted.start {
        return Ok(());
    }
    if merged.records >= wanted.start && latest_end <= wanted.end {
        return normalize::copy(chunk, &mut part.out);
    }
    part.is_undecided = true;
    part.unchecked.fill(chunk)
}
