//! Chosen fields of many records at once, as typed arrays.

use crate::boundary::{guard, required};
use crate::{JSONL_ERROR_ARGUMENT, jsonl_paths, jsonl_reader, jsonl_status};
use jsonl_pipeline::{Error, ErrorKind, Result, Value, ValueError};
use std::ffi::{c_char, c_void};
use std::ops::ControlFlow;

/// A batch ends once its columns hold this much text, so that long strings cannot take unbounded memory.
const MOST_TEXT: usize = 16 << 20;

/// What a column holds.
pub type jsonl_column_type = u32;

/// `values` holds a `bool` for each row.
pub const JSONL_COLUMN_BOOL: jsonl_column_type = 1;
/// `values` holds an `int64_t` for each row.
pub const JSONL_COLUMN_INT64: jsonl_column_type = 2;
/// `values` holds a `uint64_t` for each row.
pub const JSONL_COLUMN_UINT64: jsonl_column_type = 3;
/// `values` holds a `double` for each row.
pub const JSONL_COLUMN_DOUBLE: jsonl_column_type = 4;
/// `values` holds decoded strings, end to end, which `offsets` delimits.
pub const JSONL_COLUMN_STRING: jsonl_column_type = 5;
/// As a string column, of the JSON text of values of any type.
pub const JSONL_COLUMN_RAW: jsonl_column_type = 6;

/// One field of a batch of records. Later versions may add fields at the end.
#[repr(C)]
pub struct jsonl_column {
    /// The number of rows.
    pub rows: usize,
    /// For each row, false if the field is missing or `null`. Its value is then zero or empty.
    pub valid: *const bool,
    /// The values, as the column's type says.
    pub values: *const c_void,
    /// For text, `rows + 1` offsets: row `i` is `values` from `offsets[i]` up to `offsets[i + 1]`. Else NULL.
    pub offsets: *const u64,
}

/// A list of fields with their types, and the arrays that a read fills for them.
#[derive(Default)]
pub struct jsonl_columns {
    paths: jsonl_paths,
    columns: Vec<Column>,
    lines: Vec<u64>,
}

#[derive(Default)]
struct Column {
    holds: jsonl_column_type,
    valid: Vec<bool>,
    flags: Vec<bool>,
    /// The bits of numbers, or the offsets of text.
    words: Vec<u64>,
    text: String,
    view: Option<jsonl_column>,
}

impl Column {
    fn is_text(&self) -> bool {
        matches!(self.holds, JSONL_COLUMN_STRING | JSONL_COLUMN_RAW)
    }

    #[inline(always)]
    fn push(&mut self, value: Option<Value<'_>>) -> Result<(), ValueError> {
        let value = value.filter(|value| !value.is_null());
        match self.holds {
            JSONL_COLUMN_BOOL => self.flags.push(value.map_or(Ok(false), Value::as_bool)?),
            JSONL_COLUMN_INT64 => self.words.push(value.map_or(Ok(0), Value::as_i64)?.cast_unsigned()),
            JSONL_COLUMN_UINT64 => self.words.push(value.map_or(Ok(0), Value::as_u64)?),
            JSONL_COLUMN_DOUBLE => self.words.push(value.map_or(Ok(0.0), Value::as_f64)?.to_bits()),
            _ => {
                match value {
                    Some(value) if self.holds == JSONL_COLUMN_RAW => self.text.push_str(value.raw()),
                    Some(value) => {
                        let text = value.as_text()?;
                        match text.as_plain() {
                            Some(plain) => self.text.push_str(plain),
                            None => text.append_to(&mut self.text),
                        }
                    }
                    None => {}
                }
                self.words.push(self.text.len() as u64);
            }
        }
        self.valid.push(value.is_some());
        Ok(())
    }

    fn truncate(&mut self, rows: usize) {
        self.valid.truncate(rows);
        self.flags.truncate(rows);
        if self.is_text() {
            self.words.resize(rows + 1, 0);
            self.text.truncate(self.words[rows] as usize);
        } else {
            self.words.truncate(rows);
        }
    }

    fn update_view(&mut self) {
        let (values, offsets) = match self.holds {
            JSONL_COLUMN_BOOL => (self.flags.as_ptr().cast(), std::ptr::null()),
            _ if self.is_text() => (self.text.as_ptr().cast(), self.words.as_ptr()),
            _ => (self.words.as_ptr().cast(), std::ptr::null()),
        };
        self.view =
            Some(jsonl_column { rows: self.valid.len(), valid: self.valid.as_ptr(), values, offsets });
    }
}

impl jsonl_columns {
    /// Adds a row, or nothing if a field does not fit. Returns the text that all columns hold.
    #[inline(always)]
    fn push<'a>(&mut self, record: Value<'a>, line: u64, found: &mut [Option<Value<'a>>]) -> Result<usize> {
        self.paths.fetch(record, found);
        let mut cells = self.columns.iter_mut().zip(found).enumerate();
        let pushed = cells.try_fold(0, |text, (index, (column, value))| {
            column.push(*value).map(|()| text + column.text.len()).map_err(|error| (index, error))
        });
        self.lines.extend(pushed.is_ok().then_some(line));
        pushed.map_err(|(index, error)| {
            self.truncate(self.lines.len());
            Error::data(ErrorKind::Type, format!("{}: {error}", self.paths.pointer(index)))
        })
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
        columns.columns.push(Column { holds, ..Column::default() });
        columns.truncate(0);
        columns.update_views();
        Ok(())
    })
}

/// Column `index`, from 0, or NULL if there is none. It and its arrays last until `columns` is next read
/// into, added to or freed.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_columns_get(columns: Option<&jsonl_columns>, index: usize) -> *const jsonl_column {
    let view = columns.and_then(|columns| columns.columns.get(index)?.view.as_ref());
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
        let mut found = vec![None; columns.columns.len()];
        let result = reader.lines.batch(|value, record| {
            let is_full =
                columns.push(value, record.line, &mut found)? >= MOST_TEXT || columns.lines.len() == max_rows;
            Ok(if is_full { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
        columns.update_views();
        result.map(|()| *rows = columns.lines.len())
    })
}
