//! Serializes into a writer's buffer.

use super::compound::Compound;
use super::{RAW_NUMBER, RAW_VALUE};
use crate::write::{close, escape};
use crate::{Parser, WriteError, Writer};
use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;
use serde::ser::{self, Error as _, Serialize};

impl Writer {
    /// Writes any `Serialize` value: a whole record, or a part of the unfinished one.
    ///
    /// ```
    /// let mut writer = jsonl_core::Writer::new();
    /// writer.serialize(&("a", [1.5], None::<u8>))?;
    /// assert_eq!(writer.as_bytes(), b"[\"a\",[1.5],null]\n");
    /// # Ok::<(), jsonl_core::WriteError>(())
    /// ```
    #[inline]
    pub fn serialize<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<&mut Self, WriteError> {
        self.put(|writer| {
            if writer.style.ascii {
                write::<true, T>(writer, value)
            } else {
                write::<false, T>(writer, value)
            }
        })
    }
}

#[inline]
fn write<const ASCII: bool, T: Serialize + ?Sized>(writer: &mut Writer, value: &T) -> Result<(), WriteError> {
    let depth_left = writer.depth_left();
    let buffer = core::mem::take(&mut writer.buffer);
    let mut out =
        Out::<ASCII> { keep: buffer.len(), buffer, depth_left, error: None, owner: &mut writer.buffer };
    let result = value.serialize(&mut out);
    out.keep = usize::MAX;
    match (out.error.take(), result) {
        (Some(error), _) => Err(error),
        (None, Err(Failure(message))) => Err(WriteError::Serialize(*message)),
        (None, Ok(Written)) => Ok(()),
    }
}

/// Proof that one whole value was written: a `Serialize` cannot make one by itself.
pub(super) struct Written;

#[derive(Debug)]
pub(super) struct Failure(Box<Box<str>>);

impl ser::Error for Failure {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        Failure(Box::new(message.to_string().into()))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for Failure {}

pub(super) struct Out<'w, const ASCII: bool> {
    pub buffer: Vec<u8>,
    depth_left: usize,
    /// The first error, kept here too so that a `Serialize` that ignores it cannot leave a hole.
    error: Option<WriteError>,
    owner: &'w mut Vec<u8>,
    /// How much of the buffer is returned to its owner: after a panic, only what was there before.
    keep: usize,
}

impl<const ASCII: bool> Drop for Out<'_, ASCII> {
    #[inline]
    fn drop(&mut self) {
        self.buffer.truncate(self.keep);
        core::mem::swap(self.owner, &mut self.buffer);
    }
}

pub(super) type Done = Result<Written, Failure>;
pub(super) type Step = Result<(), Failure>;

impl<'w, const ASCII: bool> Out<'w, ASCII> {
    #[cold]
    pub fn fail(&mut self, error: WriteError) -> Failure {
        Failure::custom(self.error.get_or_insert(error))
    }

    #[inline(always)]
    fn text(&mut self, text: &str) -> Done {
        self.buffer.extend_from_slice(text.as_bytes());
        Ok(Written)
    }

    #[inline(always)]
    fn open(&mut self, opener: u8) -> Step {
        self.depth_left = self.depth_left.checked_sub(1).ok_or_else(|| self.fail(WriteError::TooDeep))?;
        self.buffer.push(opener);
        Ok(())
    }

    #[inline(always)]
    pub fn close(&mut self, closer: u8) -> Written {
        self.depth_left += 1;
        close(&mut self.buffer, closer);
        Written
    }

    #[inline(always)]
    pub fn key(&mut self, key: &str) {
        escape::key::<ASCII>(key, &mut self.buffer);
    }

    #[inline(always)]
    pub fn value<T: Serialize + ?Sized>(&mut self, value: &T) -> Done {
        value.serialize(&mut *self).map_err(|failure| self.fail(WriteError::Serialize(*failure.0)))
    }

    #[inline(always)]
    pub fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Step {
        self.value(value)?;
        self.buffer.push(b',');
        Ok(())
    }

    #[inline(always)]
    fn compound<'o>(
        &'o mut self,
        variant: Option<&str>,
        opener: u8,
    ) -> Result<Compound<'o, 'w, ASCII>, Failure> {
        if let Some(variant) = variant {
            self.open(b'{')?;
            self.key(variant);
        }
        self.open(opener)?;
        Ok(Compound { out: self, is_raw: false, has_key: false })
    }

    /// Turns the string just written from `start` on into the JSON that it holds.
    #[cold]
    pub fn unquote(&mut self, start: usize) -> Step {
        let quoted = self.buffer.split_off(start);
        let mut parser = Parser::new();
        let json = parser.parse_one(&quoted).ok().and_then(|value| value.as_str().ok()).unwrap_or_default();
        // In valid JSON, a line break is white space.
        let mut writer = Writer::new().ascii(ASCII);
        writer.raw(json.replace('\n', " ").as_bytes()).map_err(|error| self.fail(error))?;
        self.buffer.extend_from_slice(writer.as_bytes().trim_ascii_end());
        Ok(())
    }
}

macro_rules! integers {
    ($($method:ident: $type:ty,)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Done {
            self.text(itoa::Buffer::new().format(value))
        }
    )*};
}

macro_rules! floats {
    ($($method:ident: $type:ty,)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Done {
            if !value.is_finite() {
                return Err(self.fail(WriteError::NonFinite));
            }
            self.text(zmij::Buffer::new().format_finite(value))
        }
    )*};
}

impl<'o, 'w, const ASCII: bool> ser::Serializer for &'o mut Out<'w, ASCII> {
    type Ok = Written;
    type Error = Failure;
    type SerializeSeq = Compound<'o, 'w, ASCII>;
    type SerializeTuple = Self::SerializeSeq;
    type SerializeTupleStruct = Self::SerializeSeq;
    type SerializeTupleVariant = Self::SerializeSeq;
    type SerializeMap = Self::SerializeSeq;
    type SerializeStruct = Self::SerializeSeq;
    type SerializeStructVariant = Self::SerializeSeq;

    integers! {
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128,
    }

    floats! { serialize_f32: f32, serialize_f64: f64, }

    #[inline]
    fn serialize_bool(self, value: bool) -> Done {
        if value { self.text("true") } else { self.text("false") }
    }

    fn serialize_char(self, value: char) -> Done {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Done {
        escape::string::<ASCII>(value, &mut self.buffer);
        Ok(Written)
    }

    fn serialize_bytes(self, value: &[u8]) -> Done {
        self.collect_seq(value)
    }

    #[inline]
    fn serialize_none(self) -> Done {
        self.text("null")
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Done {
        self.text("null")
    }

    fn serialize_unit_struct(self, _: &'static str) -> Done {
        self.text("null")
    }

    #[inline]
    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Done {
        self.serialize_str(variant)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Done {
        self.open(b'{')?;
        self.key(variant);
        self.value(value)?;
        Ok(self.close(b'}'))
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq, Failure> {
        self.compound(None, b'[')
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeSeq, Failure> {
        self.compound(None, b'[')
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Self::SerializeSeq, Failure> {
        self.compound(None, b'[')
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Failure> {
        self.compound(Some(variant), b'[')
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeSeq, Failure> {
        self.compound(None, b'{')
    }

    #[inline(always)]
    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Self::SerializeSeq, Failure> {
        if name == RAW_VALUE || name == RAW_NUMBER {
            return Ok(Compound { out: self, is_raw: true, has_key: false });
        }
        self.compound(None, b'{')
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Failure> {
        self.compound(Some(variant), b'{')
    }
}
