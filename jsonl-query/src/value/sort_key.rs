//! Keys whose bytes are ordered as their values are, so that sorting opens each container only once.

use super::key_text::{END_OF_TEXT, Shape, decoded, write_text};
use super::{Number, Val, deep, rank};
use crate::stack;
use jsonl_core::{Kind, Text, Value};
use smallvec::SmallVec;
use std::cmp::Ordering;

/// Ends a list. Every value starts with a greater byte.
const END: u8 = 0;
/// Any so many digits survive the trip through a double.
const EXACT_DIGITS: usize = 15;
/// So few levels take little stack, and changing to one of our own would cost more than they do.
const LEVELS_ON_ANY_STACK: usize = 4;

/// The encoding of a list of values.
pub struct SortKey<Bytes = Box<[u8]>> {
    pub bytes: Bytes,
    /// The bytes are only a prefix. Values can share their parts, so a whole key could be far larger than they.
    is_truncated: bool,
    /// It has a computed number, on which `==` may differ from the order.
    has_float: bool,
}

impl SortKey {
    /// A limit under which most records are whole.
    pub const MIN_LIMIT: usize = 4096;

    /// The key has at most `limit` bytes.
    pub fn of<'v>(values: impl IntoIterator<Item = &'v Val>, limit: usize) -> SortKey {
        let bytes = &mut Vec::with_capacity(256);
        let mut encoder = Encoder { bytes, limit, has_float: false, depth: 0, keeps_surrogates: false };
        encoder.list(values);
        let is_truncated = encoder.is_full();
        encoder.bytes.truncate(limit);
        SortKey { bytes: encoder.bytes[..].into(), is_truncated, has_float: encoder.has_float }
    }
}

/// Appends bytes that stand for a value; None is null. They are equal just if the values are the same JSON value, and
/// are ordered as jq orders values. None is a prefix of another, so those of several values can be joined.
///
/// Spacing, escapes, the order of members and the spelling of a number do not count. Numbers are compared exactly.
/// The bytes are the same in every release. It fails only if no stack can be mapped.
///
/// ```
/// let key = |json: &str| {
///     let mut key = Vec::new();
///     jsonl_query::write_key(jsonl_core::Parser::new().parse_one(json.as_bytes()).ok(), &mut key).map(|()| key)
/// };
/// assert_eq!(key(r#"{"a":1e1,"b":"\u00e9"}"#)?, key(r#"{"b": "é", "a": 10}"#)?);
/// assert!(key("9007199254740992")? < key("9007199254740993")?);
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
#[inline]
pub fn write_key(value: Option<Value<'_>>, out: &mut Vec<u8>) -> jsonl_pipeline::Result<()> {
    let mut encoder =
        Encoder { bytes: out, limit: usize::MAX - 1, has_float: false, depth: 0, keeps_surrogates: true };
    Ok(stack::catch(|| match value {
        Some(value) => encoder.parsed(value),
        None => encoder.kind(Kind::Null),
    })?)
}

impl<Bytes: AsRef<[u8]>> SortKey<Bytes> {
    /// The same key, with a copy of its bytes.
    pub fn with_bytes<Other>(&self, bytes: Other) -> SortKey<Other> {
        SortKey { bytes, is_truncated: self.is_truncated, has_float: self.has_float }
    }

    /// The order of the values, unless the keys, which have one limit, were truncated before they differ.
    #[inline]
    pub fn order(&self, other: &Self) -> Option<Ordering> {
        let order = self.bytes.as_ref().cmp(other.bytes.as_ref());
        (order.is_ne() || !self.is_truncated).then_some(order)
    }

    /// `==` of the values, if the keys tell.
    pub fn equals(&self, other: &Self) -> Option<bool> {
        self.order(other).filter(|_| !self.has_float && !other.has_float).map(Ordering::is_eq)
    }
}

/// No encoding is a prefix of another.
struct Encoder<'b> {
    bytes: &'b mut Vec<u8>,
    limit: usize,
    has_float: bool,
    /// The containers on a tape that are open.
    depth: usize,
    /// Lone surrogates differ from each other. A filter reads each as U+FFFD.
    keeps_surrogates: bool,
}

