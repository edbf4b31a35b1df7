//! Chosen fields of many records at once, as typed arrays.

use crate::boundary::{guard, required};
use crate::column::Column;
use crate::*;
use jsonl_pipeline::job::Cursor;
use jsonl_pipeline::{Error, ErrorKind, Paths, Pipeline, Result, Value};
use std::ffi::c_char;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};

/// A batch ends once its columns hold this much text, so that long strings cannot take unbounded memory.
const MOST_TEXT: usize = 16 << 20;
/// Few enough that their records are still in the nearest caches for the last column.
const MOST_ROWS_AT_ONCE: usize = 512;
static LAST_VERSION: AtomicU64 = AtomicU64::new(0);

/// A list of fields with their types, and the arrays that a read fills for them.
#[derive(Default)]
pub struct jsonl_columns {
    paths: jsonl_paths,
    columns: Vec<Column>,
    lines: Vec<u64>,
    /// Differs for each list of fields in the process, but for the empty one.
    version: u64,
    /// Halves the rows decoded at once so many times. What is decoded past a misfit is wasted, so it rises at one.
    backoff: u32,
}

impl jsonl_columns {
    pub(crate) fn width(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub(crate) fn paths(&self) -> &Paths {
        self.paths.prepared()
    }

    pub(crate) fn version(&self) -> u64 {
        self.version
    }

    /// Adds a row from a whole record, or nothing if a field does not fit. It breaks once the batch is full.
    #[inline(always)]
    pub(crate) fn push<'a>(
        &mut self,
        record: Value<'a>,
        line: u64,
        found: &mut [Option<Value<'a>>],
        max_rows: usize,
    ) -> Result<ControlFlow<()>> {
        self.paths.fetch(record, found);
        let misfit = self.append(line..line + 1, |index| std::iter::once(found[index]));
        misfit.map_or_else(|| Ok(self.room(max_rows)), |(_, error)| Err(error))
    }

    /// Adds the rows of the cursor's chunk. It breaks once the batch is full.
    pub(crate) fn extend(
        &mut self,
        cursor: &mut Cursor<'_>,
        pipeline: &mut Pipeline<'_>,
        max_rows: usize,
    ) -> Result<ControlFlow<()>> {
        while self.room(max_rows).is_continue() {
            let most = (MOST_ROWS_AT_ONCE >> self.backoff).min(max_rows - self.lines.len());
            let Some(batch) = cursor.next_rows(pipeline, most)? else { return Ok(ControlFlow::Continue(())) };
            let Some((row, error)) = self.append(batch.lines(), |index| batch.column(index)) else {
                self.backoff = self.backoff.saturating_sub(1);
                continue;
            };
            self.backoff = MOST_ROWS_AT_ONCE.ilog2();
            let refused = pipeline.refuse(&batch.row(row), error);
            cursor.put_back_rows(row + 1);
            refused?;
        }
        Ok(ControlFlow::Break(()))
    }

    /// Adds the rows of `lines` a column at a time, up to the first that does not fit. It returns that one.
    #[inline(always)]
    fn append<'a, C: ExactSizeIterator<Item = Option<Value<'a>>>>(
        &mut self,
        lines: Range<u64>,
        cells_of: impl Fn(usize) -> C,
    ) -> Option<(usize, Error)> {
        let mut fitting = (lines.end - lines.start) as usize;
        let mut misfit = None;
        for (index, column) in self.columns.iter_mut().enumerate() {
            if let Err((row, error)) = column.extend(cells_of(index).take(fitting)) {
                fitting = row;
                misfit = Some((index, error));
            }
        }
        self.lines.extend(lines.start..lines.start + fitting as u64);
        let (index, error) = misfit?;
        self.truncate(self.lines.len());
        Some((fitting, Error::data(ErrorKind::Type, format!("{}: {error}", self.paths.pointer(index)))))
    }

    fn room(&self, max_rows: usize) -> ControlFlow<()> {
        let text: usize = self.columns.iter().map(Column::text_len).sum();
        if self.lines.len() < max_rows && text < MOST_TEXT {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn truncate(&mut self, rows: usize) {
        self.lines.truncate(rows);
        self.columns.iter_mut().for_each(|column| column.truncate(rows));
    }

    fn update_views(&mut self) {
        self.columns.iter_mut().for_each(Column::update_view);
    }
}

/// An empty list.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_columns_new() -> Box<jsonl_columns> {
    Box::default()
}

/// Frees columns.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_columns_free(columns: Option<Box<jsonl_columns>>) {
    drop(columns);
}

/// Adds a column for the field at a JSON Pointer, as in `jsonl_paths_add`. It empties the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_columns_add(
    columns: Option<&mut jsonl_columns>,
    pointer: *const c_char,
    holds: jsonl_column_type,
) -> jsonl_status {
    guard(|| {
        let columns = required(columns.filter(|_| (JSONL_COLUMN_BOOL..=JSONL_COLUMN_RAW).contains(&holds)))?;
        // SAFETY: the header asks for text that ends with NUL.
        unsafe { columns.paths.add(pointer) }?;
        columns.columns.push(Column::new(holds));
        columns.version = LAST_VERSION.fetch_add(1, Ordering::Relaxed) + 1;
        columns.truncate(0);
        columns.update_views();
        Ok(())
    })
}

/// Column `index`, from 0, or NULL if there is none. It and its arrays last until `columns` is next read
/// into, added to or freed.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_columns_get(columns: Option<&jsonl_columns>, index: usize) -> *const jsonl_column {
    let view = columns.and_then(|columns| columns.columns.get(index)?.view());
    view.map_or(std::ptr::null(), std::ptr::from_ref)
}

/// The line of each row. The array lasts as long as those of the columns.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_columns_lines(columns: Option<&jsonl_columns>) -> *const u64 {
    columns.map_or(std::ptr::null(), |columns| columns.lines.as_ptr())
}

/// Reads from 1 to `max_rows` records into `columns`, instead of what they held. A field that has another
/// type or does not fit makes its record a bad line, of kind "type". A batch ends early when more would mean
/// waiting, after 16 MiB of text, and before an error, which the next read gives. Results are otherwise those
/// of `jsonl_reader_next`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_next_columns(
    reader: Option<&mut jsonl_reader>,
    columns: Option<&mut jsonl_columns>,
    max_rows: usize,
    rows: Option<&mut usize>,
) -> jsonl_status {
    guard(|| {
        let reader = required(reader)?;
        let columns = required(columns)?;
        let rows = required(rows)?;
        if max_rows == 0 {
            return Err(JSONL_ERROR_ARGUMENT);
        }
        columns.truncate(0);
        let result = reader.lines.fill_columns(columns, max_rows);
        columns.update_views();
        result.map(|()| *rows = columns.lines.len())
    })
}
