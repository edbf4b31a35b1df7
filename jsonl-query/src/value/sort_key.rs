//! Keys whose bytes are ordered as their values are, so that sorting opens each container only once.

use super::{Number, Val, deep, rank};
use crate::stack;
use jsonl_core::{Kind, Text, Value};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::cmp::Ordering;

/// Ends a list. Every value starts with a greater byte.
const END: u8 = 0;
/// Any so many digits survive the trip through a double.
const EXACT_DIGITS: usize = 15;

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
        let mut encoder = Encoder { bytes, limit, has_float: false, keeps_surrogates: false };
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
    let mut encoder = Encoder { bytes: out, limit: usize::MAX - 1, has_float: false, keeps_surrogates: true };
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
        self.bytes.push(END + 1 + rank(kind));
    }

    /// As `value`, without taking anything off the tape.
    #[inline(always)]
    fn parsed(&mut self, value: Value<'_>) {
        self.kind(value.kind());
        match value.kind() {
            Kind::Null => {}
            Kind::Bool => self.bytes.push(u8::from(value.as_bool() == Ok(true))),
            Kind::Number => self.parsed_number(value),
            Kind::String => value.as_text().into_iter().for_each(|text| self.text(&self.decoded(text))),
            Kind::Array | Kind::Object => self.container(value),
        }
    }

    #[inline(never)]
    fn container(&mut self, container: Value<'_>) {
        deep(|| {
            if container.kind() == Kind::Array {
                return self.parsed_list(container.elements());
            }
            let mut members: SmallVec<[_; 16]> = SmallVec::new();
            // Most keys differ in their first bytes. Those and the member's place make a number, which sorts fast.
            let mut order: SmallVec<[u64; 16]> = SmallVec::new();
            for (key, value) in container.members() {
                let key = self.decoded(key);
                let start =
                    (0..4).fold(0, |start, at| start << 8 | key.get(at).map_or(0, |&byte| u64::from(byte)));
                order.push(start << 32 | members.len() as u64);
                members.push((key, value));
            }
            order.sort_unstable();
            let member = |entry: &u64| &members[*entry as u32 as usize];
            if order.windows(2).any(|pair| pair[0] >> 32 == pair[1] >> 32) {
                // Of a repeated key, the last counts.
                order.reverse();
                order.sort_by_key(|entry| (entry >> 32, &member(entry).0));
                order.dedup_by_key(|entry| &member(entry).0);
            }
            order.iter().for_each(|entry| self.text(&member(entry).0));
            self.bytes.push(END);
            self.parsed_list(order.iter().map(|entry| member(entry).1));
        });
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

    #[inline(always)]
    fn decoded<'t>(&self, text: Text<'t>) -> Cow<'t, [u8]> {
        match text.decode() {
            Cow::Borrowed(plain) => plain.as_bytes().into(),
            Cow::Owned(decoded) if self.keeps_surrogates && decoded.contains(char::REPLACEMENT_CHARACTER) => {
                with_surrogates(text).into()
            }
            Cow::Owned(decoded) => decoded.into_bytes().into(),
        }
    }

    /// UTF-8 has no byte past 0xF4, so adding two makes room for the ends of a string and of a list.
    #[inline]
    fn text(&mut self, text: &[u8]) {
        let room = (self.limit + 1).saturating_sub(self.bytes.len());
        append_raised(&text[..text.len().min(room)], self.bytes);
        self.bytes.push(END + 1);
    }

    #[inline]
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
        self.bytes.extend_from_slice(&bits.to_be_bytes());
        self.bytes.push((order as i8 + 1) as u8);
    }
}

/// Appends each byte plus two. Most texts are short, and two overlapping words then take the place of a loop.
#[inline(always)]
fn append_raised(text: &[u8], out: &mut Vec<u8>) {
    #[inline(always)]
    fn append_ends<const N: usize>(text: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        for at in [0, text.len() - N] {
            out.truncate(start + at);
            out.extend_from_slice(&std::array::from_fn::<u8, N, _>(|index| text[at..][..N][index] + 2));
        }
    }
    match text.len() {
        2..4 => append_ends::<2>(text, out),
        4..8 => append_ends::<4>(text, out),
        8..16 => append_ends::<8>(text, out),
        16..=32 => append_ends::<16>(text, out),
        _ => out.extend(text.iter().map(|byte| byte + 2)),
    }
}

/// True only if `text` has the value of the shortest digits of `float`, which is the nearest double to it.
#[inline]
fn is_shortest(text: &str, float: f64) -> bool {
    (text.len() <= EXACT_DIGITS && text.bytes().all(|byte| byte <= b'9'))
        || (float.is_finite() && zmij::Buffer::new().format_finite(float) == text)
}

/// The decoded string, with each lone surrogate in three bytes of its own, as WTF-8 has it.
#[cold]
fn with_surrogates(text: Text<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = text.raw();
    for character in text.chars() {
        let unit = rest.strip_prefix("\\u").and_then(|digits| u16::from_str_radix(&digits[..4], 16).ok());
        match unit.filter(|_| character == char::REPLACEMENT_CHARACTER) {
            Some(unit) => bytes.extend(
                [0xe0 | unit >> 12, 0x80 | unit >> 6 & 0x3f, 0x80 | unit & 0x3f].map(|byte| byte as u8),
            ),
            None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
        rest = &rest[match unit {
            Some(_) => 6 * character.len_utf16(),
            None if rest.starts_with('\\') => 2,
            None => character.len_utf8(),
        }..];
    }
    bytes
}
