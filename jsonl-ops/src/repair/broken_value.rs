//! Distinguishes the remaining lines of a broken, indented value from the records after it.
//!
//! Without this, the inner values of such a value would come out as records of their own.

use jsonl_core::{ErrorKind, ParseOptions, check_line};

#[derive(Clone, Copy)]
pub(super) struct BrokenValue {
    /// That of the value's first line.
    indent: usize,
    /// Whether a line has shown that the value was spread, and not just truncated.
    is_spread: bool,
}

pub(super) enum Belonging {
    Inside,
    /// This many bytes of the line end the value.
    Last(usize),
    Outside,
}

fn indent(line: &[u8]) -> usize {
    line.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

impl BrokenValue {
    /// The broken value whose first line is `line`.
    pub fn starting_with(line: &[u8]) -> Self {
        BrokenValue { indent: indent(line), is_spread: false }
    }

    /// The broken value that a refused line leaves, if it looks like the start or the middle of a spread value.
    pub fn after(line: &[u8], options: &ParseOptions) -> Option<Self> {
        match line.trim_ascii() {
            [b'{' | b'['] | [b'{' | b'[', .., b'{' | b'[' | b',' | b':'] => Some(Self::starting_with(line)),
            [b'"', ..] if check_line(line, options).is_err_and(|bad| bad.kind() == ErrorKind::MultiLine) => {
                Some(BrokenValue { indent: indent(line).saturating_sub(1), is_spread: true })
            }
            _ => None,
        }
    }

    /// Where a line that is not blank belongs.
    pub fn place(&mut self, line: &[u8], options: &ParseOptions) -> Belonging {
        let is_deeper = indent(line) > self.indent;
        let Err(bad) = check_line(line, options) else {
            return if is_deeper && self.is_spread { Belonging::Inside } else { Belonging::Outside };
        };
        match line.trim_ascii_start() {
            _ if is_deeper => {}
            [b']', ..] if indent(line) < self.indent => return Belonging::Outside,
            [b'}' | b']', rest @ ..] => {
                let next = rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start();
                return Belonging::Last(line.len() - if next.starts_with(b"{") { next.len() } else { 0 });
            }
            [b'{' | b'[', ..] => return Belonging::Outside,
            _ if self.is_spread || bad.kind() == ErrorKind::MultiLine => {}
            _ => return Belonging::Outside,
        }
        self.is_spread = true;
        Belonging::Inside
    }
}
