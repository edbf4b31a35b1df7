//! Writes the last records. It takes the last lines that are not blank, and checks only those.

mod backwards;
mod follow;

use crate::{Job, Outcome, normalize};
use backwards::Backwards;
pub use follow::follow;
use jsonl_core::{Lines, is_blank};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Parser, Result, Source};
use std::collections::VecDeque;
use std::ops::ControlFlow;

/// The wanted end of one input.
enum Ending<'a> {
    /// A plain file from some line on.
    InPlace(Source<'a>),
    Kept {
        name: String,
        chunks: VecDeque<Kept>,
    },
}

#[derive(Default)]
struct Kept {
    bytes: Vec<u8>,
    first_line: u64,
    offset: u64,
    records: u64,
}

pub fn run(job: &mut Job<'_>, mut wanted: u64) -> Result<Outcome> {
    let (mut sources, mut endings) = (std::mem::take(&mut job.sources), Vec::new());
    while let Some(source) = sources.pop().filter(|_| wanted > 0) {
        let (ending, records) = match Backwards::open(&source, job.pipeline.options())? {
            Some(mut file) => {
                let (start, records) = file.start_of_last(wanted, file.len)?;
                (
                    Ending::InPlace(source.range(start..file.len).continuing(0, file.lines_before(start))),
                    records,
                )
            }
            None => read_through(job, source, wanted)?,
        };
        endings.push(ending);
        wanted -= records;
    }
    for ending in endings.into_iter().rev() {
        match ending {
            Ending::InPlace(source) => {
                job.sources.push(source);
                normalize::run(job)?;
            }
            Ending::Kept { name, chunks } => write_kept(job, &name, chunks)?,
        }
    }
    Ok(Outcome::Done)
}

fn read_through<'a>(job: &mut Job<'_>, source: Source<'_>, wanted: u64) -> Result<(Ending<'a>, u64)> {
    let (name, mut chunks, mut records) = (source.name().to_owned(), VecDeque::<Kept>::new(), 0);
    let keep = |(): &mut (), chunk: &mut Chunk<'_>, kept: &mut Kept| {
        kept.records = chunk.line_count().non_blank;
        if kept.records > 0 {
            kept.bytes.extend_from_slice(chunk.bytes());
        }
        Ok(())
    };
    job.pipeline.run(
        source,
        || (),
        keep,
        |kept, turn| {
            if kept.records > 0 {
                records += kept.records;
                chunks.push_back(Kept {
                    first_line: turn.first_line(),
                    offset: turn.offset(),
                    ..std::mem::take(kept)
                });
            }
            while chunks.front().is_some_and(|oldest| records - oldest.records >= wanted) {
                let mut oldest = chunks.pop_front().unwrap_or_default();
                records -= oldest.records;
                oldest.bytes.clear();
                kept.bytes = oldest.bytes;
            }
            Ok(ControlFlow::Continue(()))
        },
    )?;
    if let Some(oldest) = chunks.front_mut() {
        oldest.drop_first(records.saturating_sub(wanted));
    }
    Ok((Ending::Kept { name, chunks }, records.min(wanted)))
}

impl Kept {
    /// Drops the lines before the first record that remains.
    fn drop_first(&mut self, mut records: u64) {
        let mut len = 0;
        for line in Lines::new(&self.bytes) {
            if !is_blank(line) {
                let Some(left) = records.checked_sub(1) else { break };
                records = left;
            }
            len += line.len() + 1;
            self.first_line += 1;
        }
        self.bytes.drain(..len);
        self.offset += len as u64;
    }
}

fn write_kept(job: &mut Job<'_>, name: &str, chunks: VecDeque<Kept>) -> Result<()> {
    job.pipeline.set_input_name(name);
    let mut parser = Parser::with_options(&job.pipeline.options().parse_options()?);
    for kept in chunks {
        for line in parser.parse(&kept.bytes).starting_at(kept.first_line, kept.offset) {
            match line {
                Ok(record) => job.write_line(record.raw().as_bytes())?,
                Err(bad) => job.pipeline.report(bad.into())?,
            }
        }
    }
    Ok(())
}
