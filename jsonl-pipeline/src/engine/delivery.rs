//! Delivers a finished chunk on the calling thread: its result, then its diagnostics, then its counts.

use super::WorkItem;
use super::diagnostic_buffer::DiagnosticBuffer;
use crate::chunker::{Span, SpanKind};
use crate::diagnostic::Line;
use crate::framing::Frame;
use crate::pipeline::FileNumber;
use crate::source::Extent;
use crate::{Diagnostic, Error, OnError, Pipeline, Result};
use std::ops::ControlFlow;

/// Takes the result in a slot.
pub(super) type Consume<'c, 'h> =
    &'c mut dyn FnMut(usize, &mut FinishedChunk<'_, 'h>) -> Result<ControlFlow<()>>;

/// A chunk whose result is being taken, in input order. Its diagnostics are reported afterwards, unless
/// [`FinishedChunk::report_before`] is called.
pub struct FinishedChunk<'f, 'h> {
    pipeline: &'f mut Pipeline<'h>,
    span: &'f Span,
    diagnostics: &'f DiagnosticBuffer,
    reported: &'f mut usize,
    frame: Option<&'f Frame>,
    pub(crate) accepted: Extent,
}

impl<'h> FinishedChunk<'_, 'h> {
    /// The file that the chunk is from.
    pub fn file(&self) -> FileNumber {
        self.pipeline.input.info.file
    }

    /// That file's name, as diagnostics give it.
    pub fn file_name(&self) -> &str {
        &self.pipeline.input.info.name
    }

    /// Whether this is the empty chunk that follows the last of an input, or the damage that ended it.
    pub fn ends_input(&self) -> bool {
        self.span.kind == SpanKind::End
    }

    /// Whether the next chunk may be long in coming, so that output should be flushed.
    pub fn is_idle(&self) -> bool {
        self.span.is_idle
    }

    /// Whether a line too long to hold comes next, which no chunk will have.
    pub fn precedes_long_line(&self) -> bool {
        self.span.starts_long_line()
    }

    /// The number of the chunk's first line.
    pub fn first_line(&self) -> u64 {
        self.pipeline.input.lines + 1
    }

    /// The offset of the chunk in its input.
    pub fn offset(&self) -> u64 {
        self.span.offset
    }

    /// Gives a diagnostic about this chunk its input's name, so that it can be reported later.
    pub fn label(&self, diagnostic: Diagnostic<'_>) -> Diagnostic<'static> {
        self.pipeline.input.info.label(diagnostic).into_owned()
    }

    /// The pipeline, to report through.
    pub fn pipeline(&mut self) -> &mut Pipeline<'h> {
        self.pipeline
    }

    /// Applies the policy to a diagnostic that the job has found in the chunk's bytes, and placed by them.
    pub fn report(&mut self, diagnostic: Diagnostic<'_>) -> Result<()> {
        match self.frame {
            Some(frame) => self.pipeline.report(frame.restore(diagnostic, self.first_line())),
            None => self.pipeline.report(diagnostic),
        }
    }

    /// Makes a line that the work has visited a bad line, if `error` is about data, and passes any other error on.
    pub fn refuse(&mut self, line: Line<'_>, error: Error) -> Result<()> {
        let diagnostic = error.into_bad_line(line)?;
        match self.frame {
            Some(frame) => self.pipeline.report(frame.restore_placed(diagnostic)),
            None => self.pipeline.report(diagnostic),
        }
    }

    /// For a job that parses nothing: fails if the input is plainly not JSON Lines. `start` is its first
    /// [`START_LEN`](crate::job::START_LEN) bytes, or all of a shorter one.
    pub fn check_start(&self, start: &[u8]) -> Result<()> {
        let is_whole_input = self.pipeline.input.info.is_whole();
        if is_whole_input {
            crate::content::check_start(start).map_err(|error| self.pipeline.place(error))
        } else {
            Ok(())
        }
    }

    /// The lines that are passed over after this chunk, for being too long.
    pub(crate) fn long_lines(&self) -> u64 {
        self.span.long_lines()
    }

    /// Reports the chunk's diagnostics that lie before line `line`.
    #[inline]
    pub fn report_before(&mut self, line: u64) -> Result<()> {
        let lines_before = self.pipeline.input.lines;
        while let Some(diagnostic) =
            self.diagnostics.get(*self.reported, lines_before).filter(|next| next.line < line)
        {
            *self.reported += 1;
            self.pipeline.report(diagnostic)?;
        }
        Ok(())
    }

    pub(super) fn next_diagnostic_line(&self) -> Option<u64> {
        self.diagnostics.get(*self.reported, self.pipeline.input.lines).map(|next| next.line)
    }
}

