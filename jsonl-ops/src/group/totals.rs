//! What is kept of one expression's values in one group. Totals can be merged, and written to be spilled.

use super::aggregate::Needs;
use super::sum::Sum;
use crate::place::take;
use jsonl_pipeline::Value;
use smallvec::SmallVec;
use std::cmp::Ordering;

#[derive(Clone, Default)]
pub(super) struct Totals {
    /// The values that are not null.
    pub count: u64,
    pub sum: Sum,
    pub min: Extreme,
    pub max: Extreme,
}

/// A number's key and then its text, or nothing.
#[derive(Clone, Default)]
pub(super) struct Extreme {
    bytes: SmallVec<[u8; 32]>,
    key_len: usize,
}

impl Extreme {
    fn key(&self) -> &[u8] {
        &self.bytes[..self.key_len]
    }

    pub fn text(&self) -> &[u8] {
        &self.bytes[self.key_len..]
    }

    /// Takes a number that compares with the present one as `wanted`. Of equal ones, the first spelling stays.
    #[inline]
    fn offer(&mut self, key: &[u8], text: &[u8], wanted: Ordering) {
        if self.key_len == 0 || (!key.is_empty() && key.cmp(self.key()) == wanted) {
            self.bytes.clear();
            self.bytes.extend_from_slice(key);
            self.bytes.extend_from_slice(text);
            self.key_len = key.len();
        }
    }

    fn heap_size(&self) -> usize {
        if self.bytes.spilled() { self.bytes.capacity() } else { 0 }
    }
}

impl Totals {
    /// `key` is the value's, if `needs` has extremes.
    #[inline]
    pub fn add(&mut self, value: Value<'_>, key: &[u8], needs: Needs) {
        self.count += 1;
        if needs.sum {
            self.sum.add(value);
        }
        if needs.extremes {
            self.min.offer(key, value.raw().as_bytes(), Ordering::Less);
            self.max.offer(key, value.raw().as_bytes(), Ordering::Greater);
        }
    }

    pub fn merge(&mut self, later: &Totals) {
        self.count += later.count;
        self.sum.merge(&later.sum);
        self.min.offer(later.min.key(), later.min.text(), Ordering::Less);
        self.max.offer(later.max.key(), later.max.text(), Ordering::Greater);
    }

    pub fn heap_size(&self) -> usize {
        self.sum.heap_size() + self.min.heap_size() + self.max.heap_size()
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.count.to_le_bytes());
        self.sum.encode(out);
        for extreme in [&self.min, &self.max] {
            put_bytes(extreme.key(), out);
            put_bytes(extreme.text(), out);
        }
    }

    /// As `merge`, with what `encode` has written at the start of `bytes`.
    pub fn merge_encoded(&mut self, bytes: &mut &[u8]) {
        self.count += u64::from_le_bytes(take(bytes));
        self.sum.merge(&Sum::decode(bytes));
        self.min.offer(take_bytes(bytes), take_bytes(bytes), Ordering::Less);
        self.max.offer(take_bytes(bytes), take_bytes(bytes), Ordering::Greater);
    }
}

/// Appends bytes with their length. No value is as long as 4 GiB.
pub(super) fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend((bytes.len() as u32).to_le_bytes());
    out.extend_from_slice(bytes);
}

pub(super) fn take_bytes<'b>(bytes: &mut &'b [u8]) -> &'b [u8] {
    let len = u32::from_le_bytes(take(bytes)) as usize;
    bytes.split_off(..len).unwrap_or_default()
}
