//! Sorts entries in memory, by sorting a small slot for each.
//!
//! A slot holds fifteen bytes of its key, so most comparisons touch no entry. Slots that tie are given the next
//! fifteen, as in a radix sort from the most significant digit.

use super::entries::{Entry, Layout};
use crate::engine::thread_builder;
use std::sync::{Mutex, PoisonError};

const DIGIT_LEN: usize = 15;
/// Keys that still tie after so many digits are compared whole. It bounds the recursion.
const MOST_DIGITS: usize = 8;
/// Fewer slots are not worth a thread.
const FEWEST_PER_THREAD: usize = 1 << 13;
/// The entries that are fetched into the cache together.
pub(super) const FETCHED_AT_ONCE: usize = 64;

/// Ordered as its entry is, as far as the digit tells; and then by its place, which makes the sort stable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    /// Bytes of the key, padded with zeros; then how many bytes the key has from there on, up to 16.
    digit: [u64; 2],
    /// The block's number, and the entry's position in it, in 32 bits each.
    place: u64,
}

impl Slot {
    /// For the entry at `position`, which is below 4 GiB, in block 0.
    #[inline(always)]
    pub fn new(block: &[u8], position: usize) -> Slot {
        Slot { digit: digit_at(&block[position..], 0), place: position as u64 }
    }

    pub fn in_block(self, number: usize) -> Slot {
        Slot { place: self.place | (number as u64) << 32, ..self }
    }

    /// The entry and all after it in its block.
    #[inline(always)]
    pub fn bytes(self, blocks: &[Vec<u8>]) -> &[u8] {
        &blocks[(self.place >> 32) as usize][self.place as u32 as usize..]
    }

    #[inline(always)]
    pub fn entry(self, blocks: &[Vec<u8>]) -> Entry<'_> {
        let bytes = self.bytes(blocks);
        Layout::of(bytes).unwrap_or_default().entry(bytes)
    }

    fn has_longer_key(self) -> bool {
        usize::from(self.digit[1] as u8) > DIGIT_LEN
    }
}

/// The digit of the key that is the first `len` bytes of `bytes`.
#[inline(always)]
fn digit_of(bytes: &[u8], len: usize) -> [u64; 2] {
    let word = bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; DIGIT_LEN + 1];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    let kept = u128::from_be_bytes(word) & !(u128::MAX >> (8 * len.min(DIGIT_LEN)));
    [(kept >> 64) as u64, kept as u64 | len.min(DIGIT_LEN + 1) as u64]
}

/// The digit after `depth` bytes of the key of the entry that `bytes` starts with.
#[inline(always)]
fn digit_at(bytes: &[u8], depth: usize) -> [u64; 2] {
    let key = Layout::of(bytes).unwrap_or_default().key();
    digit_of(&bytes[key.start + depth..], key.len() - depth)
}

/// Puts the slots in the order of their keys.
pub(super) fn sort_all(slots: &mut [Slot], blocks: &[Vec<u8>], threads: usize) {
    sort(slots, threads);
    refine(slots, blocks, DIGIT_LEN, threads);
}

fn sort(slots: &mut [Slot], threads: usize) {
    if !is_worth_threads(slots, threads) {
        return slots.sort_unstable();
    }
    if slots.is_sorted() {
        return;
    }
    let (left, _, right) = slots.select_nth_unstable(slots.len() / threads * (threads / 2));
    in_parallel(|| sort(left, threads / 2), || sort(right, threads.div_ceil(2)));
}

/// Orders the slots that tie in their first `depth` bytes.
fn refine(slots: &mut [Slot], blocks: &[Vec<u8>], depth: usize, threads: usize) {
    if is_worth_threads(slots, threads) {
        let middle = slots[slots.len() / 2].digit;
        let boundary = slots.partition_point(|slot| slot.digit < middle);
        if boundary > slots.len() / 4 {
            let (left, right) = slots.split_at_mut(boundary);
            return in_parallel(
                || refine(left, blocks, depth, threads / 2),
                || refine(right, blocks, depth, threads.div_ceil(2)),
            );
        }
    }
    for ties in slots.chunk_by_mut(|one, other| one.digit == other.digit) {
        if ties.len() == 1 || !ties[0].has_longer_key() {
            continue;
        }
        if depth >= MOST_DIGITS * DIGIT_LEN {
            ties.sort_unstable_by_key(|slot| (&slot.entry(blocks).key[depth..], slot.place));
            continue;
        }
        for some in ties.chunks_mut(FETCHED_AT_ONCE) {
            fetch::<1>(some, blocks);
            some.iter_mut().for_each(|slot| slot.digit = digit_at(slot.bytes(blocks), depth));
        }
        sort(ties, threads);
        refine(ties, blocks, depth + DIGIT_LEN, threads);
    }
}

/// Reads a byte in each of the first cache lines of some entries, in a loop so short that their misses overlap.
#[inline]
pub(super) fn fetch<const LINES: usize>(slots: &[Slot], blocks: &[Vec<u8>]) {
    let mut all = 0;
    for slot in slots {
        let bytes = slot.bytes(blocks);
        for line in 0..LINES {
            all |= bytes.get(64 * line).copied().unwrap_or(0);
        }
    }
    std::hint::black_box(all);
}

pub(super) fn is_worth_threads(slots: &[Slot], threads: usize) -> bool {
    threads > 1 && slots.len() >= 2 * FEWEST_PER_THREAD
}

/// Runs both, one after the other if the system refuses a thread. `rayon` would fail then.
fn in_parallel(first: impl FnOnce() + Send, second: impl FnOnce()) {
    let first = Mutex::new(Some(first));
    let run_first = || {
        let task = first.lock().unwrap_or_else(PoisonError::into_inner).take();
        task.map(|task| task())
    };
    std::thread::scope(|scope| {
        let _ = thread_builder().spawn_scoped(scope, run_first);
        second();
        run_first();
    });
}
