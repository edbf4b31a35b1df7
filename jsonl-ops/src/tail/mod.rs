//! Writes the last records. It counts the lines that are not blank, and checks only those that it writes.

mod backwards;
mod follow;
mod growing;
mod hole;

use crate::unchecked::Unchecked;
use crate::{Job, Outcome, normalize, slice};
use backwards::Backwards;
pub use follow::follow;
use jsonl_pipeline::{Diagnostic, ErrorKind, Format, Result, Source};
use std::collections::VecDeque;

/// Where the output starts.
#[derive(Clone, Copy, Debug)]
pub enum Start {
    /// This many records before the end.
    Last(u64),
    /// After this many records.
    After(u64),
}

/// The wanted end of one input.
enum Ending<'a> {
    /// A plain file from some line on.
    InPlace(Source<'a>),
    AfterHole(Backwards),
    Kept(VecDeque<Unchecked>),
}

pub fn run(job: &mut Job<'_>, start: Start) -> Result<Outcome> {
    job.writes(Format::Records)?;
    match start {
        Start::Last(wanted) => write_last(job, wanted)?,
        Start::After(unwanted) => write_after(job, unwanted)?,
    }
    Ok(Outcome::Done)
}

fn write_after(job: &mut Job<'_>, unwanted: u64) -> Result<()> {
    for source in std::mem::take(job.inputs()) {
        let holed = Backwards::open(&source, job.options())?.filter(|file| file.hole_len > 0);
        let source = holed.map_or(Ok(source), |file| file.after_hole(job))?;
        job.inputs().push(source);
    }
    slice::write(job, unwanted..u64::MAX).map(drop)
}

fn write_last(job: &mut Job<'_>, mut wanted: u64) -> Result<()> {
    let mut sources = std::mem::take(job.inputs());
    let mut endings = Vec::new();
    while let Some(source) = sources.pop().filter(|_| wanted > 0) {
        let (ending, records) = match Backwards::open(&source, job.options())? {
            Some(mut file) => match file.start_of_last(wanted, file.len)? {
                (start @ 1.., records) if start == file.hole_len => (Ending::AfterHole(file), records),
                (start, records) => {
                    let source = source.range(start..file.len).continuing(0, file.lines_before(start));
                    (Ending::InPlace(source), records)
                }
            },
            None => read_through(job, source, wanted)?,
        };
        endings.push(ending);
        wanted -= records;
    }
    for ending in endings.into_iter().rev() {
        let source = match ending {
            Ending::InPlace(source) => source,
            Ending::AfterHole(file) => file.after_hole(job)?,
            Ending::Kept(chunks) => {
                let (pipeline, output) = job.parts();
                chunks.iter().try_for_each(|lines| lines.write(pipeline, output))?;
                continue;
            }
        };
        job.inputs().push(source);
        normalize::write_records(job)?;
    }
    Ok(())
}

fn read_through<'a>(job: &mut Job<'a>, source: Source<'a>, wanted: u64) -> Result<(Ending<'a>, u64)> {
    let mut chunks = VecDeque::<Unchecked>::new();
    let mut records = 0;
    job.inputs().push(source);
    job.fold_chunks(
        || (),
        |(), chunk, kept: &mut Unchecked| kept.fill(chunk),
        |kept, _, _| {
            if kept.records > 0 {
                records += kept.records;
                chunks.push_back(std::mem::take(kept));
            }
            while chunks.front().is_some_and(|oldest| records - oldest.records >= wanted) {
                let oldest = chunks.pop_front().unwrap_or_default();
                records -= oldest.records;
                // Its memory serves a later chunk.
                kept.lines = oldest.lines;
            }
            Ok(())
        },
    )?;
    if let Some(oldest) = chunks.front_mut() {
        oldest.lines.skip_records(records.saturating_sub(wanted));
    }
    Ok((Ending::Kept(chunks), records.min(wanted)))
}

/// Warns about a file as a whole.
fn warn(job: &mut Job<'_>, name: &str, kind: ErrorKind, message: String) -> Result<()> {
    let mut warning = Diagnostic::new(kind, message).warning();
    warning.file = name.into();
    job.pipeline().report(warning)
}
