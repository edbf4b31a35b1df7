//! The type of a column, which all of its cells must allow.

/// What the cells so far could all be, besides strings. With both, all were empty.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Types {
    number: bool,
    boolean: bool,
}

impl Types {
    pub const ANY: Types = Types { number: true, boolean: true };
    pub const STRING: Types = Types { number: false, boolean: false };

    #[inline]
    pub fn narrow(&mut self, cell: &str) {
        if *self != Types::STRING && !cell.trim_ascii().is_empty() {
            let cell = cell.trim_ascii();
            self.merge(Types { number: is_number(cell.as_bytes()), boolean: boolean(cell).is_some() });
        }
    }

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
