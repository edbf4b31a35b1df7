//! Where decoded strings live, so that C gets every string as a plain borrow.

use crate::{jsonl_record, jsonl_value};
use jsonl_pipeline::{Record, Text, Value};
use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

/// By the address of their text, so that asking again takes no more memory.
type Decoded = Mutex<BTreeMap<usize, String>>;

/// The escaped strings of the values that one handle has given out. Their tapes point to it.
#[derive(Default)]
pub(crate) struct StringArena(Box<Decoded>);

impl StringArena {
    #[inline(always)]
    pub fn value(&self, value: Value<'_>) -> jsonl_value {
        value.user_data().store(std::ptr::from_ref(&*self.0).cast_mut().cast(), Ordering::Relaxed);
        jsonl_value::new(Some(value))
    }

    #[inline(always)]
    pub fn record(&self, record: &Record<'_>) -> jsonl_record {
        let value = self.value(record.value());
        let bytes = record.bytes();
        let (line, offset) = (record.line(), record.offset());
        jsonl_record { value, line, offset, bytes: bytes.as_ptr(), bytes_len: bytes.len() }
    }

    /// Decodes `text`, which is `value`, into the value's strings. It stays in place until that is cleared.
    ///
    /// # Safety
    /// `value` is from a `jsonl_value` that is alive.
    #[cold]
    pub unsafe fn decode(value: Value<'_>, text: Text<'_>) -> *const str {
        // SAFETY: the tape of a live value points to the arena that gave the value's record out.
        let decoded = unsafe { &*value.user_data().load(Ordering::Relaxed).cast::<Decoded>() };
        let mut decoded = decoded.lock().unwrap_or_else(PoisonError::into_inner);
        decoded.entry(text.raw().as_ptr().addr()).or_insert_with(|| text.decode().into_owned()).as_str()
    }

    /// Ends the life of all values.
    #[inline]
    pub fn clear(&mut self) {
        let decoded = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !decoded.is_empty() {
            decoded.clear();
        }
    }
}
