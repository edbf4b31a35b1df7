//! Delivers a finished chunk on the calling thread: its result, then its diagnostics, then its counts.

use super::WorkItem;
use super::diagnostic_buffer::DiagnosticBuffer;
use crate::chunker::{Span, SpanKind};
use crate::source::Extent;
use crate::{Error, Pipeline, Result};
use std::ops::ControlFlow;

/// A chunk whose result is being taken, in input order. Its diagnostics are reported afterwards, unless
/// [`FinishedChunk::report_before`] is called.
pub struct FinishedChunk<'f, 'h> {
    pipeline: &'f mut Pipeline<'h>,
    span: &'f Span,
    diagnostics: &'f DiagnosticBuffer,
    reported: &'f mut usize,
    pub(crate) accepted: Extent,
}

impl<'h> FinishedChunk<'_, 'h> {
    /// The place of the input among those of the run, from 0.
    pub fn input(&self) -> usize {
        self.pipeline.input.info.index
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

    /// The pipeline, to report through.
    pub fn pipeline(&mut self) -> &mut Pipeline<'h> {
        self.pipeline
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

impl<T> WorkItem<'_, T> {
    pub(super) fn finished<'f, 'h>(
        &'f mut self,
        pipeline: &'f mut Pipeline<'h>,
    ) -> (&'f mut T, FinishedChunk<'f, 'h>) {
        let WorkItem { result, span, diagnostics, reported, facts, .. } = self;
        (result, FinishedChunk { pipeline, span, diagnostics, reported, accepted: facts.accepted })
    }
}

impl<'h> Pipeline<'h> {
    pub(super) fn deliver<T>(
        &mut self,
        item: &mut WorkItem<'_, T>,
        consume: &mut impl FnMut(&mut T, &mut FinishedChunk<'_, 'h>) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        self.begin_chunk(item)?;
        let (result, mut finished) = item.finished(self);
        if consume(result, &mut finished)?.is_break() {
            self.count_lines(&item.span, item.facts.count);
            return Ok(ControlFlow::Break(()));
        }
        finished.report_before(u64::MAX)?;
        self.end_chunk(item)
    }

    /// What comes before the chunk's result is taken.
    pub(super) fn begin_chunk<T>(&mut self, item: &mut WorkItem<'_, T>) -> Result<()> {
        if let Some(Err(panic)) = item.failure.take_if(|failure| failure.is_err()) {
            std::panic::resume_unwind(panic);
        }
        self.options.cancel.check()?;
        if let Some(opening) = item.opening.take() {
            self.begin_input(item.input.clone());
            self.remark_on_encoding(opening.encoding_remark)?;
        }
        item.input.consume(item.span.stored_end);
        Ok(())
    }

    /// What comes after the chunk's diagnostics have been reported. It breaks if nothing more is wanted.
    pub(super) fn end_chunk<T>(&mut self, item: &mut WorkItem<'_, T>) -> Result<ControlFlow<()>> {
        let ends_input = item.span.kind == SpanKind::End;
        if let Some(Ok(error)) = item.failure.take() {
            match self.place(error) {
                // The first pass has met this damage, after all the records that are wanted.
                Error::Data(_) if ends_input && item.input.extent.is_some() => {}
                Error::Data(damage) if ends_input && self.survives_damage => self.announce(*damage)?,
                error => return Err(error),
            }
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
