//! A writer that cannot emit invalid JSON Lines.

mod error;
pub(crate) mod escape;
mod style;

use crate::nesting::{INLINE_DEPTH, Nesting};
use crate::{Parser, Value};
use alloc::vec::Vec;
pub use error::WriteError;
pub use style::Style;

/// Builds records in a buffer.
///
/// A record ends, and gets its LF, when its outermost value is complete. Only complete records can
/// be taken out, and any error drops the unfinished one, so the output is always valid.
///
/// ```
/// let mut writer = jsonl_core::Writer::new();
/// writer.begin_object()?.key("id")?.u64(7)?.key("tags")?.begin_array()?.str("a\n")?.end()?.end()?;
/// writer.raw(b"[1.10]")?;
/// assert!(writer.begin_array()?.f64(f64::NAN).is_err());
/// assert_eq!(writer.as_bytes(), b"{\"id\":7,\"tags\":[\"a\\n\"]}\n[1.10]\n");
/// # Ok::<(), jsonl_core::WriteError>(())
/// ```
#[derive(Default)]
pub struct Writer {
    /// Within a record, each value is followed by a comma, which a closer then replaces.
    pub(crate) buffer: Vec<u8>,
    complete_len: usize,
    open: Nesting,
    wants_key: bool,
    pub(crate) style: Style,
    checker: Option<Parser>,
}

type Chain<'a> = Result<&'a mut Writer, WriteError>;

impl Writer {
    /// An empty writer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Escapes every character past ASCII.
    #[must_use]
    pub fn ascii(self, ascii: bool) -> Self {
        Self { style: self.style.ascii(ascii), ..self }
    }