impl Encoder<'_> {
    fn is_full(&self) -> bool {
        self.bytes.len() > self.limit
    }

    fn list<'v>(&mut self, values: impl IntoIterator<Item = &'v Val>) {
        for value in values {
            if self.is_full() {
                return;
            }
            self.value(value);
        }
        self.bytes.push(END);
    }

    fn value(&mut self, value: &Val) {
        if let Val::Parsed(handle) = value {
            return self.parsed(handle.get());
        }
        self.kind(value.kind());
        match value {
            Val::Bool(flag) => self.bytes.push(u8::from(*flag)),
            Val::Number(number) => self.number(number),
            Val::Array(array) => deep(|| self.list(array.iter())),
            Val::Object(object) => {
                // Objects are ordered by their sorted keys, and then by the values of those.
                let members = object.sorted();
                members.iter().for_each(|member| self.text(member.0.as_bytes()));
                self.bytes.push(END);
                deep(|| self.list(members.iter().map(|member| member.1)));
            }
            other => other.as_str().into_iter().for_each(|text| self.text(text.as_bytes())),
        }
    }

    #[inline(always)]
    fn kind(&mut self, kind: Kind) {
        self.bytes.push(tag(kind));
    }

    /// As `value`, without taking anything off the tape.
    #[inline(always)]
    fn parsed(&mut self, value: Value<'_>) {
        if let Ok(text) = value.as_text() {
            return self.parsed_string(value, text);
        }
        self.kind(value.kind());
        match value.kind() {
            Kind::Bool => self.bytes.push(u8::from(value.as_bool() == Ok(true))),
            Kind::Number => self.parsed_number(value),
            Kind::Array | Kind::Object => self.container(value),
            Kind::Null | Kind::String => {}
        }
    }

    #[inline(always)]
    fn parsed_string(&mut self, value: Value<'_>, text: Text<'_>) {
        let start = self.bytes.len();
        if text.as_plain().is_none() || start + value.raw().len() > self.limit {
            return self.any_string(text);
        }
        // Without an escape it has no control character, so only its quotes change.
        self.bytes.extend_from_slice(value.raw().as_bytes());
        if let [first, .., last] = &mut self.bytes[start..] {
            *first = tag(Kind::String);
            *last = END_OF_TEXT;
        }
    }

    #[inline(never)]
    fn any_string(&mut self, text: Text<'_>) {
        self.kind(Kind::String);
        self.text(&decoded(text, self.keeps_surrogates));
    }

    #[inline(never)]
    fn container(&mut self, container: Value<'_>) {
        self.depth += 1;
        match self.depth {
            ..=LEVELS_ON_ANY_STACK => self.contents(container),
            _ => deep(|| self.contents(container)),
        }
        self.depth -= 1;
    }

    fn contents(&mut self, container: Value<'_>) {
        if container.kind() == Kind::Array {
            return self.parsed_list(container.elements());
        }
        let shape = Shape::of(container, self.keeps_surrogates);
        let mut values: SmallVec<[_; 16]> = SmallVec::new();
        values.extend(container.members().map(|member| member.1));
        self.bytes.extend_from_slice(self.fitting(&shape.encoded));
        self.bytes.push(END);
        self.parsed_list(shape.order.iter().map(|&place| values[place]));
    }

    #[inline(always)]
    fn parsed_list<'v>(&mut self, values: impl Iterator<Item = Value<'v>>) {
        for value in values {
            if self.is_full() {
                return;
            }
            self.parsed(value);
        }
        self.bytes.push(END);
    }

    fn text(&mut self, text: &[u8]) {
        write_text(self.fitting(text), self.bytes);
    }

    /// As much of `text` as it takes to pass the limit.
    #[inline(always)]
    fn fitting<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        &text[..text.len().min((self.limit + 1).saturating_sub(self.bytes.len()))]
    }

    #[inline(always)]
    fn parsed_number(&mut self, value: Value<'_>) {
        let float = Number::float_of(value);
        if is_shortest(value.raw(), float) {
            self.float(float, Ordering::Equal)
        } else {
            self.number(&Number::of(value))
        }
    }

    /// The nearest double; whether the number is below, at or above its shortest digits; and if not at, its own.
    fn number(&mut self, number: &Number) {
        let float = number.float();
        self.has_float |= matches!(number, Number::Float(_));
        let order = match number {
            Number::Float(_) => Ordering::Equal,
            Number::Int(integer) if integer.unsigned_abs() < 10_u64.pow(EXACT_DIGITS as u32) => {
                Ordering::Equal
            }
            Number::Literal(_, text) if is_shortest(text, float) => Ordering::Equal,
            _ => number.sort_order(&Number::Float(float)),
        };
        self.float(float, order);
        if order.is_ne() {
            number.decimal().encode(self.bytes);
        }
    }

    #[inline(always)]
    fn float(&mut self, float: f64, order: Ordering) {
        const SIGN: u64 = 1 << 63;
        let bits = match (float + 0.0).to_bits() {
            _ if float.is_nan() => 0,
            positive @ ..SIGN => positive | SIGN,
            negative => !negative,
        };
        let mut bytes = [(order as i8 + 1) as u8; 9];
        bytes[..8].copy_from_slice(&bits.to_be_bytes());
        self.bytes.extend_from_slice(&bytes);
    }
}

/// The byte that a value starts with.
#[inline(always)]
fn tag(kind: Kind) -> u8 {
    END + 1 + rank(kind)
}

/// True only if `text` has the value of the shortest digits of `float`, which is the nearest double to it.
#[inline(always)]
fn is_shortest(text: &str, float: f64) -> bool {
    (text.len() <= EXACT_DIGITS && (float.is_normal() || text == "0"))
        || (float.is_finite() && zmij::Buffer::new().format_finite(float) == text)
}
