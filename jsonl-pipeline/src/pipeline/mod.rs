//! The policy for bad lines, and the account of what was read.

mod current;

use crate::{Diagnostic, OnError, Options, Result, Severity, Sink};
use current::Current;

/// What has been read so far. After an early stop, the last chunk counts whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Physical lines.
    pub lines: u64,
    /// Lines that are not blank, good or bad.
    pub records: u64,
    /// Bad lines.
    pub invalid: u64,
    /// Warnings.
    pub warnings: u64,
}

/// How far one input has been read, in bytes as it is stored or sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The bytes read.
    pub bytes: u64,
    /// All bytes, if that is known.
    pub total: Option<u64>,
}

/// Reads inputs under one set of options, and decides what becomes of bad lines.
///
/// Its handlers run on the calling thread, in input order.
///
/// ```
/// use jsonl_pipeline::{OnError, Options, Pipeline};
///
/// let mut bad_lines = Vec::new();
/// let mut pipeline = Pipeline::new(Options::new().on_error(OnError::Skip))
///     .on_diagnostic(|diagnostic| Ok(bad_lines.push(diagnostic.line)));
/// let sum = pipeline.fold(b"1\n2\nNaN\n\"x\"\n4", || 0, |sum, record| Ok(*sum += record.as_i64()?), |a, b| *a += b)?;
/// assert_eq!((sum, pipeline.finish()?.invalid), (7, 2));
/// assert_eq!(bad_lines, [3, 4]);
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
#[derive(Default)]
pub struct Pipeline<'h> {
    pub(crate) options: Options,
    on_diagnostic: Option<Handler<'h>>,
    on_progress: Option<Box<dyn FnMut(Progress) -> Result<()> + Send + 'h>>,
    rejects: Option<Sink<'h>>,
    summary: Summary,
    /// While checking, the number of warnings that are handed on.
    checking: Option<u64>,
    ignores_faults: bool,
    pub(crate) input: Current,
}

type Handler<'h> = Box<dyn FnMut(&Diagnostic<'_>) -> Result<()> + Send + 'h>;

impl<'h> Pipeline<'h> {
    /// A pipeline with these options and no handlers.
    pub fn new(options: Options) -> Self {
        Pipeline { options, ..Pipeline::default() }
    }

    /// Calls `handler` for each line that is skipped, and each warning. Its error ends the run.
    #[must_use]
    pub fn on_diagnostic(self, handler: impl FnMut(&Diagnostic<'_>) -> Result<()> + Send + 'h) -> Self {
        Self { on_diagnostic: Some(Box::new(handler)), ..self }
    }

    /// Calls `handler` after each chunk. Its error ends the run.
    #[must_use]
    pub fn on_progress(self, handler: impl FnMut(Progress) -> Result<()> + Send + 'h) -> Self {
        Self { on_progress: Some(Box::new(handler)), ..self }
    }

    /// Skips bad lines, and writes each to `sink`, byte for byte. Call [`Pipeline::finish`] at the end.
    #[must_use]
    pub fn rejects(self, sink: Sink<'h>) -> Self {
        Self { rejects: Some(sink), options: self.options.on_error(OnError::Skip), ..self }
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The counts over all inputs so far.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// Completes the rejects, and returns the counts over all inputs.
    pub fn finish(self) -> Result<Summary> {
        self.rejects.map_or(Ok(()), Sink::finish).map(|()| self.summary)
    }
}

/// For the jobs of this project. These may change in any release.
#[doc(hidden)]
impl<'h> Pipeline<'h> {
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    pub fn summary_mut(&mut self) -> &mut Summary {
        &mut self.summary
    }

    pub fn keeps_rejects(&self) -> bool {
        self.rejects.is_some()
    }

    /// Never stops at a bad line, and remarks on UTF-16 and UTF-32, as `validate` does.
    pub fn set_checking(&mut self, max_warnings: u64) {
        (self.checking, self.options.on_error) = (Some(max_warnings), OnError::Skip);
    }

    /// Calls `handler` for each diagnostic, before the handler that is already there.
    pub fn also_on_diagnostic(&mut self, mut handler: impl FnMut(&Diagnostic<'_>) -> Result<()> + Send + 'h) {
        let mut other = self.on_diagnostic.take();
        self.on_diagnostic = Some(Box::new(move |diagnostic| {
            handler(diagnostic)?;
            other.as_mut().map_or(Ok(()), |other| other(diagnostic))
        }));
    }

    /// Counts lines past the size limit without a word, as `count` does.
    pub fn set_counting(&mut self) {
        self.ignores_faults = true;
    }

    /// Applies the policy to a diagnostic of the current input. It fails where the policy is to stop.
    pub fn report(&mut self, diagnostic: Diagnostic<'_>) -> Result<()> {
        let is_error = diagnostic.severity == Severity::Error;
        if let Some(rejects) = self.rejects.as_mut().filter(|_| is_error) {
            rejects.write_all(&diagnostic.bytes)?;
            rejects.write_all(b"\n")?;
        }
        self.announce(diagnostic)
    }

    /// As `report`, but writes no reject.
    pub fn announce(&mut self, diagnostic: Diagnostic<'_>) -> Result<()> {
        let is_error = diagnostic.severity == Severity::Error;
        *(if is_error { &mut self.summary.invalid } else { &mut self.summary.warnings }) += 1;
        if !is_error && self.checking.is_some_and(|max_warnings| self.summary.warnings > max_warnings) {
            return Ok(());
        }
        let diagnostic = self.input.label(diagnostic);
        if is_error && self.options.on_error == OnError::Stop {
            return Err(diagnostic.into());
        }
        self.on_diagnostic.as_mut().map_or(Ok(()), |handler| handler(&diagnostic))
    }

    /// Writes bytes to the rejects as they are, if rejects are kept.
    pub fn write_rejected(&mut self, bytes: &[u8]) -> Result<()> {
        self.rejects.as_mut().map_or(Ok(()), |rejects| rejects.write_all(bytes))
    }

    /// Checks for cancellation and calls the progress handler.
    pub fn progress(&mut self, progress: Progress) -> Result<()> {
        self.options.cancel.check()?;
        self.on_progress.as_mut().map_or(Ok(()), |handler| handler(progress))
    }
}
