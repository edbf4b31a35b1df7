//! What is dropped, filled in or doubted in the rows. Each kind gets one warning, with a count and the first place.

use super::dialect::is_line_end;
use super::row::Row;
use super::types::is_number;
use crate::csv::counted;

#[derive(Clone, Copy)]
pub(super) enum Remark {
    ShortRow,
    EmptyRow,
    SwallowedRows,
}

impl Remark {
    pub const ALL: [Remark; 3] = [Remark::ShortRow, Remark::EmptyRow, Remark::SwallowedRows];

    pub fn message(self, count: u64) -> String {
        let rows = counted(count, "row");
        match self {
            Remark::ShortRow => {
                format!(
                    "the row has fewer cells than the header, and those that are missing are null ({rows} in all)"
                )
            }
            Remark::EmptyRow => {
                format!(
                    "left out an empty row ({rows} in all); the option `keep_empty_rows` gives a record for each"
                )
            }
            Remark::SwallowedRows => format!(
                "a quoted cell takes in lines that look like rows of their own ({rows} in all); if quotes are plain \
                 text in this table, read it with the option `quote=none`"
            ),
        }
    }
}

/// Whether a row of `len` bytes has line breaks in quotes, and its lines look like rows if the quotes are ignored:
/// they are as wide as the table, and all start with a number or none does.
#[inline(always)]
pub(super) fn swallows_rows(row: &Row<'_>, len: usize, width: usize) -> bool {
    width > 1 && row.cells.iter().any(|cell| cell.is_quoted) && has_lines_like_rows(row, len, width)
}

fn has_lines_like_rows(row: &Row<'_>, len: usize, width: usize) -> bool {
    let text = &row.text[..len];
    let Some(first_len) = memchr::memchr2(b'\n', b'\r', text) else { return false };
    let delimiter = row.dialect.delimiter;
    let is_as_wide = |line: &[u8]| memchr::memchr_iter(delimiter, line).count() + 1 == width;
    let is_numbered =
        |line: &[u8]| line.split(|&byte| byte == delimiter).next().is_some_and(|cell| is_number(cell, b'.'));
    let first = &text[..first_len];
    let last = &text[memchr::memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1)..];
    let is_row = |line: &[u8]| is_as_wide(line) && is_numbered(line) == is_numbered(first);
    if !is_as_wide(last) || !is_row(first) || !is_row(last) {
        return false;
    }
    // A few rows of a table may be ragged.
    let lines = text.split(|&byte| is_line_end(byte)).filter(|line| !line.is_empty());
    lines.map(|line| if is_row(line) { 1i64 } else { -9 }).sum::<i64>() >= 0
}
