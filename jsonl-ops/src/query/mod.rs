//! Runs a filter in jq's language over a job's records.

mod files;
mod parallel;
mod sequential;

pub use files::Files;
pub use jsonl_query::{Filter, Layout, Loader, Runner, Tally, Variables};

use crate::Job;
use jsonl_pipeline::{Framing, Result};
use std::io::{self, IsTerminal, Write};

/// What the job gives a filter, and how it writes the results.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub layout: Layout,
    /// The filter runs once, on null.
    pub null_input: bool,
    /// All records make one array.
    pub slurp: bool,
    /// Each line is a string. With `slurp`, all text is one.
    pub raw_input: bool,
    /// The output is flushed after each result.
    pub unbuffered: bool,
}

/// How a query came to its end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    pub tally: Tally,
    /// The exit code, if the filter halted.
    pub halt: Option<u8>,
}

pub fn run(job: &mut Job<'_>, filter: &Filter, settings: Settings) -> Result<Ending> {
    run_with_messages(job, filter, settings, write_to_stderr)
}

/// As [`run`], with the text of `debug`, `stderr` and `halt_error` given to `on_message`.
pub fn run_with_messages(
    job: &mut Job<'_>,
    filter: &Filter,
    mut settings: Settings,
    on_message: impl Fn(&str) + 'static,
) -> Result<Ending> {
    if settings.raw_input {
        job.frame_as(if settings.slurp { Framing::TextWithLineEnds } else { Framing::Text }, "raw_input")?;
    }
    job.writes(settings.layout.format())?;
    settings.layout = settings.layout.marked(job.output().json_mark());
    if settings.null_input || settings.slurp || settings.unbuffered || filter.is_sequential() {
        sequential::run(job, filter, settings, on_message)
    } else {
        parallel::run(job, filter, settings.layout).map(|tally| Ending { tally, halt: None })
    }
}

/// The hook for [`Runner::on_message`] that writes to standard error. Control characters never reach a terminal.
pub fn write_to_stderr(text: &str) {
    let mut stderr = io::stderr();
    let visible = |character: char| match character {
        '\n' | '\t' => character.to_string(),
        _ if character.is_control() => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    let shown: String = if stderr.is_terminal() { text.chars().map(visible).collect() } else { text.into() };
    let _ = stderr.write_all(shown.as_bytes());
}
