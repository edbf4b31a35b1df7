//! The types of columns, and the cells that each allows.

use super::row::{Cell, Row};
use crate::block::{Block, is_digit};
use jsonl_pipeline::{Error, Result};
use std::borrow::Cow;
use std::ops::Range;

/// The type that the user gives a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// The cell's text.
    String,
    /// A number.
    Number,
    /// True or false.
    Boolean,
    /// Any value, as JSON text.
    Json,
}

/// The column and the type in a text such as `id=string`.
pub fn column_type(text: &str) -> Result<(String, ColumnType)> {
    let (name, kind) = match text.rsplit_once('=') {
        Some((name, "string")) => (name, ColumnType::String),
        Some((name, "number")) => (name, ColumnType::Number),
        Some((name, "boolean")) => (name, ColumnType::Boolean),
        Some((name, "json")) => (name, ColumnType::Json),
        _ => {
            return Err(Error::Usage(format!(
                "the option `type` cannot be {text:?}; give a column's name, `=`, and string, number, boolean or json"
            )));
        }
    };
    Ok((name.into(), kind))
}

/// What the cells so far could all be, besides strings. With both, all were empty.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Types {
    pub number: bool,
    pub boolean: bool,
}

impl Types {
    pub const ANY: Types = Types { number: true, boolean: true };
    pub const STRING: Types = Types { number: false, boolean: false };

    pub fn merge(&mut self, other: Types) {
        *self = Types { number: self.number && other.number, boolean: self.boolean && other.boolean };
    }
}

/// A cell's text as far as numbers and booleans need it: they have no quotes, but a decimal comma may be escaped.
#[inline(always)]
pub(super) fn scalar_text<'a>(row: &Row<'a>, cell: Cell) -> Cow<'a, [u8]> {
    if row.dialect.escape.is_some() { row.decoded(cell) } else { row.raw(cell).into() }
}

#[inline(always)]
pub(super) fn boolean(cell: &[u8]) -> Option<bool> {
    // This bit is all that tells the cases of a letter apart.
    let lower = |word: &[u8; 4]| (u32::from_le_bytes(*word) | 0x2020_2020).to_le_bytes();
    let first = lower(cell.first_chunk()?);
    let last = lower(cell.last_chunk()?);
    // Which of the two it is cannot be predicted, so that takes no branch.
    let is_true = (cell.len() == 4) & (first == *b"true");
    let is_false = (cell.len() == 5) & (first == *b"fals") & (last == *b"alse");
    (is_true | is_false).then_some(is_true)
}

/// As `boolean`, with the other spellings that databases and people use.
pub(super) fn loose_boolean(cell: &[u8]) -> Option<bool> {
    let is_among = |words: [&str; 5]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    let is_true = is_among(["true", "t", "yes", "y", "1"]);
    (is_true || is_among(["false", "f", "no", "n", "0"])).then_some(is_true)
}

#[inline(always)]
fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// Whether `text` is nothing, or the exponent of a number.
#[inline(always)]
fn is_exponent(text: &[u8]) -> bool {
    match text {
        [b'e' | b'E', b'+' | b'-', digits @ ..] | [b'e' | b'E', digits @ ..] => {
            matches!(split_digits(digits), ([_, ..], []))
        }
        _ => text.is_empty(),
    }
}

/// Whether the cell is a number as JSON writes it, but for its decimal `point`, so that its digits can stay.
#[inline(always)]
pub(super) fn is_number(cell: &[u8], point: u8) -> bool {
    match split_digits(cell.strip_prefix(b"-").unwrap_or(cell)) {
        ([] | [b'0', _, ..], _) => false,
        (_, [first, fraction @ ..]) if *first == point => {
            matches!(split_digits(fraction), ([_, ..], rest) if is_exponent(rest))
        }
        (_, rest) => is_exponent(rest),
    }
}

/// Whether the cell is a number of the commonest form: short, with no exponent or spaces. It takes no loop over the
/// digits, whose end is hard to predict. If it says no, `is_number` decides.
#[inline(always)]
pub(super) fn is_plain_number(row: &Row<'_>, cell: Cell, point: u8) -> bool {
    let Range { start, end } = cell.range();
    let start = start + usize::from(row.raw(cell).starts_with(b"-"));
    let len = end - start;
    let Some(text) = row.text[start..].first_chunk::<{ Block::<1>::LEN }>().filter(|text| len < text.len())
    else {
        return false;
    };
    let others = !Block::<1>::load(text, 0).mask(is_digit) & ((1 << len) - 1);
    let whole_len = (others | 1 << len).trailing_zeros() as usize;
    let has_fraction =
        (others == 1 << whole_len) & (text[whole_len % text.len()] == point) & (whole_len + 1 < len);
    ((others == 0) | has_fraction) & (whole_len > 0) & ((text[0] != b'0') | (whole_len == 1))
}

/// Writes a number that may also be spelled as `+1`, `007`, `.5` or `5.`, or says that the cell is none.
pub(super) fn write_loose_number(cell: &[u8], point: u8, out: &mut Vec<u8>) -> bool {
    let unsigned = if let [b'+' | b'-', unsigned @ ..] = cell { unsigned } else { cell };
    let (whole, rest) = split_digits(unsigned);
    let (fraction, exponent) = rest.strip_prefix(&[point]).map_or((&[][..], rest), split_digits);
    if (whole.is_empty() && fraction.is_empty()) || !is_exponent(exponent) {
        return false;
    }
    out.extend(cell.starts_with(b"-").then_some(b'-'));
    out.extend_from_slice(
        whole.iter().position(|&digit| digit != b'0').map_or(b"0", |first| &whole[first..]),
    );
    out.extend((!fraction.is_empty()).then_some(b'.'));
    out.extend_from_slice(fraction);
    out.extend_from_slice(exponent);
    true
}
