//! Runs a filter on rows of fields, and chooses which fields are worth finding.

use crate::Runner;
use crate::tape::Input;
use jsonl_core::{Paths, Row};
use std::sync::Arc;

/// Parsing a line by itself costs about as much as this many more bytes would.
const PARSE_OVERHEAD: u64 = 200;
/// The buffers after which a scan that did not pay is tried again.
const RETRY_AFTER: u32 = 64;

/// What the scanner is asked for. Each takes longer than the one before, and leaves fewer lines to parse again.
#[derive(Clone, Copy, Default, PartialEq)]
enum Scan {
    /// The fields of a leading `select`.
    #[default]
    Predicate,
    Fields,
    Tape,
}

/// The scan of the last buffer, and how it has done.
#[derive(Default)]
pub(crate) struct RowState {
    scan: Scan,
    bytes: u64,
    parsed_again: u64,
    /// The first row was mostly fields, so a tape would have cost no more.
    is_dense: Option<bool>,
    buffers: u32,
}

impl Runner {
    /// The pointers to give [`Parser::parse_fields`](jsonl_core::Parser::parse_fields) for the next buffer, or
    /// None if whole records are the faster way. Ask for each buffer: the answer depends on the rows that
    /// [`run_row`](Self::run_row) has seen since the last call.
    pub fn fields(&mut self) -> Option<Arc<Paths>> {
        let pointers = self.filter.tape_plan()?.pointers()?;
        let last = &self.rows;
        let scan = match last.scan {
            _ if last.buffers == 0 => Scan::Predicate,
            Scan::Predicate if last.parsed_again > last.bytes / 8 => Scan::Fields,
            Scan::Fields if last.parsed_again > last.bytes / 4 || last.is_dense == Some(true) => Scan::Tape,
            scan => scan,
        };
        let scan = if scan == Scan::Predicate && pointers.predicate.is_none() { Scan::Fields } else { scan };
        self.rows = RowState { scan, buffers: (last.buffers + 1) % RETRY_AFTER, ..RowState::default() };
        match scan {
            Scan::Predicate => pointers.predicate.clone(),
            Scan::Fields => Some(pointers.all.clone()),
            Scan::Tape => None,
        }
    }

    /// Appends the results for a row of the pointers that the last call of [`fields`](Self::fields) gave.
    ///
    /// Returns false, with nothing appended, if the filter needs the whole record or fails, or if `out` is
    /// already longer than `max_len`. [`Row::parse`] then gives the record to run.
    #[inline(always)]
    pub fn run_row(&mut self, row: &Row<'_>, out: &mut Vec<u8>, max_len: usize) -> bool {
        self.rows.bytes += row.bytes().len() as u64;
        if self.filter.tape_plan().is_some_and(|plan| plan.rejects(row)) {
            self.tape_records += 1;
            return true;
        }
        self.evaluate_row(*row, out, max_len)
    }

    #[inline(never)]
    fn evaluate_row(&mut self, row: Row<'_>, out: &mut Vec<u8>, max_len: usize) -> bool {
        let field_bytes = || row.values().flatten().map(|value| value.raw().len()).sum::<usize>();
        self.rows.is_dense.get_or_insert_with(|| field_bytes() > row.bytes().len() / 2);
        let is_done =
            self.rows.scan == Scan::Fields && out.len() <= max_len && self.run_on_tape(Input::Row(&row), out);
        if !is_done {
            self.rows.parsed_again += row.bytes().len() as u64 + PARSE_OVERHEAD;
        }
        is_done
    }
}
