//! Writes the last records. It takes the last lines that are not blank, and checks only those.

mod backwards;
mod follow;

use crate::{Job, Outcome, normalize};
use backwards::Backwards;
pub use follow::follow;
use jsonl_pipeline::job::Excerpt;
use jsonl_pipeline::{Format, Result, Source};
use std::collections::VecDeque;

/// The wanted end of one input.
enum Ending<'a> {
    /// A plain file from some line on.
    InPlace(Source<'a>),
    Kept(VecDeque<Kept>),
}

#[derive(Default)]
struct Kept {
    lines: Excerpt,
    records: u64,
}

pub fn run(job: &mut Job<'_>, mut wanted: u64) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let mut sources = std::mem::take(job.inputs());
    let mut endings = Vec::new();
    while let Some(source) = sources.pop().filter(|_| wanted > 0) {
        let (ending, records) = match Backwards::open(&source, job.options())? {
            Some(mut file) => {
                let (start, records) = file.start_of_last(wanted, file.len)?;
                let source = source.range(start..file.len).continuing(0, file.lines_before(start));
                (Ending::InPlace(source), records)
            }
            None => read_through(job, source, wanted)?,
        };
        endings.push(ending);
        wanted -= records;
    }
    for ending in endings.into_iter().rev() {
        match ending {
            Ending::InPlace(source) => {
                job.inputs().push(source);
                job.map_records(normalize::copy)?;
            }
            Ending::Kept(chunks) => {
                let (pipeline, output) = job.parts();
                for kept in chunks {
                    kept.lines
                        .for_each_record(pipeline, |record| output.write_line(record.raw().as_bytes()))?;
                }
            }
        }
    }
    Ok(Outcome::Done)
}

fn read_through<'a>(job: &mut Job<'a>, source: Source<'a>, wanted: u64) -> Result<(Ending<'a>, u64)> {
    let mut chunks = VecDeque::<Kept>::new();
    let mut records = 0;
    job.inputs().push(source);
    job.fold_chunks(
        || (),
        |(), chunk, kept: &mut Kept| {
            kept.records = chunk.line_count().non_blank;
            if kept.records > 0 {
                let first_line = chunk.first_line()?;
                chunk.copy_from(first_line, chunk.offset(), &mut kept.lines);
            }
            Ok(())
        },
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
