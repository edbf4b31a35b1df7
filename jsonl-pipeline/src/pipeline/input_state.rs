//! The input that a pipeline is reading: its place in it, and the labels of its diagnostics.

use crate::chunker::{LONG_LINE_EXCERPT, PlainChunker, Span, SpanKind};
use crate::framing::Frame;
use crate::input::{Archive, Unpacked, expand_folders};
use crate::source::{Extent, MemberNumber, Origin, Place};
use crate::{BadLine, Diagnostic, Error, Pipeline, Result, Source};
use jsonl_core::LineCount;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::Arc;

/// Tells apart the files of a run, with folders and archives taken apart. A later file has a larger number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileNumber {
    index: usize,
    member: MemberNumber,
}

impl FileNumber {
    /// The number of `source`, which follows the file with the number `last`, or lies in it.
    pub(crate) fn after(last: Option<FileNumber>, source: &Source<'_>) -> FileNumber {
        let index = last.map_or(0, |last| last.index + usize::from(source.member[0] == 0));
        FileNumber { index, member: source.member }
    }

    /// The place of the file, or of its outermost archive, among those that are named or lie in a folder; from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// Its place in each of the archives that it lies in, from 1 and outermost first.
    pub fn member(self) -> impl Iterator<Item = u32> {
        self.member.into_iter().take_while(|&place| place > 0)
    }
}

/// What is still needed of a source once it has been opened.
#[derive(Default)]
pub(crate) struct InputInfo {
    /// The place among the caller's inputs.
    pub number: usize,
    pub file: FileNumber,
    pub is_last: bool,
    /// What the first pass found, if this is the second.
    pub extent: Option<Extent>,
    pub name: String,
    range_start: u64,
    place: Place,
    /// A file whose position follows the reading, and where the input starts in it.
    consumed: Option<(Arc<File>, u64)>,
}

impl InputInfo {
    pub fn new(source: &Source<'_>, file: FileNumber, is_last: bool) -> Self {
        let open_file = if let Origin::File(file) = &source.origin { Some(file.clone()) } else { None };
        InputInfo {
            number: source.number.unwrap_or(0),
            file,
            is_last,
            extent: source.extent,
            name: source.name.clone(),
            range_start: source.range.as_ref().map_or(0, |range| range.start),
            place: source.place.clone(),
            consumed: open_file.zip(source.consumed_from),
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.place, Place::Whole)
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
    /// Set while a second pass reports what the first could not find.
    pub reports_again: bool,
    /// That of a cursor's chunk, whose records its caller may still refuse.
    pub frame: Option<Arc<Frame>>,
    /// The lines that are no field of an event: how many, and the warning about the first.
    ignored: Option<(u64, Diagnostic<'static>)>,
}

impl Pipeline<'_> {
    /// Takes the folders among `inputs` apart, and refuses rejects that would destroy one of the files.
    pub(crate) fn prepare(&mut self, inputs: &mut Vec<Source<'_>>) -> Result<()> {
        let warnings = expand_folders(inputs).inspect_err(|_| self.discard_rejects())?;
        self.protect_from_rejects(inputs)?;
        self.input = InputState::default();
        warnings.into_iter().try_for_each(|warning| self.announce(warning))
    }

    /// Unpacks the current input, and puts its members before the other `waiting` ones.
    pub(crate) fn unpack<'a>(
        &mut self,
        archive: Archive<'a>,
        waiting: &mut VecDeque<Source<'a>>,
    ) -> Result<()> {
        let Unpacked { members, warning, stored_len } =
            archive.unpack().map_err(|error| self.place(error))?;
        self.input.info.consume(stored_len);
        members.into_iter().rev().for_each(|member| waiting.push_front(member));
        warning.map_or(Ok(()), |warning| self.announce(warning))
    }

    pub(crate) fn begin_input(&mut self, info: Arc<InputInfo>) {
        self.input = InputState { offset: info.range_start, info, ..InputState::default() };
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

    /// Call it before the frame's lines are counted.
    pub(crate) fn note_ignored_lines(&mut self, frame: &Frame) {
        match (&mut self.input.ignored, frame.ignored) {
            (Some((total, _)), Some((count, _))) => *total += count,
            (total, Some((count, _))) => *total = Some(count).zip(frame.first_ignored(self.input.lines + 1)),
            (_, None) => {}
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
        let line = self.input.lines + 1;
        self.input.lines += span.long_lines();
        self.count(span.long_lines(), span.starts_long_line().into());
        match (span.kind, plain) {
            (SpanKind::LongLinePiece { is_first, is_last, .. }, _) => {
                let piece = &buffer[span.bytes.clone()];
                if is_first {
                    self.refuse_long_line(piece, line, span.offset)?;
                }
                self.write_rejected(piece, is_last)
            }
            (SpanKind::LinesBeforeLongLine, Some(plain)) => {
                let offset = span.offset + span.bytes.len() as u64;
                let mut is_first = true;
                plain.pieces_of_line(offset, |piece| {
                    if std::mem::take(&mut is_first) {
                        self.refuse_long_line(piece, line, offset)?;
                    }
                    self.write_rejected(piece, false).map(|()| self.keeps_rejects())
                })?;
                self.write_rejected(&[], true)
            }
            _ => Ok(()),
        }
    }

    fn refuse_long_line(&mut self, start: &[u8], line: u64, offset: u64) -> Result<()> {
        let bad = BadLine::too_long(&start[..start.len().min(LONG_LINE_EXCERPT)], line, offset);
        if self.ignores_long_lines { Ok(()) } else { self.announce(bad.into()) }
    }

    pub(crate) fn finish_span(&mut self, span: &Span) -> Result<()> {
        if span.is_idle {
            self.flush_rejects()?;
        }
        if span.kind != SpanKind::End {
            return self.progress(span.progress);
        }
        let Some((count, first)) = self.input.ignored.take() else { return Ok(()) };
        let message =
            format!("ignored {count} line(s) that are no field of a server-sent event; this is the first");
        self.announce(Diagnostic { message: message.into(), ..first })
    }
}
