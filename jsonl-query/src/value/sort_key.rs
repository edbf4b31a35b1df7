//! Keys whose bytes are ordered as their values are, so that sorting opens each container only once.

use super::{Number, Val, deep, rank};
use std::cmp::Ordering;

/// Ends a list. Every value starts with a greater byte.
const END: u8 = 0;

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
        let mut encoder = Encoder { bytes: Vec::with_capacity(256), limit, has_float: false };
        encoder.list(values);
        let is_truncated = encoder.is_full();
        encoder.bytes.truncate(limit);
        SortKey { bytes: encoder.bytes[..].into(), is_truncated, has_float: encoder.has_float }
    }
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
struct Encoder {
    bytes: Vec<u8>,
    limit: usize,
    has_float: bool,
}

impl Encoder {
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
        if let Val::Parsed(_) = value {
            return self.value(&value.clone().opened());
        }
        self.bytes.push(END + 1 + rank(value.kind()));
        match value {
            Val::Bool(flag) => self.bytes.push(u8::from(*flag)),
            Val::Number(number) => self.number(number),
            Val::Array(array) => deep(|| self.list(array.iter())),
            Val::Object(object) => {
                // Objects are ordered by their sorted keys, and then by the values of those.
                let members = object.sorted();
                members.iter().for_each(|member| self.text(member.0));
                self.bytes.push(END);
                deep(|| self.list(members.iter().map(|member| member.1)));
            }
            other => other.as_str().into_iter().for_each(|text| self.text(text)),
        }
    }

    /// UTF-8 has no byte past 0xF4, so adding two makes room for the ends of a string and of a list.
    fn text(&mut self, text: &str) {
        let room = (self.limit + 1).saturating_sub(self.bytes.len());
        self.bytes.extend(text.as_bytes()[..text.len().min(room)].iter().map(|byte| byte + 2));
        self.bytes.push(END + 1);
    }

    /// The nearest double; whether the number is below, at or above its shortest digits; and if not at, its own.
    fn number(&mut self, number: &Number) {
        const SIGN: u64 = 1 << 63;
        let float = number.float();
        let bits = match (float + 0.0).to_bits() {
            _ if float.is_nan() => 0,
            positive @ ..SIGN => positive | SIGN,
            negative => !negative,
        };
        self.bytes.extend_from_slice(&bits.to_be_bytes());
        self.has_float |= matches!(number, Number::Float(_));
        let order = match number {
            Number::Float(_) => Ordering::Equal,
            // Any fifteen digits survive the trip through a double.
            Number::Int(integer) if integer.unsigned_abs() < 10_u64.pow(15) => Ordering::Equal,
            Number::Literal(_, text) if text.len() <= 15 && !text.contains(['e', 'E']) => Ordering::Equal,
            _ => number.sort_order(&Number::Float(float)),
        };
        self.bytes.push((order as i8 + 1) as u8);
        if order.is_ne() {
            number.decimal().encode(&mut self.bytes);
        }
    }
}
