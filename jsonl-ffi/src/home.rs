//! What a `jsonl_value` points to: its tape, and the strings decoded from that.

use crate::{jsonl_record, jsonl_value};
use jsonl_pipeline::{Record, Text, Value};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// A tape, and a place for its escaped strings, so that C gets every string as a plain borrow.
pub(crate) struct Home {
    /// NULL while no value lives here.
    pub tape: *const (),
    /// By token, so that asking again takes no more memory.
    decoded: Mutex<BTreeMap<usize, String>>,
}

impl Home {
    /// The string at token `index`, decoded. It stays in place until the homes are cleared.
    #[inline(never)]
    pub fn decode(&self, index: usize, text: Text<'_>) -> *const str {
        let mut decoded = self.decoded.lock().unwrap_or_else(PoisonError::into_inner);
        decoded.entry(index).or_insert_with(|| text.decode().into_owned()).as_str()
    }
}

/// The homes of the values that one handle has given out.
#[derive(Default)]
pub(crate) struct Homes {
    #[allow(clippy::vec_box, reason = "values point to a home, so it must not move")]
    homes: Vec<Box<Home>>,
}

impl Homes {
    #[inline(always)]
    pub fn value(&mut self, value: Value<'_>) -> jsonl_value {
        let (tape, index) = value.into_raw();
        match self.homes.last() {
            Some(home) if home.tape == tape => jsonl_value::new(home, index),
            _ => jsonl_value::new(self.move_in(tape), index),
        }
    }

    #[inline(always)]
    pub fn record(&mut self, record: &Record<'_>) -> jsonl_record {
        let (value, bytes) = (self.value(record.value()), record.bytes());
        let (line, offset) = (record.line(), record.offset());
        jsonl_record { value, line, offset, bytes: bytes.as_ptr(), bytes_len: bytes.len() }
    }

    fn move_in(&mut self, tape: *const ()) -> &Home {
        if self.homes.last().is_none_or(|home| !home.tape.is_null()) {
            self.homes.push(Box::new(Home { tape, decoded: Mutex::default() }));
        }
        let home = self.homes.last_mut().expect("there is an empty home");
        home.tape = tape;
        home
    }

    /// Ends the life of all values.
    #[inline]
    pub fn clear(&mut self) {
        self.homes.truncate(1);
        if let Some(home) = self.homes.first_mut() {
            home.tape = std::ptr::null();
            let decoded = home.decoded.get_mut().unwrap_or_else(PoisonError::into_inner);
            if !decoded.is_empty() {
                decoded.clear();
            }
        }
    }
}
