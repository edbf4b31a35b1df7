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

/// The position of a [`Records`], without its borrow. [`Parser::resume`](crate::Parser::resume) takes it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bookmark {
    part: usize,
    token: usize,
    bad_lines: usize,
    /// The start of the next line within the part.
    position: usize,
    part_offset: u64,
    lines_before: u64,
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
    pub(crate) fn new(parts: &'a [Part], count: LineCount) -> Self {
        Records { parts, count, at: Bookmark::default() }
    }

    #[inline]
    pub(crate) fn at(self, at: Bookmark) -> Self {
        Records { at, ..self }
    }

    /// Numbers the lines as part of a larger input, in which the buffer starts with line `line` at
    /// byte `offset`. Call it before the first `next`.
    #[must_use]
    pub fn starting_at(mut self, line: u64, offset: u64) -> Self {
        self.at.lines_before = line.saturating_sub(1);
        self.at.part_offset = offset;
        self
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

    fn bad_line(&mut self, input: &'a [u8], entry: &BadLineEntry) -> BadLine<'a> {
        let at = &mut self.at;
        at.bad_lines += 1;
        at.lines_before += 1;
        at.position = entry.range.end + 1;
        let line_offset = at.part_offset + entry.range.start as u64;
        BadLine { fault: entry.fault, bytes: &input[entry.range.clone()], line: at.lines_before, line_offset }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, BadLine<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Part { tape, bad_lines } = self.parts.get(self.at.part)?;
            let input = tape.input();
            if let Some(entry) = bad_lines.get(self.at.bad_lines).filter(|entry| entry.token == self.at.token)
            {
                return Some(Err(self.bad_line(input, entry)));
            }
            let at = &mut self.at;
            if at.token >= tape.len() {
                let part_offset = at.part_offset + input.len() as u64;
                *at = Bookmark {
                    part: at.part + 1,
                    part_offset,
                    lines_before: at.lines_before,
                    ..Bookmark::default()
                };
                continue;
            }
            let first = tape.token(at.token);
            let is_blank = input.get(first.start()).is_none_or(|&byte| byte == b'\n');
            let newline = if is_blank { first } else { first.last_without_branch().next() };
            let (start, end) = (at.position, newline.start());
            at.token = newline.index() + 1;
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
