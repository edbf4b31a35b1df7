//! Writes parsed values again, in a chosen layout.

use super::escape;
use crate::tape::Token;
use crate::{Kind, Text, Value};
use alloc::vec::Vec;

/// A layout for JSON text. The default is compact. Numbers and escapes keep their text.
///
/// ```
/// let mut parser = jsonl_core::Parser::new();
/// let value = parser.parse_one(r#"{ "b": 1.10, "a": "é" }"#.as_bytes()).unwrap();
/// let mut out = Vec::new();
/// jsonl_core::Style::new().sort_keys(true).ascii(true).write_value(value, &mut out);
/// assert_eq!(out, br#"{"a":"\u00e9","b":1.10}"#);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pretty: bool,
    pub(crate) ascii: bool,
    sort_keys: bool,
    indent: Indent,
}

/// One level of indentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Indent {
    byte: u8,
    count: u8,
}

impl Default for Indent {
    fn default() -> Self {
        Indent { byte: b' ', count: 2 }
    }
}

/// What remains to be written, last first. An explicit stack replaces recursion, so any depth works.
enum Pending<'a> {
    Item { key: Option<Text<'a>>, value: Value<'a> },
    Elements(crate::Elements<'a>),
    Members(crate::Members<'a>),
    Closer(u8),
}

impl Style {
    /// The compact layout.
    pub fn new() -> Self {
        Self::default()
    }

    /// Puts each member and element on a line of its own, indented by two spaces.
    #[must_use]
    pub fn pretty(self, pretty: bool) -> Self {
        Self { pretty, ..self }
    }

    /// As [`pretty`](Self::pretty), with so many spaces for each level.
    ///
    /// ```
    /// let mut parser = jsonl_core::Parser::new();
    /// let mut out = Vec::new();
    /// jsonl_core::Style::new().indent(1).write_value(parser.parse_one(b"[[1]]").unwrap(), &mut out);
    /// assert_eq!(out, b"[\n [\n  1\n ]\n]");
    /// ```
    #[must_use]
    pub fn indent(self, spaces: u8) -> Self {
        Self { pretty: true, indent: Indent { byte: b' ', count: spaces }, ..self }
    }

    /// As [`pretty`](Self::pretty), with a tab for each level.
    #[must_use]
    pub fn indent_with_tabs(self) -> Self {
        Self { pretty: true, indent: Indent { byte: b'\t', count: 1 }, ..self }
    }

    /// Escapes every character past ASCII.
    #[must_use]
    pub fn ascii(self, ascii: bool) -> Self {
        Self { ascii, ..self }
    }

    /// Orders members by the code points of their keys. Repeated keys keep their order.
    #[must_use]
    pub fn sort_keys(self, sort_keys: bool) -> Self {
        Self { sort_keys, ..self }
    }

    /// Appends a string as JSON, in quotes.
    #[inline(always)]
    pub fn write_str(self, text: &str, out: &mut Vec<u8>) {
        if self.ascii { ascii_string(text, out) } else { escape::string::<false>(text, out) }
    }

    /// Appends a value, with no LF after it.
    #[inline]
    pub fn write_value(self, value: Value<'_>, out: &mut Vec<u8>) {
        let token = value.token;
        if !token.is_opener() || !(self.pretty || self.sort_keys || token.may_have_spaces()) {
            self.copy(value.raw(), out);
        } else if self.pretty || self.sort_keys {
            self.rearrange(value, out);
        } else {
            self.minify(token, out);
        }
    }

    #[inline]
    pub(crate) fn copy(self, json: &str, out: &mut Vec<u8>) {
        if self.ascii { escape::json_as_ascii(json, out) } else { out.extend_from_slice(json.as_bytes()) }
    }

    /// Copies the value in runs, leaving out the white space in the gaps between its tokens.
    fn minify(self, opener: Token<'_>, out: &mut Vec<u8>) {
        let json = opener.value_text();
        let origin = opener.start();
        let last = opener.closer().index();
        let mut token = opener;
        let mut copied = 0;
        while token.index() < last {
            let end = token.start() - origin + if token.is_opener() { 1 } else { token.scalar_text().len() };
            token = token.next();
            let next = token.start() - origin;
            if let [] | [b',' | b':'] = json.as_bytes()[end..next] {
                continue;
            }
            self.copy(&json[copied..end], out);
            if let Some(&separator) = json.as_bytes()[end..next].iter().find(|&&byte| byte > b' ') {
                out.push(separator);
            }
            copied = next;
        }
        self.copy(&json[copied..], out);
    }

    fn rearrange(self, value: Value<'_>, out: &mut Vec<u8>) {
        let mut pending = Vec::with_capacity(32);
        let mut depth = 0;
        let mut is_first = true;
        pending.push(Pending::Item { key: None, value });
        while let Some(top) = pending.last_mut() {
            let next = match top {
                Pending::Elements(elements) => elements.next().map(|value| (None, value)),
                Pending::Members(members) => members.next().map(|(key, value)| (Some(key), value)),
                &mut Pending::Item { key, value } => pending.pop().map(|_| (key, value)),
                &mut Pending::Closer(closer) => {
                    depth -= 1;
                    self.break_line(depth, out);
                    out.push(closer);
                    None
                }
            };
            let Some((key, value)) = next else {
                pending.pop();
                continue;
            };
            if !is_first {
                out.push(b',');
            }
            if depth > 0 {
                self.break_line(depth, out);
            }
            if let Some(key) = key {
                self.copy(key.token.scalar_text(), out);
                out.extend_from_slice(if self.pretty { b": " } else { b":" });
            }
            is_first = !value.is_empty();
            if is_first {
                out.push(value.token.first_byte());
                depth += 1;
                self.schedule_contents(value, &mut pending);
            } else if value.token.is_opener() {
                out.extend_from_slice(if value.kind() == Kind::Array { b"[]" } else { b"{}" });
            } else {
                self.copy(value.raw(), out);
            }
        }
    }

    fn schedule_contents<'a>(self, container: Value<'a>, pending: &mut Vec<Pending<'a>>) {
        if container.kind() == Kind::Array {
            return pending.extend([Pending::Closer(b']'), Pending::Elements(container.elements())]);
        }
        pending.push(Pending::Closer(b'}'));
        if !self.sort_keys {
            return pending.push(Pending::Members(container.members()));
        }
        let first = pending.len();
        pending.extend(container.members().map(|(key, value)| Pending::Item { key: Some(key), value }));
        pending[first..].sort_by_key(|item| if let Pending::Item { key, .. } = item { *key } else { None });
        pending[first..].reverse();
    }

    fn break_line(self, depth: usize, out: &mut Vec<u8>) {
        if self.pretty {
            out.push(b'\n');
            out.resize(out.len() + usize::from(self.indent.count) * depth, self.indent.byte);
        }
    }
}

#[inline(never)]
fn ascii_string(text: &str, out: &mut Vec<u8>) {
    escape::string::<true>(text, out);
}
