//! What must be known of a record before `jsonschema` may walk it: how deep it is, and whether a key is repeated.

use jsonl_core::{Kind, Text, Value};
use std::collections::HashSet;

/// An object with more keys is given to a hash set.
const FEW_KEYS: usize = 48;
/// Deeper containers wait in a list, so that no depth overflows the stack.
const LEVELS_BY_RECURSION: usize = 16;

#[derive(Clone, Copy, Default)]
pub(crate) struct Outline {
    pub depth: usize,
    pub has_repeated_key: bool,
}

impl Outline {
    pub fn of(record: Value<'_>) -> Outline {
        let mut outline = Outline::default();
        let mut waiting = Vec::new();
        outline.visit(record, 1, &mut waiting);
        while let Some((container, depth)) = waiting.pop() {
            outline.visit(container, depth, &mut waiting);
        }
        outline
    }

    fn visit<'a>(&mut self, container: Value<'a>, depth: usize, waiting: &mut Vec<(Value<'a>, usize)>) {
        self.depth = self.depth.max(depth);
        let mut enter = |outline: &mut Self, value: Value<'a>| match value.kind() {
            Kind::Array | Kind::Object if depth.is_multiple_of(LEVELS_BY_RECURSION) => {
                waiting.push((value, depth + 1))
            }
            Kind::Array | Kind::Object => outline.visit(value, depth + 1, waiting),
            _ => {}
        };
        if container.kind() != Kind::Object {
            return container.elements().for_each(|element| enter(self, element));
        }
        // A Bloom filter with one hash. A key that it may have seen is compared with the earlier ones.
        let mut seen = [0u64; 8];
        let mut needs_set = false;
        for (index, (key, value)) in container.members().enumerate() {
            match key.as_plain() {
                Some(plain) if index < FEW_KEYS => {
                    let hash = hash_of(plain.as_bytes());
                    let (word, bit) = (&mut seen[hash / 64], 1 << (hash % 64));
                    if *word & bit != 0 {
                        self.has_repeated_key |= is_among_first(key, container, index);
                    }
                    *word |= bit;
                }
                _ => needs_set = true,
            }
            enter(self, value);
        }
        if needs_set {
            let mut keys = HashSet::new();
            self.has_repeated_key |= !container.members().all(|(key, _)| keys.insert(key.decode()));
        }
    }
}

/// Below 512.
#[inline(always)]
fn hash_of(key: &[u8]) -> usize {
    let [first, .., last] = *key else { return key.first().map_or(0, |&only| only.into()) };
    let sample = u32::from_le_bytes([first, key[key.len() / 2], last, key.len() as u8]);
    (sample.wrapping_mul(0x9e37_79b1) >> 23) as usize
}

#[inline(never)]
fn is_among_first(key: Text<'_>, object: Value<'_>, count: usize) -> bool {
    let len = key.raw().len();
    object.members().take(count).any(|(earlier, _)| earlier.raw().len() == len && earlier == key)
}
