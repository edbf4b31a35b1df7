//! The input that a pipeline is reading: its place in it, and the labels of its diagnostics.

use crate::chunker::{LONG_LINE_EXCERPT, PlainChunker, Span, SpanKind};
use crate::source::{Extent, Origin, Place};
use crate::{BadLine, Diagnostic, Error, Pipeline, Result, Source};
use jsonl_core::LineCount;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::Arc;

/// What is still needed of a source once it has been opened.
#[derive(Default)]
pub(crate) struct InputInfo {
    pub index: usize,
    pub is_last: bool,
    /// What the first pass found, if this is the second.
    pub extent: Option<Extent>,
    name: String,
    range_start: u64,
    place: Place,
    /// A file whose position follows the reading, and where the input starts in it.
    consumed: Option<(Arc<File>, u64)>,
}

impl InputInfo {
    pub fn new(source: &Source<'_>, index: usize, is_last: bool) -> Self {
        let file = if let Origin::File(file) = &source.origin { Some(file.clone()) } else { None };
        InputInfo {
            index,
            is_last,
            extent: source.extent,
            name: source.name.clone(),
            range_start: source.range.as_ref().map_or(0, |range| range.start),
            place: source.place.clone(),
            consumed: file.zip(source.consumed_from),
        }
    }

    pub fn is_consuming(&self) -> bool {
        self.consumed.is_some()
    }

    /// Moves a consuming source's file to `offset` in the input. A second pass does not move it back.
    pub fn consume(&self, offset: u64) {
        if let Some((file, start)) = &self.consumed
            && (&**file).stream_position().is_ok_and(|position| position < start + offset)
        {
            let _ = (&**file).seek(SeekFrom::Start(start + offset));
        }
    }

    pub fn changed(&self) -> Error {
        Error::io(&self.name, io::Error::other("the file has changed since it was first read"))
    }

    pub fn label<'d>(&'d self, diagnostic: Diagnostic<'d>) -> Diagnostic<'d> {
        // One that has a name was labelled before.
        if !diagnostic.file.is_empty() {
            return diagnostic;
        }
        let mut diagnostic = Diagnostic { file: self.name.as_str().into(), ..diagnostic };
        if let Place::InRange { offset, .. } | Place::Continuation { offset, .. } = self.place {
            diagnostic.offset += offset;
            diagnostic.line_offset += offset;
        }
        match &self.place {
            Place::Whole => {}
            Place::Continuation { lines_before, .. } => diagnostic.line += ***lines_before,
            Place::InRange { start, .. } => {
                let Diagnostic { message, offset, .. } = &diagnostic;
                let origin = format!("line 1 is the first that starts at or after byte {start}");
                diagnostic.message = format!("{message} (at byte {offset} of the file; {origin})").into();
            }
        }
        diagnostic
    }
}

#[derive(Default)]
pub(crate) struct InputState {
    pub info: Arc<InputInfo>,
    pub lines: u64,
    offset: u64,
    /// The records that the work has accepted.
    pub accepted: u64,
}

impl Pipeline<'_> {
    /// The name that diagnostics give the input that is being read.
    pub fn input_name(&self) -> &str {
        &self.input.info.name
    }

    pub(crate) fn begin_input(&mut self, info: Arc<InputInfo>) {
        self.input = InputState { offset: info.range_start, info, lines: 0, accepted: 0 };
    }

    /// Gives an error about data the current input's name and, if it has no place, the next line.
    pub(crate) fn place(&self, error: Error) -> Error {
        let Error::Data(mut diagnostic) = error else { return error };
        if diagnostic.line == 0 {
            diagnostic.line = self.input.lines + 1;
            (diagnostic.offset, diagnostic.line_offset) = (self.input.offset, self.input.offset);
        }
        self.input.info.label(*diagnostic).into()
    }

    pub(crate) fn remark_on_encoding(&mut self, remark: Option<Diagnostic<'_>>) -> Result<()> {
        match (remark, self.options.parse.get_strict(), self.checking.is_some()) {
            (Some(remark), true, true) => self.announce(remark),
            (Some(remark), true, false) => Err(self.place(remark.into())),
            (Some(remark), false, true) => self.announce(remark.warning()),
            _ => Ok(()),
        }
    }

    pub(crate) fn count_lines(&mut self, span: &Span, count: LineCount) {
        self.input.lines += count.lines;
        self.input.offset = self.input.offset.max(span.offset + span.bytes.len() as u64);
        self.count(count.lines, count.non_blank);
    }

    /// Refuses the line in or after a span that is too long to hold, and copies it to the rejects.
    pub(crate) fn pass_long_line(
        &mut self,
        span: &Span,
        plain: Option<&PlainChunker<'_>>,
        buffer: &[u8],
    ) -> Result<()> {
        match (span.kind, plain) {
            (SpanKind::LongLinePiece { is_first, is_last }, _) => {
                let piece = &buffer[span.bytes.clone()];
                if is_first {
                    self.refuse_long_line(piece, span.offset)?;
                }
                self.write_rejected(piece, is_last)
            }
            (SpanKind::LinesBeforeLongLine, Some(plain)) => {
                let offset = span.offset + span.bytes.len() as u64;
                let mut is_first = true;
                plain.pieces_of_line(offset, |piece| {
                    if std::mem::take(&mut is_first) {
                        self.refuse_long_line(piece, offset)?;
                    }
                    self.write_rejected(piece, false).map(|()| self.keeps_rejects())
                })?;
                self.write_rejected(&[], true)
            }
            _ => Ok(()),
        }
    }

    fn refuse_long_line(&mut self, start: &[u8], offset: u64) -> Result<()> {
        self.input.lines += 1;
        self.count(1, 1);
        let bad = BadLine::too_long(&start[..start.len().min(LONG_LINE_EXCERPT)], self.input.lines, offset);
        if self.ignores_long_lines { Ok(()) } else { self.announce(bad.into()) }
    }

    pub(crate) fn finish_span(&mut self, span: &Span) -> Result<()> {
        if span.is_idle {
            self.flush_rejects()?;
        }
        if span.kind == SpanKind::End { Ok(()) } else { self.progress(span.progress) }
    }
}
