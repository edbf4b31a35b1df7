//! One typed array of a batch.

use jsonl_pipeline::{Value, ValueError};
use std::ffi::c_void;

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

#[derive(Default)]
pub(crate) struct Column {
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

    pub fn new(holds: jsonl_column_type) -> Self {
        Column { holds, ..Column::default() }
    }

    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    pub fn view(&self) -> Option<&jsonl_column> {
        self.view.as_ref()
    }

    /// Adds the cells. If one does not fit, the error has its place among them, and the column needs truncating.
    #[inline(always)]
    pub fn extend<'a>(
        &mut self,
        cells: impl ExactSizeIterator<Item = Option<Value<'a>>>,
    ) -> Result<(), (usize, ValueError)> {
        let Column { valid, flags, words, text, .. } = self;
        match self.holds {
            JSONL_COLUMN_BOOL => decode(cells, valid, flags, |value| value.map_or(Ok(false), Value::as_bool)),
            JSONL_COLUMN_INT64 => decode(cells, valid, words, bits::<JSONL_COLUMN_INT64>),
            JSONL_COLUMN_UINT64 => decode(cells, valid, words, bits::<JSONL_COLUMN_UINT64>),
            JSONL_COLUMN_DOUBLE => decode(cells, valid, words, bits::<JSONL_COLUMN_DOUBLE>),
            JSONL_COLUMN_RAW => decode(cells, valid, words, |value| {
                text.push_str(value.map_or("", Value::raw));
                Ok(text.len() as u64)
            }),
            _ => decode(cells, valid, words, |value| {
                if let Some(value) = value {
                    value.as_text()?.append_to(text);
                }
                Ok(text.len() as u64)
            }),
        }
    }

    pub fn truncate(&mut self, rows: usize) {
        self.valid.truncate(rows);
        self.flags.truncate(rows);
        if self.is_text() {
            self.words.resize(rows + 1, 0);
            self.text.truncate(self.words[rows] as usize);
        } else {
            self.words.truncate(rows);
        }
    }

    pub fn update_view(&mut self) {
        let (values, offsets) = match self.holds {
            JSONL_COLUMN_BOOL => (self.flags.as_ptr().cast(), std::ptr::null()),
            _ if self.is_text() => (self.text.as_ptr().cast(), self.words.as_ptr()),
            _ => (self.words.as_ptr().cast(), std::ptr::null()),
        };
        self.view =
            Some(jsonl_column { rows: self.valid.len(), valid: self.valid.as_ptr(), values, offsets });
    }
}

/// A number as its column holds it. Behind `Option::map_or`, the decoding is not inlined.
#[inline(always)]
fn bits<const HOLDS: jsonl_column_type>(value: Option<Value<'_>>) -> Result<u64, ValueError> {
    match (value, HOLDS) {
        (None, _) => Ok(0),
        (Some(value), JSONL_COLUMN_INT64) => value.as_i64().map(i64::cast_unsigned),
        (Some(value), JSONL_COLUMN_UINT64) => value.as_u64(),
        (Some(value), _) => value.as_f64().map(f64::to_bits),
    }
}

/// A `null` counts as missing.
#[inline(always)]
fn decode<'a, T: Copy + Default>(
    cells: impl ExactSizeIterator<Item = Option<Value<'a>>>,
    valid: &mut Vec<bool>,
    values: &mut Vec<T>,
    mut decode: impl FnMut(Option<Value<'a>>) -> Result<T, ValueError>,
) -> Result<(), (usize, ValueError)> {
    let slots = grow(valid, cells.len()).iter_mut().zip(grow(values, cells.len()));
    for (row, (cell, (is_valid, slot))) in cells.zip(slots).enumerate() {
        let cell = cell.filter(|value| !value.is_null());
        *is_valid = cell.is_some();
        *slot = decode(cell).map_err(|error| (row, error))?;
    }
    Ok(())
}

#[inline(always)]
fn grow<T: Copy + Default>(items: &mut Vec<T>, more: usize) -> &mut [T] {
    let len = items.len();
    items.resize(len + more, T::default());
    &mut items[len..]
}
