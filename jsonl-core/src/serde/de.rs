//! Deserializes from the tape.

use super::key::Key;
use super::wide::{self, StandIn};
use super::{DeserializeError, RAW_VALUE};
use crate::nesting::INLINE_DEPTH;
use crate::{Elements, Kind, Record, Text, Value, ValueError};
use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::{self, Deserialize, DeserializeSeed, Error as _, IntoDeserializer, Unexpected, Visitor};

type Result<T> = core::result::Result<T, DeserializeError>;

impl<'a> Value<'a> {
    /// Reads the value into a `T`, which may borrow strings that have no escapes.
    #[inline]
    pub fn deserialize<T: Deserialize<'a>>(self) -> Result<T> {
        match Source::<false>::root(self).read(core::marker::PhantomData) {
            Err(_) => self.deserialize_again(),
            done => done,
        }
    }

    /// Derived types refuse a repeated key, where the format says that the last counts. And some refuse an integer
    /// past 64 bits even for a float.
    #[cold]
    fn deserialize_again<T: Deserialize<'a>>(self) -> Result<T> {
        let read = |(stand_in, stand_in_at)| {
            Source::<true> { stand_in, stand_in_at, ..Source::root(self) }.read(core::marker::PhantomData)
        };
        read((StandIn::Itself, 0)).or_else(|error| wide::read_as_floats(self, read).ok_or(error))
    }
}

impl<'a> Record<'a> {
    /// Reads the record into a `T`. An error has the line, column and pointer of the value that did not fit.
    ///
    /// A `&str` field borrows from the input, and fails on a string with escapes; use `String`, or
    /// `Cow<str>` with `#[serde(borrow)]`, where those can occur.
    ///
    /// ```
    /// #[derive(serde::Deserialize, Debug)]
    /// struct Event<'a> {
    ///     level: &'a str,
    /// }
    ///
    /// let mut parser = jsonl_core::Parser::new();
    /// let mut records = parser.parse(b"{\"level\":\"WARN\"}\n{\"level\":3}\n").flatten();
    /// assert_eq!(records.next().unwrap().deserialize::<Event>().unwrap().level, "WARN");
    /// let error = records.next().unwrap().deserialize::<Event>().unwrap_err();
    /// assert_eq!((error.line(), error.column()), (2, 10));
    /// ```
    #[inline]
    pub fn deserialize<T: Deserialize<'a>>(&self) -> Result<T> {
        self.value().deserialize().map_err(|error| error.in_record(self))
    }
}

/// With `LAST_KEYS`, objects show only the last member of each name.
#[derive(Clone, Copy)]
struct Source<'a, const LAST_KEYS: bool> {
    value: Value<'a>,
    /// Visitors recurse, so they get the default limit whatever the parser's was.
    depth_left: u16,
    /// A [`wide::Trial`], in less room.
    stand_in: StandIn,
    stand_in_at: u32,
}

impl<'a, const LAST_KEYS: bool> Source<'a, LAST_KEYS> {
    #[inline]
    fn root(value: Value<'a>) -> Self {
        Source { value, depth_left: INLINE_DEPTH as u16, stand_in: StandIn::Itself, stand_in_at: 0 }
    }

    #[inline]
    fn read<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self).map_err(|error| error.within(self.value))
    }

    #[inline]
    fn inner(self) -> Result<Self> {
        match self.depth_left.checked_sub(1) {
            Some(depth_left) => Ok(Source { depth_left, ..self }),
            None => Err(DeserializeError::custom("nested deeper than 1024 levels")),
        }
    }

    #[inline]
    fn array<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        let mut sequence = Sequence { elements: self.value.elements(), inner: self.inner()? };
        let result = visitor.visit_seq(&mut sequence)?;
        match sequence.elements.next() {
            None => Ok(result),
            Some(_) => Err(DeserializeError::invalid_length(self.value.len(), &"fewer elements")),
        }
    }

    #[inline]
    fn object<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        let members = self.value.members();
        let inner = self.inner()?;
        if !LAST_KEYS {
            return visitor.visit_map(Map { members, inner });
        }
        #[allow(clippy::mutable_key_type, reason = "a text is ordered by its characters alone")]
        let mut last: BTreeMap<Text<'a>, Value<'a>> = members.clone().collect();
        visitor.visit_map(Map {
            members: members.filter_map(move |(key, _)| Some((key, last.remove(&key)?))),
            inner,
        })
    }

    #[inline]
    fn number<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.value.as_i128().map(|integer| (u64::try_from(integer), i64::try_from(integer))) {
            Ok((Ok(0), _)) if self.value.token.first_byte() == b'-' => visitor.visit_f64(-0.0),
            Ok((Ok(unsigned), _)) => visitor.visit_u64(unsigned),
            Ok((_, Ok(signed))) => visitor.visit_i64(signed),
            Err(ValueError::NotInteger) => {
                visitor.visit_f64(self.value.as_f64().map_err(DeserializeError::custom)?)
            }
            _ => wide::visit(self.value, (self.stand_in, self.stand_in_at), visitor),
        }
    }

    #[inline(never)]
    fn otherwise<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        de::Deserializer::deserialize_any(self, visitor)
    }
}

