//! The policy for bad lines, and the account of what was read.

mod input_state;
mod policy;

use crate::{Diagnostic, OnError, Options, Result, Sink};
pub use input_state::FileNumber;
pub(crate) use input_state::{InputInfo, InputState};
pub use policy::ListDiagnostic;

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
    /// Those of the bad lines that are valid records, on which a filter failed.
    pub filter_failures: u64,
    /// Those of the bad lines that were gone past without an error.
    pub skipped: u64,
    /// Valid records that a job has left out, such as duplicates.
    pub dropped: u64,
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
    /// Takes the records that a job drops. It is flushed and finished with the rejects.
    pub(crate) dropped: Option<Sink<'h>>,
    summary: Summary,
    /// While checking, the number of warnings that are handed on.
    pub(crate) checking: Option<u64>,
    pub(crate) survives_damage: bool,
    pub(crate) ignores_long_lines: bool,
    /// How diagnostics become output, and those that have not been written yet.
    pub(crate) listing: Option<(ListDiagnostic, Vec<u8>)>,
    pub(crate) input: InputState,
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
    /// An input that is the same file as `sink` is refused.
    #[must_use]
    pub fn rejects(self, sink: Sink<'h>) -> Self {
        Self { rejects: Some(sink), options: self.options.on_error(OnError::Skip), ..self }
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Changes the options for the inputs that are read from now on.
    pub fn set_options(&mut self, options: Options) {
        self.options = if self.keeps_rejects() { options.on_error(OnError::Skip) } else { options };
    }

    /// The name of the file that is being read or was read last, as diagnostics give it.
    pub fn file_name(&self) -> &str {
        &self.input.info.name
    }

    /// The counts over all inputs so far.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// Completes the rejects, and returns the counts over all inputs.
    pub fn finish(mut self) -> Result<Summary> {
        self.finish_rejects().map(|()| self.summary)
    }

    /// Checks for cancellation and calls the progress handler.
    pub(crate) fn progress(&mut self, progress: Progress) -> Result<()> {
        self.options.cancel.check()?;
        self.on_progress.as_mut().map_or(Ok(()), |handler| handler(progress))
    }

    pub(crate) fn write_listed(&mut self, output: &mut Sink<'_>) -> Result<()> {
        let listed = self.listing.as_mut().map(|(_, listed)| listed).filter(|listed| !listed.is_empty());
        listed.map_or(Ok(()), |listed| output.write_all(listed).map(|()| listed.clear()))
    }
}
