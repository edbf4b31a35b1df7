//! Finds the value of each column in a record.

use super::columns::{Columns, SCALAR_KEY};
use jsonl_pipeline::{Elements, Kind, Members, Value};
use std::ops::Range;

/// A column, and its value.
pub(super) type Cell<'a> = (usize, Value<'a>);

/// The column of a cell that a repeated key has replaced.
const REPLACED: usize = usize::MAX;

/// An object or array whose contents are being visited.
struct Level<'a> {
    node: usize,
    first_cell: usize,
    members: Members<'a>,
    elements: std::iter::Enumerate<Elements<'a>>,
}

pub(super) struct Flattener<'a, 'c> {
    columns: &'c Columns,
    cells: Vec<Cell<'a>>,
    above: Vec<Level<'a>>,
    /// For each node, the last record that had it, and the cells that it gave.
    visits: Vec<(usize, Range<usize>)>,
    record: usize,
    scratch: String,
}

impl<'a, 'c> Flattener<'a, 'c> {
    pub fn new(columns: &'c Columns) -> Self {
        Flattener {
            columns,
            cells: Vec::new(),
            above: Vec::new(),
            visits: Vec::new(),
            record: 0,
            scratch: String::new(),
        }
    }

    /// The record's cells in the order of their columns, or none if a value has no column to go to.
    #[inline]
    pub fn cells(&mut self, record: Value<'a>) -> Option<&[Cell<'a>]> {
        // Keys that come in the order of their nodes cannot be repeats, which saves the books on them.
        if !self.walk::<false>(record)? {
            self.visits.resize(self.columns.nodes.len(), (0, 0..0));
            self.record += 1;
            self.walk::<true>(record)?;
            self.cells.retain(|cell| cell.0 != REPLACED);
        }
        if !self.cells.is_sorted_by_key(|cell| cell.0) {
            self.cells.sort_unstable_by_key(|cell| cell.0);
        }
        Some(&self.cells)
    }

    fn level(&self, node: usize, first_cell: usize, value: Value<'a>) -> Level<'a> {
        Level { node, first_cell, members: value.members(), elements: value.elements().enumerate() }
    }

    /// Collects the cells. Unless `IN_ANY_ORDER`, it gives up with false at a key that is out of order.
    #[inline(always)]
    fn walk<const IN_ANY_ORDER: bool>(&mut self, record: Value<'a>) -> Option<bool> {
        let columns = self.columns;
        self.cells.clear();
        self.above.clear();
        let mut level = self.level(columns.root(record.kind()), 0, record);
        let mut previous = 0;
        let mut scalar = Some(record).filter(|record| !matches!(record.kind(), Kind::Object | Kind::Array));
        loop {
            let (found, value) = if let Some((key, value)) = level.members.next() {
                (columns.find(level.node, previous, key.decode_in(&mut self.scratch)), value)
            } else if let Some((index, value)) = level.elements.next() {
                (columns.find(level.node, previous, itoa::Buffer::new().format(index)), value)
            } else if let Some(value) = scalar.take() {
                (columns.find(level.node, previous, SCALAR_KEY), value)
            } else if let Some(outer) = self.above.pop() {
                if IN_ANY_ORDER {
                    self.visits[level.node].1 = level.first_cell..self.cells.len();
                }
                level = outer;
                continue;
            } else {
                return Some(true);
            };
            let Some(index) = found else { if columns.is_chosen { continue } else { return None } };
            let first_cell = self.cells.len();
            if IN_ANY_ORDER {
                self.replace_earlier(index);
            } else if index <= previous {
                return Some(false);
            }
            previous = index;
            let node = &columns.nodes[index];
            let kind = value.kind();
            let is_nested = kind == Kind::Object && !value.is_empty() && record.kind() == Kind::Object;
            match node.column {
                Some(column) if columns.is_chosen || !is_nested => self.cells.push((column, value)),
                _ if columns.is_chosen || matches!(kind, Kind::Null | Kind::Object) => {}
                _ => return None,
            }
            if is_nested || (columns.is_chosen && node.has_children()) {
                let inner = self.level(index, first_cell, value);
                self.above.push(std::mem::replace(&mut level, inner));
            } else if IN_ANY_ORDER {
                self.visits[index].1 = first_cell..self.cells.len();
            }
        }
    }

    /// Of a repeated key the last counts, so all that an earlier one gave is dropped.
    fn replace_earlier(&mut self, node: usize) {
        let (record, cells) = std::mem::replace(&mut self.visits[node], (self.record, 0..0));
        if record == self.record {
            self.cells[cells].iter_mut().for_each(|cell| cell.0 = REPLACED);
        }
    }
}
