//! Values from and to JSON text.

use super::{Val, deep, write_parsed};
use ecow::EcoString;
use jsonl_core::{Kind, ParseOptions, Parser, Style, Value};
use std::fmt;

/// How a number that was never computed on is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    AsRead,
    /// As jq spells it, for text that the filter can see: `1e3` is `1E+3`.
    Canonical,
}

/// A parser for text that a filter or its caller made, to which the input's limits do not apply.
pub fn unlimited_parser() -> Parser {
    Parser::with_options(&ParseOptions::new().max_depth(u32::MAX as usize).max_record_size(usize::MAX))
}

impl Val {
    /// Reads one JSON value, which may span lines.
    pub fn parse<T>(
        parser: &mut Parser,
        json: &str,
        take: impl FnOnce(Value<'_>) -> T,
    ) -> Result<T, &'static str> {
        // CR, like LF, is white space between tokens and an error inside a string.
        let line = json.replace('\n', "\r");
        // What follows a semicolon is advice on repairing a file.
        let cause = |message: &'static str| message.split(';').next().unwrap_or(message);
        parser.parse_one(line.as_bytes()).map(take).map_err(|bad| cause(bad.message()))
    }

    /// Appends compact JSON.
    pub fn write(&self, numbers: Numbers, out: &mut Vec<u8>) {
        match self {
            Val::Null => out.extend_from_slice(b"null"),
            Val::Bool(flag) => out.extend_from_slice(if *flag { b"true" } else { b"false" }),
            Val::Number(number) => number.write(numbers, out),
            Val::Str(text) => Style::new().write_str(text, out),
            Val::IllFormed(string) => {
                out.extend([b"\"", string.escaped.as_bytes(), b"\""].into_iter().flatten())
            }
            Val::Parsed(handle) => write_parsed(handle.get(), numbers, out),
            Val::Array(array) => {
                write_list(*b"[]", array.iter(), out, |element, out| element.write(numbers, out))
            }
            Val::Object(object) => write_list(*b"{}", object.iter(), out, |(key, value), out| {
                Style::new().write_str(key, out);
                out.push(b':');
                value.write(numbers, out);
            }),
        }
    }

    /// `tojson`
    pub fn to_json(&self) -> EcoString {
        let mut json = Vec::with_capacity(64);
        self.write(Numbers::Canonical, &mut json);
        std::str::from_utf8(&json).expect("only text is written").into()
    }

    /// `tostring`
    pub fn to_text(&self) -> EcoString {
        self.as_str().cloned().unwrap_or_else(|| self.to_json())
    }

    /// The JSON text, truncated as in jq's messages.
    pub(super) fn excerpt(&self) -> String {
        const MAX_LEN: usize = 29;
        let json = self.to_json();
        if json.len() <= MAX_LEN {
            return json.into();
        }
        let closer = match self.kind() {
            Kind::String => "\"",
            Kind::Array => "]",
            Kind::Object => "}",
            _ => "",
        };
        let end = (0..=MAX_LEN - 3 - closer.len()).rfind(|&end| json.is_char_boundary(end)).unwrap_or(0);
        format!("{}...{closer}", &json[..end])
    }
}

pub(super) fn write_list<T>(
    [opener, closer]: [u8; 2],
    items: impl Iterator<Item = T>,
    out: &mut Vec<u8>,
    write: impl Fn(T, &mut Vec<u8>),
) {
    out.push(opener);
    deep(|| {
        for (index, item) in items.enumerate() {
            if index > 0 {
                out.push(b',');
            }
            write(item, out);
        }
    });
    out.push(closer);
}

/// jaq shows values only in its error messages.
impl fmt::Display for Val {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.excerpt())
    }
}
