//! Records, and the iterator over a parsed buffer.

use crate::parser::{BadLineEntry, Part};
use crate::{BadLine, LineCount, Value};
use core::fmt;
use core::ops::Deref;

/// A valid line: its value and its place. It dereferences to the [`Value`].
#[derive(Clone, Copy)]
pub struct Record<'a> {
    value: Value<'a>,
    line: u64,
    offset: u64,
    pub(crate) start: u32,
    end: u32,
}

impl<'a> Record<'a> {
    /// The record's value.
    #[inline]
    pub fn value(&self) -> Value<'a> {
        self.value
    }

    /// The physical line number, from 1.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The byte offset of the line's start in the input, from 0.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The same record with another line number and offset, for text that was taken out of a larger input.
    #[must_use]
    #[inline]
    pub fn placed_at(self, line: u64, offset: u64) -> Self {
        Record { line, offset, ..self }
    }

    /// The line as it was, without its LF. [`Value::raw`] gives it trimmed.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        &self.value.token.tape.input()[self.start as usize..self.end as usize]
    }
}

impl<'a> Deref for Record<'a> {
    type Target = Value<'a>;

    #[inline]
    fn deref(&self) -> &Value<'a> {
        &self.value
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").field("line", &self.line).field("value", &self.value).finish()
    }
}

/// The position of a [`Records`] or [`Rows`](crate::Rows), without its borrow.
/// [`Parser::resume`](crate::Parser::resume) explains its use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bookmark {
    pub(crate) part: usize,
    /// The next token of the part's tape, or the next row of its table.
    pub(crate) index: usize,
    /// How many of these have been passed in the part.
    pub(crate) bad_lines: usize,
    pub(crate) blank_rows: usize,
    /// The start of the next line within the part.
    pub(crate) position: usize,
    pub(crate) part_offset: u64,
    pub(crate) lines_before: u64,
}

impl Bookmark {
    #[inline]
    pub(crate) fn starting_at(self, line: u64, offset: u64) -> Self {
        Bookmark { lines_before: line.saturating_sub(1), part_offset: offset, ..self }
    }

    #[inline]
    pub(crate) fn pass_bad_line<'a>(&mut self, part: &'a Part, entry: &BadLineEntry) -> BadLine<'a> {
        self.bad_lines += 1;
        self.lines_before += 1;
        self.position = entry.range.end + 1;
        BadLine {
            fault: entry.fault,
            bytes: &part.tape.input()[entry.range.clone()],
            line: self.lines_before,
            line_offset: self.part_offset + entry.range.start as u64,
        }
    }

    #[inline]
    pub(crate) fn pass_part(&mut self, part: &Part) {
        *self = Bookmark {
            part: self.part + 1,
            part_offset: self.part_offset + part.tape.input().len() as u64,
            lines_before: self.lines_before,
            ..Bookmark::default()
        };
    }
}

/// The lines of a parsed buffer: each a record, or a bad line after which iteration goes on.
/// Blank lines are left out.
#[derive(Clone)]
pub struct Records<'a> {
    parts: &'a [Part],
    count: LineCount,
    at: Bookmark,
}

impl<'a> Records<'a> {
    #[inline]
    pub(crate) fn new(parts: &'a [Part], count: LineCount, at: Bookmark) -> Self {
        Records { parts, count, at }
    }

    /// Numbers the lines as part of a larger input, in which the buffer starts with line `line` at
    /// byte `offset`. Call it before the first `next`.
    #[must_use]
    pub fn starting_at(self, line: u64, offset: u64) -> Self {
        Records { at: self.at.starting_at(line, offset), ..self }
    }

    /// The lines of the whole buffer.
    pub fn line_count(&self) -> LineCount {
        self.count
    }

    /// The position of the next line, from which [`Parser::resume`](crate::Parser::resume) continues.
    #[inline]
    pub fn bookmark(&self) -> Bookmark {
        self.at
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, BadLine<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let at = &mut self.at;
            let part = self.parts.get(at.part)?;
            if let Some(entry) = part.bad_lines.get(at.bad_lines).filter(|entry| entry.index == at.index) {
                return Some(Err(at.pass_bad_line(part, entry)));
            }
            let tape = &part.tape;
            if at.index >= tape.len() {
                at.pass_part(part);
                continue;
            }
            let input = tape.input();
            let first = tape.token(at.index);
            let is_blank = input.get(first.start()).is_none_or(|&byte| byte == b'\n');
            let newline = if is_blank { first } else { first.last_without_branch().next() };
            let (start, end) = (at.position, newline.start());
            at.index = newline.index() + 1;
            at.position = end + 1;
            at.lines_before += 1;
            if !is_blank {
                let (line, offset) = (at.lines_before, at.part_offset + start as u64);
                return Some(Ok(Record {
                    value: Value { token: first },
                    line,
                    offset,
                    start: start as u32,
                    end: end as u32,
                }));
            }
        }
    }
}
