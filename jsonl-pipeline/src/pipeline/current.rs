//! The input that a pipeline is reading: opening it, keeping its place, and labelling its diagnostics.

use crate::cut::{Cut, CutKind, Cutter, LONG_LINE_EXCERPT, PlainCutter};
use crate::input::{self, Decoded, Input};
use crate::source::Continuation;
use crate::{BadLine, Diagnostic, Error, Pipeline, Progress, Result, Source};
use jsonl_core::LineCount;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Default)]
pub(crate) struct Current {
    name: String,
    range_start: u64,
    pub lines: u64,
    offset: u64,
    stream: Option<(Arc<AtomicU64>, Option<u64>)>,
    continuation: Option<Continuation>,
}

/// For the jobs of this project. These may change in any release.
#[doc(hidden)]
impl Pipeline<'_> {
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
    pub(super) fn label<'d>(&'d self, diagnostic: Diagnostic<'d>) -> Diagnostic<'d> {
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
