//! Finds the values at known paths on the scanner's masks, and puts only those on the tape.
//!
//! ```text
//! for each window:
//!     list the ends of its lines, which number the rows
//!     mark how deep each byte is                                          levels.rs
//!     for each step of the paths, parents first:                          search.rs
//!         hits   = the values after its key, or at its index,             keys.rs
//!                  in its parent's region
//!         region = the bytes directly inside those values
//!     put the hits that end a path on the tape, with all inside them
//!     for each hit: column[row] = its index on the tape
//! clear each cell that lies before its parent's
//! ```
//!
//! A later hit overwrites an earlier one, so the last of a repeated key wins. The final step drops
//! what was found inside an earlier value of a repeated parent.

mod keys;
mod levels;
mod plan;
mod rows;
mod search;

use crate::kernel::Word;
use crate::scan::{Checked, Ranks, TokenSink, Window};
use crate::tape::{Builder, Tape};
use crate::{Paths, Value};
use alloc::vec;
use alloc::vec::Vec;
pub(crate) use plan::Plan;
pub use rows::{Row, RowBatch, Rows};
pub(crate) use search::Search;

/// What was found in some lines. Each line that is not bad has a row, even a blank one.
#[derive(Default)]
pub(crate) struct Table {
    /// The offset of each row's LF.
    line_ends: Vec<u32>,
    blank_rows: Vec<u32>,
    /// For each row, 0, or one more than the index of a value on the tape. The first `width` columns
    /// are the pointers', and the others those of parents that no pointer ends at.
    columns: Vec<Vec<u32>>,
    width: usize,
}

impl Table {
    /// The bytes allocated for the table.
    pub fn capacity(&self) -> usize {
        let cells: usize = self.columns.iter().map(Vec::capacity).sum();
        (self.line_ends.capacity() + self.blank_rows.capacity() + cells) * size_of::<u32>()
    }

    fn clear(&mut self, paths: &Paths) {
        self.line_ends.clear();
        self.blank_rows.clear();
        self.width = paths.len();
        self.columns.resize_with(paths.plan().map_or(paths.len(), |plan| plan.columns), Vec::new);
        self.columns.iter_mut().for_each(Vec::clear);
    }

    /// Completes the columns after the scan.
    pub fn finish(&mut self, paths: &Paths, tape: &Tape) {
        let rows = self.line_ends.len();
        self.columns.iter_mut().for_each(|column| column.resize(rows, 0));
        let Some(plan) = paths.plan() else { return self.fetch_from_whole_tape(paths, tape) };
        for (parent, child) in plan.nested_columns() {
            let [parents, children] = self.columns.get_disjoint_mut([parent, child]).expect("a column each");
            for (parent, child) in parents.iter().zip(children) {
                *child = if *parent == 0 || *child < *parent { 0 } else { *child };
            }
        }
        for &(repeat, first) in paths.repeats() {
            let [repeat, first] = self.columns.get_disjoint_mut([repeat, first]).expect("a column each");
            repeat.copy_from_slice(first);
        }
    }

    fn fetch_from_whole_tape(&mut self, paths: &Paths, tape: &Tape) {
        let mut found = vec![None; paths.len()];
        let mut next = 0;
        for (row, &line_end) in self.line_ends.iter().enumerate() {
            let token = tape.token(next);
            if token.start() == line_end as usize {
                next += 1;
                continue;
            }
            paths.fetch(Value { token }, &mut found);
            for (column, value) in self.columns.iter_mut().zip(&found) {
                column[row] = value.map_or(0, |value| value.token.index() as u32 + 1);
            }
            next = token.last_without_branch().index() + 2;
        }
    }
}

/// Fills a table, and a tape for the values that it refers to.
pub(crate) struct TableBuilder<'a> {
    table: &'a mut Table,
    tape: Builder<'a>,
    /// Without a plan, the tape gets every token.
    plan: Option<&'a Plan>,
    search: &'a mut Search,
}

impl<'a> TableBuilder<'a> {
    pub fn new(table: &'a mut Table, tape: Builder<'a>, paths: &'a Paths, search: &'a mut Search) -> Self {
        table.clear(paths);
        let mut builder = TableBuilder { table, tape, plan: paths.plan(), search };
        builder.start_line();
        builder
    }

    pub fn rows(&self) -> usize {
        self.table.line_ends.len()
    }

    fn start_line(&mut self) {
        if let Some(plan) = self.plan {
            self.search.reset(plan);
        }
    }
}

impl TokenSink for TableBuilder<'_> {
    const NEEDS_TOKENS: bool = true;

    #[inline(always)]
    fn take<W: Word>(&mut self, window: &mut Window, checked: Checked<'_>) {
        let table = &mut *self.table;
        let rows = Ranks::new(&window.newlines, checked.lanes, table.line_ends.len());
        let count = window.newlines.list::<W>(checked.lanes, &mut window.offsets);
        table.line_ends.extend(window.offsets[..count].iter().map(|at| checked.offset as u32 + at));
        if checked.has_blanks {
            let count = window.blanks.list::<W>(checked.lanes, &mut window.offsets);
            table.blank_rows.extend(window.offsets[..count].iter().map(|&at| rows.of(&window.newlines, at)));
        }

        let first_token = self.tape.len();
        if let Some(plan) = self.plan {
            self.search.find::<W>(plan, window, checked);
            let cells = Ranks::new(&window.token_starts, checked.lanes, first_token + 1);
            for (column, hits) in self.search.hits(plan) {
                let column = &mut table.columns[column];
                column.resize(table.line_ends.len() + 1, 0);
                for &at in hits {
                    column[rows.of(&window.newlines, at) as usize] = cells.of(&window.token_starts, at);
                }
            }
        }
        self.tape.take::<W>(window, checked);
    }

    fn finish(&mut self, offset: usize, has_spaces: bool) {
        self.tape.finish(offset, has_spaces);
        let rows = self.rows();
        self.table.columns.iter_mut().for_each(|column| column.truncate(rows));
        self.start_line();
    }
}
