//! Finds records that are not simply the input's lines.
//!
//! A worker copies the records of its chunk into a [`Frame`], one a line, and all else works on that text. The frame
//! leads back from a place in it to the original line, for records, diagnostics and rejects.

pub(crate) mod events;
mod prefixed;
mod text;

pub(crate) use prefixed::record_start;

use crate::{BadLine, Diagnostic, Error, ErrorKind, Options, Record, Result, Row};
use jsonl_core::column_after;
use std::ops::Range;
use std::sync::Arc;

/// How records are found in an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Each line is a record.
    #[default]
    Lines,
    /// A record starts at its line's first `{` that is followed, after any spaces, by `"` or `}`, as in the logs of
    /// containers.
    Prefixed,
    /// The data of each server-sent event is a record, but for `[DONE]`.
    Sse,
    /// Each line, blank or not, is a string, without its LF or CRLF. One that is not UTF-8 is a bad line.
    Text,
    /// As [`Framing::Text`], but each string keeps its line end, so that together they are the whole text.
    TextWithLineEnds,
}

/// Takes `lines`, `prefixed` or `sse`.
impl std::str::FromStr for Framing {
    type Err = Error;

    fn from_str(name: &str) -> Result<Framing> {
        match name {
            "lines" => Ok(Framing::Lines),
            "prefixed" => Ok(Framing::Prefixed),
            "sse" => Ok(Framing::Sse),
            _ => Err(Error::Usage(format!("unknown framing {name:?}; use lines, prefixed or sse"))),
        }
    }
}

/// Stands for a unit that has no record. No parser takes it, and [`Frame::restore`] gives the true cause.
const NO_RECORD: &[u8] = b"?";

/// One chunk's records, and where they came from. A unit is a line, or an event from its first data on.
#[derive(Default)]
pub(crate) struct Frame {
    /// A line for each unit.
    pub text: Vec<u8>,
    pub original: Vec<u8>,
    /// The lines of the original.
    pub lines: u64,
    /// The lines that are no field of an event: how many, and the first.
    pub ignored: Option<(u64, Unit)>,
    units: Vec<Unit>,
    /// That of the original in the input.
    offset: u64,
    framing: Framing,
    max_unit_len: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    start: u32,
    start_in_text: u32,
    /// The lines before it in the chunk.
    line: u32,
}