impl WorkItem<'_> {
    pub(super) fn finished<'f, 'h>(&'f mut self, pipeline: &'f mut Pipeline<'h>) -> FinishedChunk<'f, 'h> {
        let WorkItem { span, diagnostics, reported, facts, frame, .. } = self;
        let frame = frame.as_deref().filter(|_| span.kind != SpanKind::End);
        FinishedChunk { pipeline, span, diagnostics, reported, frame, accepted: facts.accepted }
    }
}

impl<'h> Pipeline<'h> {
    pub(super) fn deliver(
        &mut self,
        item: &mut WorkItem<'_>,
        consume: Consume<'_, 'h>,
    ) -> Result<ControlFlow<()>> {
        self.begin_chunk(item)?;
        let slot = item.slot;
        let mut finished = item.finished(self);
        let flow = consume(slot, &mut finished).or_else(|error| {
            // Some of the chunk's records may have been read, so the lines skipped among them must be told.
            if error.is_closed_output() && finished.pipeline.options.on_error == OnError::Skip {
                finished.report_before(u64::MAX)?;
            }
            Err(error)
        })?;
        if flow.is_break() {
            self.count_lines(&item.span, item.facts.count);
            return Ok(ControlFlow::Break(()));
        }
        finished.report_before(u64::MAX)?;
        self.end_chunk(item)
    }

    /// What comes before the chunk's result is taken.
    pub(super) fn begin_chunk(&mut self, item: &mut WorkItem<'_>) -> Result<()> {
        if let Some(Err(panic)) = item.failure.take_if(|failure| failure.is_err()) {
            std::panic::resume_unwind(panic);
        }
        self.options.cancel.check()?;
        if let Some(opening) = item.opening.take() {
            self.begin_input(item.input.clone());
            self.remark_on_encoding(opening.encoding_remark)?;
            opening.warning.map_or(Ok(()), |warning| self.announce(warning))?;
        }
        item.input.consume(item.span.stored_end);
        Ok(())
    }

    /// What comes after the chunk's diagnostics have been reported. It breaks if nothing more is wanted.
    pub(super) fn end_chunk(&mut self, item: &mut WorkItem<'_>) -> Result<ControlFlow<()>> {
        let ends_input = item.span.kind == SpanKind::End;
        if let Some(Ok(error)) = item.failure.take() {
            match self.place(error) {
                // The first pass has met this damage, after all the records that are wanted.
                Error::Data(_) if ends_input && item.input.extent.is_some() => {}
                Error::Data(damage) if ends_input && self.survives_damage => self.announce(*damage)?,
                error => return Err(error),
            }
        }
        if let Some(frame) = item.frame.as_ref().filter(|_| !ends_input) {
            self.note_ignored_lines(frame);
        }
        self.count_unlisted_warnings(item.diagnostics.unlisted_warnings);
        self.count_lines(&item.span, item.facts.count);
        self.input.accepted += item.facts.accepted.records;
        self.pass_long_line(&item.span, item.plain.as_deref(), &item.buffer)?;
        self.finish_span(&item.span)?;
        match item.input.extent {
            Some(extent) if ends_input || self.input.lines >= extent.last_line => {
                if self.input.accepted != extent.records {
                    return Err(item.input.changed());
                }
                Ok(if item.input.is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            }
            _ => Ok(ControlFlow::Continue(())),
        }
    }
}
