//! The fields found in a buffer, read by row or by column.

use crate::parser::Part;
use crate::tape::Column;
use crate::{BadLine, Bookmark, LineCount, Parser, Record, Value};
use core::fmt;
use core::ops::Range;

/// The lines of a buffer, from [`Parser::parse_fields`]: each a row of fields, or a bad line after
/// which iteration goes on. Blank lines are left out.
#[derive(Clone)]
pub struct Rows<'a> {
    parts: &'a [Part],
    count: LineCount,
    at: Bookmark,
}

impl<'a> Rows<'a> {
    #[inline]
    pub(crate) fn new(parts: &'a [Part], count: LineCount, at: Bookmark) -> Self {
        Rows { parts, count, at }
    }

    /// Numbers the lines as part of a larger input, in which the buffer starts with line `line` at
    /// byte `offset`. Call it before reading any.
    #[must_use]
    pub fn starting_at(self, line: u64, offset: u64) -> Self {
        Rows { at: self.at.starting_at(line, offset), ..self }
    }

    /// The lines of the whole buffer.
    pub fn line_count(&self) -> LineCount {
        self.count
    }

    /// The position of the next line, from which [`Parser::resume_fields`] continues.
    #[inline]
    pub fn bookmark(&self) -> Bookmark {
        self.at
    }

    /// The next bad line, or the rows of the next lines up to a bad or blank one: at least one, and
    /// otherwise at most `max_rows`. Reading them a column at a time is faster than row by row.
    ///
    /// ```
    /// use jsonl_core::{Parser, Paths};
    ///
    /// let paths = Paths::new(["/n"]).unwrap();
    /// let mut parser = Parser::new();
    /// let mut rows = parser.parse_fields(b"{\"n\":1}\n{}\n{\"n\":3}\n", &paths);
    /// let batch = rows.next_batch(1024).unwrap().unwrap();
    /// let numbers: Vec<_> = batch.column(0).map(|value| value?.as_i64().ok()).collect();
    /// assert_eq!(numbers, [Some(1), None, Some(3)]);
    /// ```
    #[inline(always)]
    pub fn next_batch(&mut self, max_rows: usize) -> Option<Result<RowBatch<'a>, BadLine<'a>>> {
        let at = &mut self.at;
        loop {
            let part = self.parts.get(at.part)?;
            let line_ends = &part.table.line_ends;
            let next_bad = part.bad_lines.get(at.bad_lines);
            if let Some(entry) = next_bad.filter(|entry| entry.index == at.index) {
                return Some(Err(at.pass_bad_line(part, entry)));
            }
            if at.index >= line_ends.len() {
                at.pass_part(part);
                continue;
            }
            let next_blank = part.table.blank_rows.get(at.blank_rows).map_or(usize::MAX, |&row| row as usize);
            let is_blank = next_blank == at.index;
            let available = next_bad.map_or(line_ends.len(), |entry| entry.index).min(next_blank) - at.index;
            let len = available.min(max_rows).max(1);
            let batch = RowBatch {
                part,
                first: at.index,
                len,
                line: at.lines_before + 1,
                part_offset: at.part_offset,
                start: at.position,
            };
            at.index += len;
            at.lines_before += len as u64;
            at.position = line_ends[at.index - 1] as usize + 1;
            if !is_blank {
                return Some(Ok(batch));
            }
            at.blank_rows += 1;
        }
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, BadLine<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_batch(1)?.map(|batch| batch.row(0)))
    }
}

/// The rows of consecutive lines, from [`Rows::next_batch`].
#[derive(Clone, Copy)]
pub struct RowBatch<'a> {
    part: &'a Part,
    first: usize,
    len: usize,
    line: u64,
    part_offset: u64,
    /// The start of the first line within the part.
    start: usize,
}

impl<'a> RowBatch<'a> {
    /// The number of rows.
    #[inline]
    #[allow(clippy::len_without_is_empty, reason = "a batch is never empty")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The physical line numbers of the rows.
    #[inline]
    pub fn lines(&self) -> Range<u64> {
        self.line..self.line + self.len as u64
    }

    /// For each row, the value at pointer number `pointer`, if it has one.
    ///
    /// # Panics
    /// If there is no such pointer.
    #[inline]
    pub fn column(&self, pointer: usize) -> impl ExactSizeIterator<Item = Option<Value<'a>>> + use<'a> {
        self.part.values(&self.part.columns()[pointer], self.first..self.first + self.len)
    }

    /// A row, from 0.
    ///
    /// # Panics
    /// If `index` is not below [`RowBatch::len`].
    #[inline]
    pub fn row(&self, index: usize) -> Row<'a> {
        assert!(index < self.len, "the batch has no such row");
        let row = self.first + index;
        let start = if index == 0 { self.start } else { self.part.table.line_ends[row - 1] as usize + 1 };
        Row { part: self.part, row, line: self.line + index as u64, part_offset: self.part_offset, start }
    }
}

impl fmt::Debug for RowBatch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..self.len).map(|index| self.row(index))).finish()
    }
}

/// A valid line: its place, and its values at the pointers that were asked for.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    part: &'a Part,
    row: usize,
    line: u64,
    part_offset: u64,
    start: usize,
}

impl<'a> Row<'a> {
    /// What [`Value::pointer`] gives for pointer number `pointer`.
    ///
    /// # Panics
    /// If there is no such pointer.
    #[inline]
    pub fn get(&self, pointer: usize) -> Option<Value<'a>> {
        self.part.value(&self.part.columns()[pointer], self.row)
    }

    /// The value at each pointer, in their order.
    #[inline]
    pub fn values(&self) -> impl ExactSizeIterator<Item = Option<Value<'a>>> + use<'a> {
        let Row { part, row, .. } = *self;
        part.columns().iter().map(move |column| part.value(column, row))
    }

    /// The physical line number, from 1.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The byte offset of the line's start in the input, from 0.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.part_offset.wrapping_add(self.start as u64)
    }

    /// As [`Record::placed_at`].
    #[must_use]
    #[inline]
    pub fn placed_at(self, line: u64, offset: u64) -> Self {
        Row { line, part_offset: offset.wrapping_sub(self.start as u64), ..self }
    }

    /// The line as it was, without its LF.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        &self.part.tape.input()[self.start..self.part.table.line_ends[self.row] as usize]
    }

    /// The whole record, with this line number and offset, on the tape of another parser.
    /// It fails only if that parser's options are stricter.
    pub fn parse<'b>(&self, parser: &'b mut Parser) -> Result<Record<'b>, BadLine<'b>>
    where
        'a: 'b,
    {
        let mut records = parser.parse_line(self.bytes()).starting_at(self.line, self.offset());
        records.next().expect("a row's line is not blank")
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Row({}: ", self.line)?;
        f.debug_list().entries(self.values()).finish()?;
        f.write_str(")")
    }
}

impl Part {
    /// The columns of the pointers.
    #[inline(always)]
    fn columns(&self) -> &[Column] {
        &self.table.columns[..self.table.width]
    }

    #[inline(always)]
    fn values<'a>(
        &'a self,
        column: &'a Column,
        rows: Range<usize>,
    ) -> impl ExactSizeIterator<Item = Option<Value<'a>>> {
        column.values(rows, &self.tape).map(|token| token.map(|token| Value { token }))
    }

    #[inline(always)]
    fn value<'a>(&'a self, column: &'a Column, row: usize) -> Option<Value<'a>> {
        self.values(column, row..row + 1).next().flatten()
    }
}
