//! What must be known of a record before `jsonschema` may walk it: how deep it is, and whether a key is repeated.

use jsonl_core::{Kind, Text, Value};
use std::collections::HashSet;

/// An object with more keys is given to a hash set.
const FEW_KEYS: usize = 48;
/// Deeper containers wait in a list, so that no depth overflows the stack.
const LEVELS_BY_RECURSION: usize = 16;

#[derive(Clone, Copy, Default)]
pub(crate) struct Outline {
    /// Of the containers that are not empty.
    pub depth: usize,
    pub has_repeated_key: bool,
}

impl Outline {
    #[inline]
    pub fn of(record: Value<'_>) -> Outline {
        let mut walk = Walk { outline: Outline::default(), waiting: Vec::new() };
        walk.visit(record, 1);
        while let Some((container, depth)) = walk.waiting.pop() {
            walk.visit(container, depth);
        }
        walk.outline
    }
}

struct Walk<'a> {
    outline: Outline,
    /// With their depths.
    waiting: Vec<(Value<'a>, usize)>,
}

impl<'a> Walk<'a> {
    fn visit(&mut self, container: Value<'a>, depth: usize) {
        self.outline.depth = self.outline.depth.max(depth);
        if container.kind() != Kind::Object {
            return container.elements().for_each(|element| self.enter(element, depth));
        }
        // A Bloom filter with a word for each of two hashes. An escaped key may equal any other.
        let (mut low, mut high) = (0u64, 0u64);
        let mut may_repeat = false;
        for (key, value) in container.members() {
            let (low_bit, high_bit) =
                key.as_plain().map_or((u64::MAX, u64::MAX), |plain| bits_of(plain.as_bytes()));
            may_repeat |= (low & low_bit != 0) & (high & high_bit != 0);
            low |= low_bit;
            high |= high_bit;
            self.enter(value, depth);
        }
        if may_repeat {
            self.outline.has_repeated_key |= has_repeated_key(container);
        }
    }

    #[inline(always)]
    fn enter(&mut self, value: Value<'a>, outer_depth: usize) {
        if value.is_empty() {
            return;
        }
        if outer_depth.is_multiple_of(LEVELS_BY_RECURSION) {
            self.waiting.push((value, outer_depth + 1));
        } else {
            self.visit(value, outer_depth + 1);
        }
    }
}

#[inline(always)]
fn hash_of(key: &[u8]) -> u32 {
    let (Some(&first), Some(&last)) = (key.first(), key.last()) else { return 0 };
    u32::from_le_bytes([first, key[key.len() / 2], last, key.len() as u8]).wrapping_mul(0x9e37_79b1)
}

#[inline(always)]
fn bits_of(key: &[u8]) -> (u64, u64) {
    let hash = hash_of(key);
    (1 << (hash >> 26), 1 << (hash >> 20 & 63))
}

#[cold]
fn has_repeated_key(object: Value<'_>) -> bool {
    let mut hashes = [0; FEW_KEYS];
    for (index, (key, _)) in object.members().enumerate() {
        let Some(plain) = key.as_plain().filter(|_| index < FEW_KEYS) else {
            let mut keys = HashSet::new();
            return !object.members().all(|(key, _)| keys.insert(key.decode()));
        };
        hashes[index] = hash_of(plain.as_bytes());
        if hashes[..index].contains(&hashes[index]) && is_among_first(key, object, index) {
            return true;
        }
    }
    false
}

fn is_among_first(key: Text<'_>, object: Value<'_>, count: usize) -> bool {
    let len = key.raw().len();
    object.members().take(count).any(|(earlier, _)| earlier.raw().len() == len && earlier == key)
}
