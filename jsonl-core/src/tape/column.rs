//! The values that one pointer has in many lines.

use super::{ESCAPED, LINK, Tape, Token};
use crate::Kernel;

/// Rows are added this many at a time.
const GROWTH: usize = 1024;

/// A tape with one entry for each row, which starts at 0 if the row has no value.
///
/// The entry of a scalar is its token. Any other holds, instead of its end, the index of the value on the
/// tape of the lines. Like that tape's, the entries must be right for the values to be safe to read.
pub(crate) struct Column(Tape);

impl Column {
    pub fn new(kernel: Kernel) -> Self {
        Column(Tape::new(kernel))
    }

    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    /// Removes all rows, for another input.
    pub fn reset(&mut self, input: &[u8]) {
        self.0.input = input;
        self.0.starts.clear();
    }

    /// The first `rows` entries. New ones have no value.
    #[inline(always)]
    pub fn cells(&mut self, rows: usize) -> Cells<'_> {
        let Tape { starts, ends, len, .. } = &mut self.0;
        if starts.len() < rows {
            starts.resize(rows + rows.min(GROWTH), 0);
            ends.resize(ends.len().max(starts.len()), 0);
        }
        *len = rows;
        Cells { starts: &mut starts[..rows], ends: &mut ends[..rows] }
    }

    /// The values of some rows. `lines` is the tape of the same input.
    #[inline(always)]
    pub fn values<'a>(
        &'a self,
        rows: core::ops::Range<usize>,
        lines: &'a Tape,
    ) -> impl ExactSizeIterator<Item = Option<Token<'a>>> {
        assert!(rows.end <= self.0.len);
        rows.map(move |index| {
            let token = Token { tape: &self.0, index };
            match token.tagged_start() {
                0 => None,
                _ if token.is_opener() => Some(lines.token((token.tagged_end() & !LINK) as usize)),
                _ => Some(token),
            }
        })
    }
}

/// The entries of a column. Offsets are in the input.
pub(crate) struct Cells<'a> {
    starts: &'a mut [u32],
    ends: &'a mut [u32],
}

impl Cells<'_> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> Cells<'_> {
        Cells { ends: &mut self.ends[..self.starts.len()], starts: self.starts }
    }

    #[inline(always)]
    pub fn start(&self, row: usize) -> usize {
        (self.starts[row] & !ESCAPED) as usize
    }

    /// Begins a row's value, or removes it with 0. `set_scalar` or `set_token` completes it.
    #[inline(always)]
    pub fn set_start(&mut self, row: usize, start: usize) {
        self.starts[row] = start as u32;
    }

    #[inline(always)]
    pub fn set_scalar(&mut self, row: usize, start: usize, end: usize, is_escaped: bool) {
        self.starts[row] = start as u32 | (u32::from(is_escaped) * ESCAPED);
        self.ends[row] = end as u32;
    }

    /// Says where the row's value is on the tape of the lines.
    #[inline(always)]
    pub fn set_token(&mut self, row: usize, index: usize) {
        self.ends[row] = LINK | index as u32;
    }

    /// Removes each value that does not start after that of the same row in `parents`.
    pub fn keep_inside(&mut self, parents: &Cells<'_>) {
        for (start, parent) in self.starts.iter_mut().zip(&*parents.starts) {
            let is_inside = *parent != 0 && *start & !ESCAPED > *parent & !ESCAPED;
            *start = if is_inside { *start } else { 0 };
        }
    }

    pub fn copy_from(&mut self, other: &Cells<'_>) {
        self.starts.copy_from_slice(other.starts);
        self.ends.copy_from_slice(other.ends);
    }
}
