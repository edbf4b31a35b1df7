//! Makes valid JSON Lines of damaged input, and reports each change.
//!
//! Workers find the lines that are not records. Only those, and the lines that an open value takes in,
//! go to the repairer, which sees them in input order.

mod broken_value;
mod change;
mod line_buffer;
mod output;
mod repairer;
mod scanner;
mod strings;
mod torn;
mod words;

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::{Chunk, SchemaCheck};
use jsonl_pipeline::{Error, ErrorKind, Format, Framing, OnError, Result};
use output::RepairOutput;
use repairer::Repairer;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Closes the strings and brackets of a truncated record, instead of refusing it.
    pub close_truncated: bool,
    /// The changes that are reported. Later ones are only counted.
    pub max_warnings: u64,
    /// Lets an output that lacks some lines replace a file that is no input. Otherwise only the policy of skipping
    /// bad lines allows that.
    pub may_replace_other_files: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { close_truncated: false, max_warnings: u64::MAX, may_replace_other_files: false }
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
    job.writes(Format::Records)?;
    // The old file may be the only copy of the lines that cannot be repaired.
    let must_keep_all_lines = job.options().get_on_error() == OnError::Stop
        && job.replaces_a_file()
        && (!settings.may_replace_other_files || job.writes_to_an_input());
    job.find_bad_lines(settings.max_warnings);
    repair_inputs(job, settings)?;
    match job.summary().invalid {
        0 => Ok(Outcome::Done),
        _ if must_keep_all_lines => {
            let dropping = if settings.may_replace_other_files {
                ""
            } else {
                " or drop them with the option `on_error=skip`"
            };
            Err(Error::data(
                ErrorKind::Rejected,
                format!(
                    "the output file is left as it was, since not every line could be repaired; to replace it, keep \
                     those lines with the option `rejects`{dropping}"
                ),
            ))
        }
        _ => Ok(Outcome::FoundBadLines),
    }
}

fn repair_inputs(job: &mut Job<'_>, settings: &Settings) -> Result<()> {
    let options = job.options().parse_options()?;
    let is_framed = job.options().get_framing() != Framing::Lines;
    let reading = job.options().clone();
    let new_state =
        || (Repairer::new(options, SchemaCheck::of(&reading), settings.close_truncated), Default::default());
    let mut state = new_state();
    job.fold_chunks(
        || (),
        check,
        |checked, chunk, sink| {
            let (line, offset) = (chunk.first_line(), chunk.offset());
            let is_interrupted = chunk.precedes_long_line();
            let is_last = chunk.ends_input();
            let (repairer, warned) = &mut state;
            let output = &mut RepairOutput { chunk, sink, warned };
            repair(checked, line, offset, is_framed, repairer, output)?;
            checked.bytes.clear();
            checked.suspects.clear();
            if is_interrupted {
                repairer.interrupt(output)?;
            }
            if is_last {
                repairer.finish(output)?;
                state = new_state();
            }
            Ok(())
        },
    )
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

fn repair(
    checked: &Checked,
    first_line: u64,
    offset: u64,
    is_framed: bool,
    repairer: &mut Repairer,
    output: &mut RepairOutput<'_, '_, '_>,
) -> Result<()> {
    let bytes = &checked.bytes;
    let mut line = first_line;
    let mut at = 0;
    for &(lines_before, Range { start, end }) in &checked.suspects {
        repairer.take_records(&bytes[at..start], line, offset + at as u64, output)?;
        line = first_line + lines_before;
        repairer.take_line(&bytes[start..end], line, offset + start as u64, output)?;
        // A framing has settled where each record ends.
        if is_framed {
            repairer.interrupt(output)?;
        }
        (line, at) = (line + 1, end);
    }
    repairer.take_records(&bytes[at..], line, offset + at as u64, output)
}