/// A unit's bytes, and the place in them that a place in its record came from.
struct Located {
    len: usize,
    at: usize,
    /// The lines of the unit before that place, and where the last of them ends.
    lines_before: u64,
    line_start: usize,
    /// Why the unit has no record.
    fault: Option<(ErrorKind, &'static str)>,
}

impl Frame {
    /// Frames a chunk under `options`, in the memory of `kept` if nothing else holds that. Plain lines need no frame.
    pub fn of<'k>(
        kept: &'k mut Option<Arc<Frame>>,
        bytes: &[u8],
        offset: u64,
        options: &Options,
    ) -> Option<&'k Arc<Frame>> {
        if options.framing == Framing::Lines {
            return None;
        }
        let mut frame = kept.take().and_then(Arc::into_inner).unwrap_or_default();
        frame.text.clear();
        frame.units.clear();
        frame.ignored = None;
        frame.offset = offset;
        frame.framing = options.framing;
        frame.max_unit_len = options.parse.get_max_record_size();
        match options.framing {
            Framing::Sse => events::fill(&mut frame, bytes),
            Framing::Text | Framing::TextWithLineEnds => text::fill(&mut frame, bytes),
            _ => prefixed::fill(&mut frame, bytes, options.prefix_key.as_deref()),
        }
        bytes.clone_into(&mut frame.original);
        Some(kept.insert(Arc::new(frame)))
    }

    #[inline(always)]
    fn begin_unit(&mut self, start: usize, line: u64) {
        self.units.push(Unit {
            start: start as u32,
            start_in_text: self.text.len() as u32,
            line: line as u32,
        });
    }

    /// The original line and offset of the text's line number `line`, where both count from `first_line`.
    #[inline]
    pub fn place(&self, line: u64, first_line: u64) -> (u64, u64) {
        let unit = self.units[(line - first_line) as usize];
        (first_line + u64::from(unit.line), self.offset + u64::from(unit.start))
    }

    #[inline]
    pub fn place_record<'a>(&self, record: Record<'a>, first_line: u64) -> Record<'a> {
        let (line, offset) = self.place(record.line(), first_line);
        record.placed_at(line, offset)
    }

    #[inline]
    pub fn place_row<'a>(&self, row: Row<'a>, first_line: u64) -> Row<'a> {
        let (line, offset) = self.place(row.line(), first_line);
        row.placed_at(line, offset)
    }

    /// The lines of the text before the unit at `offset` in the input, and the rest of the text.
    pub fn text_from(&self, offset: u64) -> (u64, Range<usize>) {
        let index = self.units.partition_point(|unit| self.offset + u64::from(unit.start) < offset);
        (
            index as u64,
            self.units.get(index).map_or(self.text.len(), |unit| unit.start_in_text as usize)
                ..self.text.len(),
        )
    }

    /// Gives a diagnostic about the text the place and the bytes of the original. Its offsets are as if the text
    /// stood where the original does, and its lines count from `first_line`.
    pub fn restore<'f>(&'f self, diagnostic: Diagnostic<'f>, first_line: u64) -> Diagnostic<'f> {
        let at = diagnostic.offset.saturating_sub(self.offset);
        let index = self.units.partition_point(|unit| u64::from(unit.start_in_text) <= at);
        let Some(&unit) = self.units.get(index.wrapping_sub(1)) else { return diagnostic };
        let at = (at - u64::from(unit.start_in_text)) as usize;
        self.restore_in(index - 1, at, first_line + u64::from(unit.line), diagnostic)
    }

    /// As `restore`, for a diagnostic about a record that has its original line and offset already.
    pub fn restore_placed<'f>(&'f self, diagnostic: Diagnostic<'f>) -> Diagnostic<'f> {
        let start_of = |unit: &Unit| self.offset + u64::from(unit.start);
        let Ok(index) = self.units.binary_search_by_key(&diagnostic.line_offset, start_of) else {
            return diagnostic;
        };
        self.restore_in(
            index,
            (diagnostic.offset - diagnostic.line_offset) as usize,
            diagnostic.line,
            diagnostic,
        )
    }

    fn restore_in<'f>(
        &'f self,
        index: usize,
        at: usize,
        line: u64,
        diagnostic: Diagnostic<'f>,
    ) -> Diagnostic<'f> {
        let unit = self.units[index];
        let rest = &self.original[unit.start as usize..];
        let text_end = self.units.get(index + 1).map_or(self.text.len(), |next| next.start_in_text as usize);
        let text_len = text_end - 1 - unit.start_in_text as usize;
        let located = match self.framing {
            Framing::Sse => events::locate(rest, at),
            Framing::Text | Framing::TextWithLineEnds => text::locate(rest, text_len),
            _ => prefixed::locate(rest, at, text_len),
        };
        let line_offset = self.offset + u64::from(unit.start);
        let bytes = &rest[..located.len];
        if located.len > self.max_unit_len {
            return Diagnostic {
                severity: diagnostic.severity,
                ..BadLine::too_long(bytes, line, line_offset).into()
            };
        }
        let (kind, message) =
            located.fault.map_or((diagnostic.kind, diagnostic.message), |(kind, why)| (kind, why.into()));
        Diagnostic {
            kind,
            message,
            line: line + located.lines_before,
            column: column_after(&bytes[located.line_start..located.at]),
            offset: line_offset + located.at as u64,
            line_offset,
            bytes: bytes.into(),
            ..diagnostic
        }
    }

    /// The warning about the first line that is no field of an event, as yet without their number.
    pub fn first_ignored(&self, first_line: u64) -> Option<Diagnostic<'static>> {
        let (_, unit) = self.ignored?;
        let offset = self.offset + u64::from(unit.start);
        let bytes = events::first_line_of(&self.original[unit.start as usize..]).to_vec().into();
        let line = first_line + u64::from(unit.line);
        Some(Diagnostic {
            line,
            offset,
            line_offset: offset,
            bytes,
            ..Diagnostic::new(ErrorKind::Syntax, "").warning()
        })
    }
}

/// The place of each line in `bytes`, without its LF.
#[inline(always)]
fn line_ranges(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let unended = (!bytes.is_empty() && !bytes.ends_with(b"\n")).then_some(bytes.len());
    let mut start = 0;
    memchr::memchr_iter(b'\n', bytes)
        .chain(unended)
        .map(move |end| std::mem::replace(&mut start, end + 1)..end)
}
