//! Finds the values at known paths on the scanner's masks, without a tape of the lines.
//!
//! ```text
//! for each window:
//!     list the ends of its lines, which number the rows
//!     mark how deep each byte is                                          levels.rs
//!     for each step of the paths, parents first:                          search.rs
//!         for each value in its parent's region that has
//!                 its key or its index:                                   keys.rs, elements.rs
//!             column[row] = the value's start and end                     cells.rs
//!         region = the bytes directly inside those values
//!     put only the containers that a path ends at on the tape
//! remove each value that lies before its parent's
//! ```
//!
//! A later value overwrites an earlier one, so the last of a repeated key wins. The final step removes
//! what was found inside an earlier value of a repeated parent.

mod cells;
mod elements;
mod keys;
mod levels;
mod plan;
mod rows;
mod search;

use crate::kernel::Word;
use crate::scan::{Checked, TokenSink, Window};
use crate::tape::{Builder, Cells, Column, Tape};
use crate::{Kernel, Paths, Value};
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
    /// The first `width` columns are the pointers', and the others those of parents that none ends at.
    columns: Vec<Column>,
    width: usize,
}

impl Table {
    /// The bytes allocated for the table.
    pub fn capacity(&self) -> usize {
        let columns: usize = self.columns.iter().map(Column::capacity).sum();
        columns + (self.line_ends.capacity() + self.blank_rows.capacity()) * size_of::<u32>()
    }

    /// Empties the table for `input`.
    pub fn reset(&mut self, input: &[u8], paths: &Paths, kernel: Kernel) {
        self.line_ends.clear();
        self.blank_rows.clear();
        self.width = paths.len();
        self.columns
            .resize_with(paths.plan().map_or(paths.len(), |plan| plan.columns), || Column::new(kernel));
        self.columns.iter_mut().for_each(|column| column.reset(input));
    }

    /// Completes the columns after the scan.
    pub fn finish(&mut self, paths: &Paths, tape: &Tape) {
        let rows = self.line_ends.len();
        let mut columns: Vec<Cells<'_>> = self.columns.iter_mut().map(|column| column.cells(rows)).collect();
        let Some(plan) = paths.plan() else {
            return fetch_from_whole_tape(paths, tape, &self.line_ends, &mut columns);
        };
        for (parent, child) in plan.nested_columns() {
            let [parent, child] = columns.get_disjoint_mut([parent, child]).expect("each has a column");
            child.keep_inside(parent);
        }
        for &(repeat, first) in paths.repeats() {
            let [repeat, first] = columns.get_disjoint_mut([repeat, first]).expect("each has a column");
            repeat.copy_from(first);
        }
    }
}

fn fetch_from_whole_tape(paths: &Paths, tape: &Tape, line_ends: &[u32], columns: &mut [Cells<'_>]) {
    let mut found = vec![None; paths.len()];
    let mut next = 0;
    for (row, &line_end) in line_ends.iter().enumerate() {
        let token = tape.token(next);
        if token.start() == line_end as usize {
            next += 1;
            continue;
        }
        paths.fetch(Value { token }, &mut found);
        for (cells, value) in columns.iter_mut().zip(&found) {
            if let Some(value) = value {
                // Any start but 0 says that there is a value.
                cells.set_start(row, 1);
                cells.set_token(row, value.token.index());
            }
        }
        next = token.last_without_branch().index() + 2;
    }
}

/// Fills a table, and a tape for the containers that it refers to.
pub(crate) struct TableBuilder<'a> {
    table: &'a mut Table,
    tape: Builder<'a>,
    /// Without a plan, the tape gets every token.
    plan: Option<&'a Plan>,
    search: &'a mut Search,
}

impl<'a> TableBuilder<'a> {
    pub fn new(table: &'a mut Table, tape: Builder<'a>, paths: &'a Paths, search: &'a mut Search) -> Self {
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
        let Table { line_ends, blank_rows, columns, .. } = &mut *self.table;
        let search = &mut *self.search;
        // The line that the window leaves unfinished has a row too.
        let rows = search.rows.count(&window.newlines, checked.lanes, line_ends.len()) + 1;
        let count = window.newlines.list::<W>(checked.lanes, &mut window.offsets);
        line_ends.extend(window.offsets[..count].iter().map(|at| checked.offset as u32 + at));
        if checked.has_blanks {
            let count = window.blanks.list::<W>(checked.lanes, &mut window.offsets);
            let blanks = window.offsets[..count].iter();
            blank_rows.extend(blanks.map(|&at| search.rows.of(&window.newlines, at as usize) as u32));
        }
        if let Some(plan) = self.plan {
            if columns.is_empty() || !search.find::<W>(plan, (columns, rows), window, checked) {
                return;
            }
            search.select_tokens::<W>(plan, (columns, rows), self.tape.len(), window, checked);
        }
        self.tape.take::<W>(window, checked);
    }

    fn finish(&mut self, offset: usize, has_spaces: bool) {
        self.tape.finish(offset, has_spaces);
        let unfinished = self.rows();
        for column in &mut self.table.columns {
            column.cells(unfinished + 1).set_start(unfinished, 0);
        }
        self.start_line();
    }
}
