//! Entries end to end, as they lie in memory and on disk: two lengths in LEB128, the key and the value.

use super::slots::Slot;

/// A key, which is compared byte by byte, and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Entry<'e> {
    pub key: &'e [u8],
    pub value: &'e [u8],
}

/// A list of entries in memory, as a worker makes them of a chunk.
#[derive(Default)]
pub struct Entries {
    pub(super) bytes: Vec<u8>,
    /// They are made while the keys are in the cache.
    pub(super) slots: Vec<Slot>,
    /// The size of the largest entry.
    pub(super) largest: usize,
}

/// The most that the two lengths take.
pub(super) const LONGEST_HEADER: usize = 20;

/// Appends an entry.
#[inline(always)]
pub(super) fn encode(key: &[&[u8]], value: &[&[u8]], out: &mut Vec<u8>) {
    for parts in [key, value] {
        let mut len = total_len(parts);
        while len >= 0x80 {
            out.push(len as u8 | 0x80);
            len >>= 7;
        }
        out.push(len as u8);
    }
    key.iter().for_each(|part| out.extend_from_slice(part));
    value.iter().for_each(|part| out.extend_from_slice(part));
}

/// The entries that `bytes` consists of.
pub(super) fn decode(mut bytes: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    std::iter::from_fn(move || {
        let layout = Layout::of(bytes)?;
        Some(layout.entry(bytes.split_off(..layout.end)?))
    })
}

impl Entries {
    /// Makes room for the records of a chunk with short keys, unless there is some already.
    pub fn reserve_for(&mut self, chunk: &[u8]) {
        if self.bytes.capacity() < chunk.len() {
            self.bytes.reserve_exact(chunk.len() / 4 * 5);
        }
    }

    /// Adds an entry. Its key and its value are each given in parts.
    #[inline]
    pub fn push(&mut self, key: &[&[u8]], value: &[&[u8]]) {
        let position = self.bytes.len();
        encode(key, value, &mut self.bytes);
        self.slots.push(Slot::new(&self.bytes, position));
        self.largest = self.largest.max(self.bytes.len() - position);
    }

    /// The memory that the entries take.
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.slots[..])
    }

    /// Removes all entries, and keeps their memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.slots.clear();
        self.largest = 0;
    }

    /// The entry at `position`, and the position of the next. The first is at 0.
    #[inline]
    pub fn at(&self, position: usize) -> Option<(Entry<'_>, usize)> {
        let bytes = &self.bytes[position..];
        let layout = Layout::of(bytes)?;
        Some((layout.entry(bytes), position + layout.end))
    }
}

#[inline]
pub(super) fn total_len(parts: &[&[u8]]) -> usize {
    parts.iter().map(|part| part.len()).sum()
}

/// Where the parts of an entry start, counted from its own start.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    key: usize,
    value: usize,
    pub end: usize,
}

impl Layout {
    /// None unless `bytes` starts with a whole header.
    #[inline(always)]
    pub fn of(bytes: &[u8]) -> Option<Layout> {
        let mut key = 0;
        let key_len = read_len(bytes, &mut key)?;
        let value_len = read_len(bytes, &mut key)?;
        Some(Layout { key, value: key + key_len, end: key + key_len + value_len })
    }

    #[inline(always)]
    pub fn key(self) -> std::ops::Range<usize> {
        self.key..self.value
    }

    #[inline(always)]
    pub fn entry(self, bytes: &[u8]) -> Entry<'_> {
        Entry { key: &bytes[self.key()], value: &bytes[self.value..self.end] }
    }
}

#[inline(always)]
fn read_len(bytes: &[u8], at: &mut usize) -> Option<usize> {
    let mut len = 0;
    for shift in (0..usize::BITS).step_by(7) {
        let byte = *bytes.get(*at)?;
        *at += 1;
        len |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(len)
}
