//! Makes valid JSON Lines of damaged input, and reports each change.
//!
//! Workers find the lines that are not records. Only those, and the lines that an open value takes in,
//! go to the mender, which sees them in input order.

mod change;
mod mender;
mod outlet;
mod scanner;
mod strings;
mod torn;
mod words;
mod wreck;

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Error, ErrorKind, OnError, Pipeline, Result, Sink, Source};
use mender::Mender;
use outlet::Outlet;
use std::ops::{ControlFlow, Range};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Closes the strings and brackets of a cut record, in place of refusing it.
    pub close_truncated: bool,
    /// The changes that are reported. Later ones are only counted.
    pub max_warnings: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { close_truncated: false, max_warnings: u64::MAX }
    }
}

/// A chunk's lines, each with its LF, and which of them are not records.
#[derive(Default)]
struct Checked {
    bytes: Vec<u8>,
    /// The lines before each in the chunk, and its bytes.
    suspects: Vec<(u64, Range<usize>)>,
}

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    let may_drop_lines = job.pipeline.options().get_on_error() == OnError::Skip;
    job.pipeline.set_checking(settings.max_warnings);
    for source in std::mem::take(&mut job.sources) {
        job.flush_before(&source)?;
        repair_source(source, &mut job.pipeline, &mut job.sink, settings)?;
    }
    match job.pipeline.summary().invalid {
        0 => Ok(Outcome::Done),
        // The old file may be the only copy of those lines.
        _ if !may_drop_lines && job.sink.replaces_a_file() => Err(Error::data(
            ErrorKind::Rejected,
            "the output file is left as it was, since not every line could be mended; to replace it, keep \
             those lines with --rejects FILE or drop them with --on-error skip",
        )),
        _ => Ok(Outcome::FoundBadLines),
    }
}

fn repair_source(
    source: Source<'_>,
    pipeline: &mut Pipeline<'_>,
    sink: &mut Sink<'_>,
    settings: &Settings,
) -> Result<()> {
    let mut mender = Mender::new(pipeline.options().parse_options()?, settings.close_truncated);
    let warned = &mut Default::default();
    let result = pipeline.run(
        source,
        || (),
        check,
        |checked, turn| {
            let (line, offset, is_interrupted) =
                (turn.first_line(), turn.offset(), turn.precedes_long_line());
            let outlet = &mut Outlet { pipeline: turn.pipeline(), sink, warned };
            mend(checked, line, offset, &mut mender, outlet)?;
            if is_interrupted {
                mender.interrupt(outlet)?;
            }
            checked.bytes.clear();
            checked.suspects.clear();
            if turn.is_idle() {
                sink.flush()?;
            }
            Ok(ControlFlow::Continue(()))
        },
    );
    if let Ok(()) | Err(Error::Data(_)) = result {
        mender.finish(&mut Outlet { pipeline, sink, warned })?;
    }
    result
}

fn check((): &mut (), chunk: &mut Chunk<'_>, checked: &mut Checked) -> Result<()> {
    let mut validator = Validator::new(chunk.bytes(), chunk.options());
    for Finding::Error(bad) | Finding::Warning(bad) in validator.by_ref() {
        let start = bad.line_offset() as usize;
        checked.suspects.push((bad.line() - 1, start..start + bad.bytes().len() + 1));
    }
    chunk.set_line_count(validator.line_count());
    checked.bytes.extend_from_slice(chunk.bytes());
    if !checked.bytes.ends_with(b"\n") {
        checked.bytes.push(b'\n');
    }
    Ok(())
}

fn mend(
    checked: &Checked,
    first_line: u64,
    offset: u64,
    mender: &mut Mender,
    outlet: &mut Outlet<'_, '_, '_>,
) -> Result<()> {
    let bytes = &checked.bytes;
    let (mut line, mut at) = (first_line, 0);
    for &(lines_before, Range { start, end }) in &checked.suspects {
        mender.take_records(&bytes[at..start], line, offset + at as u64, outlet)?;
        line = first_line + lines_before;
        mender.take_line(&bytes[start..end], line, offset + start as u64, outlet)?;
        (line, at) = (line + 1, end);
    }
    mender.take_records(&bytes[at..], line, offset + at as u64, outlet)
}
