//! Writes the values that one step of the paths has in a window into its column.

use super::elements::Elements;
use super::keys::Key;
use crate::kernel::{Task, Word};
use crate::scan::{Checked, Mask, Ranks, WINDOW, Window, WordSet};
use crate::tape::Cells;

/// From a key, the loop for usual members reads the masks up to its value, and for a lane after that.
const LOOKAHEAD: usize = 72;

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

/// One step's column, and the window that it is filled from. Offsets are in the window.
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
                    self.cells.set_scalar(row, start, end, memchr::memchr(b'\\', text).is_some());
                }
                None => self.pending = Pending::End,
            },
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

/// Writes the value of each candidate in these lanes that has `key`.
pub(super) struct WriteMembers<'a, 'w> {
    pub writer: &'a mut CellWriter<'w>,
    pub key: &'a Key,
    pub candidates: &'a Mask,
    pub lanes: u64,
}

impl Task for WriteMembers<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<W: Word>(self) {
        let WriteMembers { writer, key, candidates, lanes } = self;
        let Checked { input, offset, .. } = writer.checked;
        let mut lanes = WordSet(lanes);
        let mut lane = 0;
        let mut bits = WordSet(0);
        loop {
            // Nearly all members take this loop, which keeps its values in registers by leaving for all else.
            let CellWriter { window, rows, end_lanes, .. } = *writer;
            let has_escapes = writer.checked.has_escapes;
            let limit = window.clean_len.min(WINDOW).saturating_sub(LOOKAHEAD);
            let mut cells = writer.cells.reborrow();
            let unusual = loop {
                if bits.0 == 0 {
                    let Some(next) = lanes.next() else { return };
                    lane = next;
                    bits = WordSet(candidates.lane(lane));
                }
                let Some(bit) = bits.next() else { continue };
                let at = lane * 64 + bit;
                if at >= limit {
                    break at;
                }
                let Some([mut first, second]) = key.usual_match(input, offset + at) else { break at };
                let mut start = at + 2;
                if first <= b' ' {
                    if first != b' ' || second <= b' ' {
                        break at;
                    }
                    first = second;
                    start += 1;
                }
                let row = rows.of(&window.newlines, at);
                if matches!(first, b'[' | b'{') {
                    writer.openers.insert(start);
                    writer.has_openers = true;
                    cells.set_start(row, offset + start);
                    continue;
                }
                let near = window.token_ends.marks_from(start);
                let end = match near {
                    0 => window.token_ends.next_mark_after(start, end_lanes),
                    _ => start + near.trailing_zeros() as usize,
                };
                if end >= WINDOW {
                    break at;
                }
                let is_escaped = has_escapes && window.escaped_string_ends.has(end - 1);
                cells.set_scalar(row, offset + start, offset + end, is_escaped);
            };
            if key.is_at(input, offset + unusual) {
                writer.write_next_token(unusual);
            }
        }
    }
}

/// Writes element `index` of each array.
pub(super) struct WriteElements<'a, 'w> {
    pub writer: &'a mut CellWriter<'w>,
    pub elements: &'a Elements,
    pub index: usize,
}

impl Task for WriteElements<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<W: Word>(self) {
        let WriteElements { writer, elements, index } = self;
        for at in elements.at(index, writer.window) {
            let row = writer.row(at);
            let start = writer.checked.offset + at;
            // The row may have a later value already: a member of a repeated parent.
            if start > writer.cells.start(row) {
                writer.write(row, at, writer.checked.input[start]);
            }
        }
    }
}