#[inline]
pub(super) fn visit_text<'a, V: Visitor<'a>>(text: Text<'a>, visitor: V) -> Result<V::Value> {
    match text.decode() {
        Cow::Borrowed(plain) => visitor.visit_borrowed_str(plain),
        Cow::Owned(decoded) => visitor.visit_string(decoded),
    }
}

/// Tries the getter that the hint suggests before the general way.
macro_rules! hinted {
    ($($($method:ident)* => $getter:ident, $visit:expr;)*) => {$($(
        #[inline]
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
            match self.value.$getter() {
                Ok(value) => $visit(visitor, value),
                Err(_) => self.otherwise(visitor),
            }
        }
    )*)*};
}

impl<'a, const LAST_KEYS: bool> de::Deserializer<'a> for Source<'a, LAST_KEYS> {
    type Error = DeserializeError;

    #[inline]
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.value.kind() {
            Kind::Null => visitor.visit_unit(),
            Kind::Bool => visitor.visit_bool(self.value.token.first_byte() == b't'),
            Kind::Number => self.number(visitor),
            Kind::String => visit_text(Text::new(self.value.token), visitor),
            Kind::Array => self.array(visitor),
            Kind::Object => self.object(visitor),
        }
    }

    hinted! {
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => as_u64, Visitor::visit_u64;
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 => as_i64, Visitor::visit_i64;
        deserialize_f64 => as_f64, Visitor::visit_f64;
        deserialize_str deserialize_string => as_text, |visitor, text| visit_text(text, visitor);
    }

    fn deserialize_i128<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        Source { stand_in: StandIn::Itself, ..self }.otherwise(visitor)
    }

    fn deserialize_u128<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_i128(visitor)
    }

    fn deserialize_f32<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        // Going through an f64 would round twice.
        match self.value.as_number_text().map(fast_float2::parse::<f32, _>) {
            Ok(Ok(value)) if value.is_finite() => visitor.visit_f32(value),
            Ok(_) => Err(DeserializeError::custom(ValueError::OutOfRange)),
            Err(_) => self.otherwise(visitor),
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        if self.value.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'a>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if name == RAW_VALUE {
            let member = (RAW_VALUE, de::value::BorrowedStrDeserializer::new(self.value.raw()));
            return visitor.visit_map(MapDeserializer::new(core::iter::once(member)));
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if let Ok(variant) = self.value.as_str() {
            return visitor.visit_enum(variant.into_deserializer());
        }
        let mut members = self.value.members();
        match (members.next(), members.next()) {
            (Some(member), None) => {
                let map = Map { members: core::iter::once(member), inner: self.inner()? };
                visitor.visit_enum(MapAccessDeserializer::new(map))
            }
            _ => Err(DeserializeError::invalid_type(
                Unexpected::Other(self.value.kind().name()),
                &"a variant's name, or an object with one member",
            )),
        }
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'a>>
        bool char bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

struct Sequence<'a, const LAST_KEYS: bool> {
    elements: Elements<'a>,
    inner: Source<'a, LAST_KEYS>,
}

impl<'a, const LAST_KEYS: bool> de::SeqAccess<'a> for Sequence<'a, LAST_KEYS> {
    type Error = DeserializeError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.elements.next().map(|value| Source { value, ..self.inner }.read(seed)).transpose()
    }
}

struct Map<'a, I, const LAST_KEYS: bool> {
    members: I,
    /// The value of the key last given.
    inner: Source<'a, LAST_KEYS>,
}

impl<'a, I, const LAST_KEYS: bool> de::MapAccess<'a> for Map<'a, I, LAST_KEYS>
where
    I: Iterator<Item = (Text<'a>, Value<'a>)>,
{
    type Error = DeserializeError;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((key, value)) = self.members.next() else { return Ok(None) };
        self.inner.value = value;
        seed.deserialize(Key(key)).map(Some).map_err(|error| error.within(Value { token: key.token }))
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value> {
        self.inner.read(seed)
    }
}
