//! A parsed row: the places of its cells in the text.

use super::dialect::Dialect;
use std::borrow::Cow;
use std::ops::Range;

/// A cell without its quotes. No row is as long as 4 GiB.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    start: u32,
    end: u32,
    pub is_quoted: bool,
}

impl Cell {
    /// `range` includes any quotes.
    #[inline(always)]
    pub fn new(range: Range<usize>, is_quoted: bool) -> Self {
        let quote_len = u32::from(is_quoted);
        Cell { start: range.start as u32 + quote_len, end: range.end as u32 - quote_len, is_quoted }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub dialect: &'a Dialect,
    /// It starts with the row, and may go on past it.
    pub text: &'a [u8],
    pub cells: &'a [Cell],
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell past the row's end is empty.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> Cell {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// With its doubled quotes and its escapes.
    #[inline(always)]
    pub fn raw(&self, cell: Cell) -> &'a [u8] {
        &self.text[cell.range()]
    }

    pub fn decoded(&self, cell: Cell) -> Cow<'a, [u8]> {
        self.dialect.decode(self.raw(cell), cell.is_quoted)
    }

    pub fn string(&self, cell: Cell) -> String {
        String::from_utf8_lossy(&self.decoded(cell)).into_owned()
    }

    /// The number of cells up to the last that is not blank.
    #[inline(always)]
    pub fn filled_width(&self) -> usize {
        let is_filled = |&cell: &Cell| !self.raw(cell).trim_ascii_start().is_empty();
        self.cells.iter().rposition(is_filled).map_or(0, |last| last + 1)
    }
}
