//! Runs one job with the common arguments, and turns its end into messages and an exit code.

use crate::abi::{Diagnostics, Job, Options, Sink};
use crate::arguments::{Common, Holding};
use crate::exit::{self, Exit, Failure};
use crate::progress::{Progress, TerminalOutput};
use crate::report::Reporter;
use crate::signals;
use jsonl::*;

/// The skipped lines that are shown before the rest are only counted.
const SHOWN_SKIPS: u64 = 100;

/// What becomes of the bad lines that a job goes past.
#[derive(PartialEq)]
pub enum BadLines {
    /// The first are shown, and all are counted at the end.
    Skipped,
    /// They are the job's findings, so all are shown.
    Listed,
    /// The job writes them to its output.
    InOutput,
}

pub struct Run<'a> {
    common: &'a Common,
    pub options: Options,
    pub bad_lines: BadLines,
    /// The job may write only at its end, so progress is shown on a terminal until output comes.
    pub writes_last: bool,
    /// The job has no end to make progress towards.
    pub is_endless: bool,
    /// The job writes other files than its output and its rejects.
    pub creates_files: bool,
    pub diagnostics: Diagnostics,
}

impl<'a> Run<'a> {
    pub fn new(common: &'a Common) -> Result<Self, Failure> {
        let options = common.options()?;
        let diagnostics = Diagnostics::new();
        Ok(Run {
            common,
            options,
            bad_lines: BadLines::Skipped,
            writes_last: false,
            is_endless: false,
            creates_files: false,
            diagnostics,
        })
    }

    pub fn holding(holding: &'a Holding) -> Result<Self, Failure> {
        let mut run = Run::new(&holding.common)?;
        run.options.set_some(JSONL_OPTION_MEMORY, holding.memory)?;
        run.writes_last = true;
        Ok(run)
    }

    pub fn job(&mut self, job: Job) -> Exit {
        let common = self.common;
        let to_terminal = common.writes_to_terminal();
        self.options.set(JSONL_OPTION_ESCAPE_CONTROLS, to_terminal)?;
        if let Some(colours) = common.output_file().is_none().then(|| common.colour.of_stdout()).flatten() {
            self.options.set_text(JSONL_OPTION_COLORS, &colours)?;
        }
        let progress = Progress::new(!self.is_endless && !common.quiet && (self.writes_last || !to_terminal));
        let mut stdout = TerminalOutput(&progress);
        let mut sink = Sink::new();
        match common.output_file() {
            Some(path) if common.append => sink.set_append(path)?,
            Some(path) => sink.set_path(path)?,
            None if to_terminal => sink.set_writer(&mut stdout)?,
            None => sink.set_stdout()?,
        }
        if let Some(path) = &common.rejects {
            let mut rejects = Sink::new();
            rejects.set_path(path)?;
            self.diagnostics.set_rejects(&rejects)?;
        }
        if self.creates_files || common.output_file().is_some() || common.rejects.is_some() || common.quiet {
            // A cancelled job removes its temporary files, appends no part of a record, and gives its total.
            signals::on_interrupt(crate::abi::cancel_running_job);
        }
        let (max_errors, max_warnings) = match self.bad_lines {
            // No total would ever tell of the lines that are not shown.
            BadLines::Skipped if self.is_endless => (u64::MAX, u64::MAX),
            BadLines::Skipped => (SHOWN_SKIPS, u64::MAX),
            BadLines::Listed => (u64::MAX, u64::MAX),
            BadLines::InOutput => (0, 0),
        };
        let mut reporter = Reporter::new(max_errors, max_warnings, &progress);
        reporter.is_quiet = common.quiet;
        reporter.has_colour &= !common.colour.monochrome_output;
        let status = self.diagnostics.run(job, &common.source()?, &mut sink, &self.options, &mut reporter);
        let exit = self.conclude(status, reporter);
        signals::resume_interrupt();
        exit
    }

    fn conclude(&self, status: jsonl_status, mut reporter: Reporter<'_>) -> Exit {
        // Nothing else tells of the lines that a quiet job has skipped, however it ends.
        let owes_total = reporter.is_quiet && self.common.skips();
        if matches!(status, JSONL_OK | JSONL_ERROR_BAD_LINES) || owes_total {
            self.sum_up(&mut reporter);
        }
        let Some(error) = self.diagnostics.error() else { return Ok(exit::DONE) };
        match status {
            JSONL_ERROR_CLOSED => Ok(exit::DONE),
            JSONL_ERROR_BAD_LINES => Ok(exit::BAD_DATA),
            JSONL_ERROR_DATA => {
                reporter.show(&error);
                Ok(exit::BAD_DATA)
            }
            _ => Err(error.to_failure()),
        }
    }

    fn sum_up(&self, reporter: &mut Reporter<'_>) {
        let skipped = self.diagnostics.count(JSONL_COUNT_INVALID);
        if (self.bad_lines == BadLines::Skipped || reporter.is_quiet) && skipped > 0 {
            let failed = self.diagnostics.count(JSONL_COUNT_FILTER_FAILURES);
            let counts =
                [(skipped - failed, "bad line", ""), (failed, "record", " on which the filter failed")];
            let counts: Vec<String> = counts
                .iter()
                .filter(|(count, ..)| *count > 0)
                .map(|(count, noun, clause)| {
                    format!("{count} {noun}{}{clause}", if *count == 1 { "" } else { "s" })
                })
                .collect();
            let shown = if skipped > reporter.shown_errors && !reporter.is_quiet {
                format!("; the first {SHOWN_SKIPS} are shown")
            } else {
                String::new()
            };
            reporter.say(&format!("skipped {}{shown}", counts.join(", and ")));
        }
        let unshown = self.diagnostics.count(JSONL_COUNT_WARNINGS).saturating_sub(reporter.shown_warnings);
        if self.bad_lines != BadLines::InOutput && unshown > 0 && !reporter.is_quiet {
            reporter.say(&format!("{unshown} more warnings are not shown; --max-warnings shows more"));
        }
    }
}
