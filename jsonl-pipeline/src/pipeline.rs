//! The policy for bad lines, and the account of what was read.

use crate::cut::{Cut, CutKind, Cutter, LONG_LINE_EXCERPT, PlainCutter};
use crate::input::{self, Decoded, Input};
use crate::source::Continuation;
use crate::{BadLine, Diagnostic, Error, OnError, Options, Result, Severity, Sink, Source};
use jsonl_core::LineCount;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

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

/// The input being read.
#[derive(Default)]
pub(crate) struct Current {
    name: String,
    range_start: u64,
    pub lines: u64,
    offset: u64,
    stream: Option<(Arc<AtomicU64>, Option<u64>)>,
    continuation: Option<Continuation>,
}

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

    /// Gives an error about data the current input's name and, if it has no place, the next line.
    pub fn place(&self, error: Error) -> Error {
        let Error::Data(mut diagnostic) = error else { return error };
        if diagnostic.line == 0 {
            (diagnostic.line, diagnostic.offset, diagnostic.line_offset) =
                (self.input.lines + 1, self.input.offset, self.input.offset);
        }
        self.input.label(*diagnostic).into()
    }

    /// Names the input that diagnostics are about, for a job that reports on lines that it has kept.
    pub fn set_input_name(&mut self, name: &str) {
        self.input = Current { name: name.into(), ..Current::default() };
    }

    /// Makes `source` the current input, as a stream of UTF-8. The caller reports progress.
    pub fn decode<'a>(&mut self, source: Source<'a>) -> Result<Decoded<'a>> {
        self.begin(&source)?;
        let decoded = Decoded::open(source, &self.options).map_err(|error| self.place(error))?;
        self.remark_on(&decoded)?;
        Ok(decoded)
    }
}

impl Pipeline<'_> {
    fn begin(&mut self, source: &Source<'_>) -> Result<()> {
        let range_start = source.range.as_ref().map_or(0, |range| range.start);
        self.input = Current {
            name: source.name.clone(),
            continuation: source.continuation.clone(),
            range_start,
            offset: range_start,
            ..Current::default()
        };
        self.options.cancel.check()
    }

    pub(crate) fn open<'a>(&mut self, source: Source<'a>) -> Result<Cutter<'a>> {
        self.begin(&source)?;
        let input = input::open(source, &self.options).map_err(|error| self.place(error))?;
        if let Input::Stream(decoded) = &input {
            self.input.stream = Some((decoded.position.clone(), decoded.stored_len));
            self.remark_on(decoded)?;
        }
        Ok(Cutter::new(input, &self.input.name, &self.options))
    }

    fn remark_on(&mut self, decoded: &Decoded<'_>) -> Result<()> {
        match (decoded.encoding_remark(), self.options.parse.get_strict(), self.checking.is_some()) {
            (Some(remark), true, true) => self.announce(remark),
            (Some(remark), true, false) => Err(self.place(remark.into())),
            (Some(remark), false, true) => self.announce(remark.warning()),
            _ => Ok(()),
        }
    }

    pub(crate) fn pass_lines(&mut self, cut: &Cut, count: LineCount) {
        self.input.lines += count.lines;
        self.input.offset = self.input.offset.max(cut.offset + cut.bytes.len() as u64);
        self.summary.lines += count.lines;
        self.summary.records += count.non_blank;
    }

    /// Refuses the line in or after a cut that is too long to hold, and copies it to the rejects.
    pub(crate) fn pass_long_line(
        &mut self,
        cut: &Cut,
        plain: Option<&PlainCutter<'_>>,
        buffer: &[u8],
    ) -> Result<()> {
        match (cut.kind, plain) {
            (CutKind::LongLinePiece { is_first, is_last }, _) => {
                let piece = &buffer[cut.bytes.clone()];
                if is_first {
                    self.refuse_long_line(piece, cut.offset)?;
                }
                self.write_rejected(piece)?;
                if is_last { self.write_rejected(b"\n") } else { Ok(()) }
            }
            (CutKind::LinesBeforeLongLine, Some(plain)) => {
                let (offset, mut is_first) = (cut.offset + cut.bytes.len() as u64, true);
                plain.pieces_of_line(offset, |piece| {
                    if std::mem::take(&mut is_first) {
                        self.refuse_long_line(piece, offset)?;
                    }
                    self.write_rejected(piece).map(|()| self.keeps_rejects())
                })?;
                self.write_rejected(b"\n")
            }
            _ => Ok(()),
        }
    }

    fn refuse_long_line(&mut self, start: &[u8], offset: u64) -> Result<()> {
        self.input.lines += 1;
        self.summary.lines += 1;
        self.summary.records += 1;
        let bad = BadLine::too_long(&start[..start.len().min(LONG_LINE_EXCERPT)], self.input.lines, offset);
        if self.ignores_faults { Ok(()) } else { self.announce(bad.into()) }
    }

    pub(crate) fn finish_cut(&mut self, cut: &Cut, plain_progress: Option<Progress>) -> Result<()> {
        if let Some(rejects) = self.rejects.as_mut().filter(|_| cut.is_idle) {
            rejects.flush()?;
        }
        let of_stream = |(position, total): &(Arc<AtomicU64>, _)| Progress {
            bytes: position.load(Ordering::Relaxed),
            total: *total,
        };
        plain_progress
            .or(self.input.stream.as_ref().map(of_stream))
            .map_or(Ok(()), |progress| self.progress(progress))
    }
}

impl Current {
    fn label<'d>(&'d self, diagnostic: Diagnostic<'d>) -> Diagnostic<'d> {
        // One that has a name was labelled before.
        if !diagnostic.file.is_empty() {
            return diagnostic;
        }
        let mut diagnostic = Diagnostic { file: self.name.as_str().into(), ..diagnostic };
        if let Some(continuation) = &self.continuation {
            diagnostic.line += **continuation.lines_before;
            diagnostic.offset += continuation.offset;
            diagnostic.line_offset += continuation.offset;
        } else if self.range_start > 0 {
            let (Diagnostic { message, offset, .. }, start) = (&diagnostic, self.range_start);
            let origin = format!("line 1 is the first that starts at or after byte {start}");
            diagnostic.message = format!("{message} (at byte {offset} of the file; {origin})").into();
        }
        diagnostic
    }
}
