//! Writes the values that one step of the paths has in a window into its column.

use super::keys::{Key, Member};
use crate::scan::{Checked, Mask, Ranks, WINDOW, Window, WordSet};
use crate::tape::Cells;

/// What the last window left for this one to find.
#[derive(Clone, Copy, Default)]
pub(super) enum Pending {
    #[default]
    Nothing,
    /// The value after a key.
    Start,
    /// The end of a scalar.
    End,
}

/// Offsets are in the window.
pub(super) struct CellWriter<'a> {
    pub cells: Cells<'a>,
    pub window: &'a Window,
    pub checked: Checked<'a>,
    pub rows: &'a Ranks,
    /// The marked lanes of the window's `token_ends`.
    pub end_lanes: u64,
    /// Takes the values that are containers.
    pub openers: &'a mut Mask,
    pub has_openers: bool,
    pub pending: Pending,
}

impl CellWriter<'_> {
    /// Completes what the last window left, which is in this one's first row.
    #[inline(always)]
    pub fn resume(&mut self) {
        match core::mem::take(&mut self.pending) {
            Pending::Nothing => {}
            Pending::Start => self.write_next_token(0),
            Pending::End => match self.window.token_ends.next_mark(0, self.checked.lanes) {
                Some(end) => {
                    let row = self.row(0);
                    let (start, end) = (self.cells.start(row), self.checked.offset + end);
                    let text = &self.checked.input[start..end];
                    self.cells.set_scalar(
                        row,
                        start,
                        end,
                        text[0] == b'"' && memchr::memchr(b'\\', text).is_some(),
                    );
                }
                None => self.pending = Pending::End,
            },
        }
    }

    /// Writes the value of each candidate in these lanes that has `key`.
    #[inline(always)]
    pub fn write_members(&mut self, key: &Key, candidates: &Mask, lanes: u64) {
        let Checked { input, offset, .. } = self.checked;
        let clean_len = self.window.clean_len;
        for lane in WordSet(lanes) {
            for bit in WordSet(candidates.lane(lane)) {
                let at = lane * 64 + bit;
                match key.confirm(input, offset + at) {
                    Member::Usual(distance, first) if at + distance < clean_len => {
                        self.write(self.row(at), at + distance, first);
                    }
                    Member::Usual(..) | Member::Spaced => self.write_next_token(at),
                    Member::OtherKey => {}
                }
            }
        }
    }

    /// Writes the value at `at`, unless its row has a later one: a member of a repeated parent.
    #[inline(always)]
    pub fn write_element(&mut self, at: usize) {
        let row = self.row(at);
        let start = self.checked.offset + at;
        if start > self.cells.start(row) {
            self.write(row, at, self.checked.input[start]);
        }
    }

    #[inline(always)]
    fn row(&self, at: usize) -> usize {
        self.rows.of(&self.window.newlines, at)
    }

    #[inline(always)]
    fn write_next_token(&mut self, from: usize) {
        match self.window.token_starts.next_mark(from, self.checked.lanes) {
            Some(at) => self.write(self.row(at), at, self.checked.input[self.checked.offset + at]),
            None => self.pending = Pending::Start,
        }
    }

    #[inline(always)]
    fn write(&mut self, row: usize, at: usize, first_byte: u8) {
        let offset = self.checked.offset;
        if matches!(first_byte, b'[' | b'{') {
            self.openers.insert(at);
            self.has_openers = true;
            return self.cells.set_start(row, offset + at);
        }
        let end = self.window.token_ends.next_mark_after(at, self.end_lanes);
        if end >= WINDOW {
            self.pending = Pending::End;
            return self.cells.set_start(row, offset + at);
        }
        let is_escaped = self.checked.has_escapes && self.window.escaped_string_ends.has(end - 1);
        self.cells.set_scalar(row, offset + at, offset + end, is_escaped);
    }
}
