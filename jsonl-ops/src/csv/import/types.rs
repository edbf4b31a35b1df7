//! The type of a column, which all of its cells must allow.

use jsonl_pipeline::{Diagnostic, ErrorKind};

/// The characters of a cell that a warning quotes.
const QUOTED_CHARACTERS: usize = 40;

/// What the cells so far could all be, besides strings. With both, all were empty.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Types {
    number: bool,
    boolean: bool,
}

impl Types {
    pub const ANY: Types = Types { number: true, boolean: true };
    pub const STRING: Types = Types { number: false, boolean: false };

    pub fn merge(&mut self, other: Types) {
        *self = Types { number: self.number && other.number, boolean: self.boolean && other.boolean };
    }

    /// The JSON text of a cell in a column that is not of strings, if the cell fits it.
    #[inline]
    pub fn json(self, cell: &str) -> Option<&str> {
        match cell.trim_ascii() {
            "" => Some("null"),
            cell if self.number && is_number(cell.as_bytes()) => Some(cell),
            cell => boolean(cell).filter(|_| self.boolean),
        }
    }
}

/// What the cells of one column of one input were.
#[derive(Clone)]
pub(super) struct Tally {
    pub types: Types,
    /// The cells that look like numbers, less those that do not.
    numeric_lead: i64,
    /// The first cell that is neither a number nor a code of digits, and its row's line and offset.
    odd_cell: Option<String>,
    odd_place: Option<(u64, u64)>,
}

impl Tally {
    pub fn new() -> Self {
        Tally { types: Types::ANY, numeric_lead: 0, odd_cell: None, odd_place: None }
    }

    /// Counts a cell, and says whether it is the first odd one.
    #[inline]
    pub fn add(&mut self, cell: &str) -> bool {
        let cell = cell.trim_ascii();
        if cell.is_empty() {
            return false;
        }
        let number = is_number(cell.as_bytes());
        self.types.merge(Types { number, boolean: boolean(cell).is_some() });
        let is_local_number = || {
            let unsigned = cell.trim_start_matches('-');
            unsigned.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b',' | b'.')) && unsigned.contains(',')
        };
        self.numeric_lead += if number || is_local_number() { 1 } else { -1 };
        let is_odd = !number && self.odd_cell.is_none() && !cell.bytes().all(|byte| byte.is_ascii_digit());
        if is_odd {
            self.odd_cell = Some(cell.chars().take(QUOTED_CHARACTERS).collect());
        }
        is_odd
    }

    pub fn place_odd_cell(&mut self, place: (u64, u64)) {
        if self.odd_cell.is_some() {
            self.odd_place.get_or_insert(place);
        }
    }

    /// The warning that is due if the column is of strings, although it mostly looks numeric.
    pub fn surprise(&self, name: &str) -> Option<Diagnostic<'static>> {
        let (cell, (line, offset)) =
            self.odd_cell.as_ref().zip(self.odd_place).filter(|_| self.numeric_lead > 0)?;
        let message = format!(
            "the column {name:?} is read as strings, since {cell:?} is not a number as JSON writes it"
        );
        let mut warning = Diagnostic::new(ErrorKind::Csv, message).warning();
        (warning.line, warning.offset, warning.line_offset) = (line, offset, offset);
        Some(warning)
    }
}

fn boolean(cell: &str) -> Option<&'static str> {
    ["true", "false"].into_iter().find(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether the cell is a number as JSON writes it, so that its text can stay.
pub(super) fn is_number(cell: &[u8]) -> bool {
    fn after_digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(&text[count..])
    }
    let mut rest = match cell.strip_prefix(b"-").unwrap_or(cell) {
        [b'0', rest @ ..] => Some(rest),
        unsigned => after_digits(unsigned),
    };
    if let Some([b'.', fraction @ ..]) = rest {
        rest = after_digits(fraction);
    }
    if let Some([b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..]) = rest {
        rest = after_digits(exponent);
    }
    rest == Some(&[])
}