    /// The complete records, each with its LF.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[..self.complete_len]
    }

    /// The complete records, as a vector.
    pub fn into_bytes(mut self) -> Vec<u8> {
        self.abandon_record();
        self.buffer
    }

    /// Removes the complete records, once they are written out. An unfinished one stays.
    pub fn clear(&mut self) {
        self.buffer.drain(..self.complete_len);
        self.complete_len = 0;
    }

    /// Whether a record has been begun and not ended.
    #[inline]
    pub fn is_in_record(&self) -> bool {
        self.open.depth() > 0
    }

    /// Drops the unfinished record, if there is one.
    pub fn abandon_record(&mut self) {
        self.buffer.truncate(self.complete_len);
        self.open = Nesting::new();
        self.wants_key = false;
    }

    #[cold]
    fn fail(&mut self, error: WriteError) -> Chain<'_> {
        self.abandon_record();
        Err(error)
    }

    /// The levels of nesting that are left before readers with default limits would refuse the record.
    #[inline]
    pub(crate) fn depth_left(&self) -> usize {
        INLINE_DEPTH - self.open.depth()
    }

    /// Writes one whole value with `write`, if a value is allowed here.
    #[inline(always)]
    pub(crate) fn put(&mut self, write: impl FnOnce(&mut Self) -> Result<(), WriteError>) -> Chain<'_> {
        if self.wants_key {
            return self.fail(WriteError::ExpectedKey);
        }
        match write(self) {
            Ok(()) => Ok(self.end_value()),
            Err(error) => self.fail(error),
        }
    }

    #[inline(always)]
    fn put_text(&mut self, text: &str) -> Chain<'_> {
        self.put(|writer| {
            writer.buffer.extend_from_slice(text.as_bytes());
            Ok(())
        })
    }

    #[inline(always)]
    fn end_value(&mut self) -> &mut Self {
        let innermost = self.open.innermost();
        self.wants_key = innermost == Some(true);
        if innermost.is_some() {
            self.buffer.push(b',');
        } else {
            self.buffer.push(b'\n');
            self.complete_len = self.buffer.len();
        }
        self
    }

    #[inline]
    fn begin(&mut self, opener: u8) -> Chain<'_> {
        if self.wants_key {
            return self.fail(WriteError::ExpectedKey);
        }
        if self.depth_left() == 0 {
            return self.fail(WriteError::TooDeep);
        }
        self.wants_key = opener == b'{';
        self.open.push(self.wants_key);
        self.buffer.push(opener);
        Ok(self)
    }

    /// Opens an object. Write [`key`](Writer::key) and a value in turn, then [`end`](Writer::end).
    #[inline]
    pub fn begin_object(&mut self) -> Chain<'_> {
        self.begin(b'{')
    }

    /// Opens an array.
    #[inline]
    pub fn begin_array(&mut self) -> Chain<'_> {
        self.begin(b'[')
    }

    /// Closes the innermost object or array.
    #[inline]
    pub fn end(&mut self) -> Chain<'_> {
        match self.open.pop() {
            Some(is_object) if is_object == self.wants_key => {
                close(&mut self.buffer, if is_object { b'}' } else { b']' });
                Ok(self.end_value())
            }
            _ => self.fail(WriteError::ExpectedValue),
        }
    }

    /// Writes the key of the next member.
    #[inline]
    pub fn key(&mut self, key: &str) -> Chain<'_> {
        if !core::mem::take(&mut self.wants_key) {
            return self.fail(WriteError::ExpectedValue);
        }
        self.style.write_str(key, &mut self.buffer);
        self.buffer.push(b':');
        Ok(self)
    }

    /// Writes `null`.
    #[inline]
    pub fn null(&mut self) -> Chain<'_> {
        self.put_text("null")
    }

    /// Writes `true` or `false`.
    #[inline]
    pub fn bool(&mut self, value: bool) -> Chain<'_> {
        self.put_text(if value { "true" } else { "false" })
    }

    /// Writes an integer.
    #[inline]
    pub fn i64(&mut self, value: i64) -> Chain<'_> {
        self.put_text(itoa::Buffer::new().format(value))
    }

    /// Writes an integer.
    #[inline]
    pub fn u64(&mut self, value: u64) -> Chain<'_> {
        self.put_text(itoa::Buffer::new().format(value))
    }

    /// Writes an integer.
    pub fn i128(&mut self, value: i128) -> Chain<'_> {
        self.put_text(itoa::Buffer::new().format(value))
    }

    /// Writes the shortest text that reads back as `value`. NaN and the infinities are errors.
    #[inline]
    pub fn f64(&mut self, value: f64) -> Chain<'_> {
        self.float(value, value.is_finite())
    }

    /// As [`Writer::f64`], with the shortest text that reads back as the same `f32`.
    #[inline]
    pub fn f32(&mut self, value: f32) -> Chain<'_> {
        self.float(value, value.is_finite())
    }

    #[inline(always)]
    fn float(&mut self, value: impl zmij::Float, is_finite: bool) -> Chain<'_> {
        if !is_finite {
            return self.fail(WriteError::NonFinite);
        }
        self.put_text(zmij::Buffer::new().format_finite(value))
    }

    /// Writes a string.
    #[inline]
    pub fn str(&mut self, value: &str) -> Chain<'_> {
        self.put(|writer| {
            writer.style.write_str(value, &mut writer.buffer);
            Ok(())
        })
    }

    /// Writes a parsed value, compactly. Its numbers, escapes and key order stay as they are.
    pub fn value(&mut self, value: Value<'_>) -> Chain<'_> {
        self.put(|writer| {
            check_depth(value, writer.depth_left())?;
            writer.style.write_value(value, &mut writer.buffer);
            Ok(())
        })
    }

    /// Checks that `json` is one value on one line, and writes its text, trimmed.
    pub fn raw(&mut self, json: &[u8]) -> Chain<'_> {
        self.put(|writer| {
            let depth_left = writer.depth_left();
            let value =
                writer.checker.get_or_insert_default().parse_one(json).map_err(WriteError::invalid)?;
            check_depth(value, depth_left)?;
            writer.style.copy(value.raw(), &mut writer.buffer);
            Ok(())
        })
    }
}

/// Appends a closer, which replaces the comma after the last value.
#[inline(always)]
pub(crate) fn close(buffer: &mut Vec<u8>, closer: u8) {
    match buffer.last_mut() {
        Some(last @ b',') => *last = closer,
        _ => buffer.push(closer),
    }
}

fn check_depth(value: Value<'_>, limit: usize) -> Result<(), WriteError> {
    let mut token = value.token;
    let last = token.last().index();
    let mut depth = 0;
    if last - token.index() < 2 * limit {
        return Ok(());
    }
    while token.index() < last {
        depth += usize::from(token.is_opener());
        depth -= usize::from(matches!(token.first_byte(), b']' | b'}'));
        if depth > limit {
            return Err(WriteError::TooDeep);
        }
        token = token.next();
    }
    Ok(())
}
