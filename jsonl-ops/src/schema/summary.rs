//! What has been seen at each place in the records. Summaries merge, so any chunking of an input gives the same.

use crate::few_values::FewValues;
use jsonl_pipeline::job::{Keys, ObjectCounts, distinct_members};
use jsonl_pipeline::{Kind, Text, Value};
use std::sync::Arc;

/// Of containers that lie deeper, only the type is told.
const DEEPEST: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// By `Kind`.
    pub counts: [u64; 6],
    /// Whether a number was written with a fraction or an exponent.
    pub has_fraction: bool,
    pub strings: FewValues<()>,
    pub items: Option<Box<Summary>>,
    pub members: Option<Box<Members>>,
}

#[derive(Clone, Default)]
pub(super) struct Members {
    pub keys: Keys,
    /// By the numbers of the keys.
    pub values: Vec<Summary>,
    /// All values, once the keys are too many to keep.
    pub pooled: Option<Summary>,
    /// For each key, its last place among the walk's `members`.
    places: Vec<usize>,
}

/// The state of the walk through one chunk.
pub(super) struct Walk<'a> {
    pub lists_strings: bool,
    /// Those of the open objects, with the numbers of their keys.
    pub members: Vec<(usize, Value<'a>)>,
}

impl Summary {
    pub fn count(&self) -> u64 {
        self.counts.iter().sum()
    }

    #[inline]
    pub fn add<'a>(&mut self, value: Value<'a>, depth: usize, walk: &mut Walk<'a>) {
        self.counts[value.kind() as usize] += 1;
        match value.kind() {
            Kind::Number => self.has_fraction = self.has_fraction || value.raw().contains(['.', 'e', 'E']),
            Kind::String if walk.lists_strings && self.strings.is_open() => {
                self.strings.add(&value.as_str().unwrap_or_default(), 1, ());
            }
            Kind::Array if depth < DEEPEST => {
                value
                    .elements()
                    .for_each(|element| self.items.get_or_insert_default().add(element, depth + 1, walk));
            }
            Kind::Object if depth < DEEPEST => {
                self.members.get_or_insert_default().add(value, depth + 1, walk)
            }
            _ => {}
        }
    }

    /// The order matters only for that of keys.
    pub fn merge(&mut self, later: Summary) {
        self.counts.iter_mut().zip(later.counts).for_each(|(count, more)| *count += more);
        self.has_fraction |= later.has_fraction;
        self.strings.merge(later.strings);
        if let Some(items) = later.items {
            self.items.get_or_insert_default().merge(*items);
        }
        if let Some(members) = later.members {
            self.members.get_or_insert_default().merge(*members);
        }
    }

    /// The places that are kept apart, this one included.
    pub fn size(&self) -> usize {
        let members = self.members.iter().flat_map(|members| members.values.iter().chain(&members.pooled));
        1 + members.chain(self.items.as_deref()).map(Summary::size).sum::<usize>()
    }
}

impl Members {
    /// Of a repeated key, only the last value counts, so all keys are looked up before any value is added.
    fn add<'a>(&mut self, object: Value<'a>, depth: usize, walk: &mut Walk<'a>) {
        let first = walk.members.len();
        let mut expected = 0;
        for (key, value) in object.members() {
            let Some(number) = self.keys.find(key, expected).or_else(|| self.add_text(key)) else { break };
            expected = number + 1;
            match walk.members.get_mut(self.places[number]).filter(|_| self.places[number] >= first) {
                Some(earlier) if earlier.0 == number => earlier.1 = value,
                _ => {
                    self.places[number] = walk.members.len();
                    walk.members.push((number, value));
                }
            }
        }
        match &mut self.pooled {
            Some(pooled) => {
                distinct_members(object).into_iter().for_each(|(_, value)| pooled.add(value, depth, walk))
            }
            None => {
                for place in first..walk.members.len() {
                    let (number, value) = walk.members[place];
                    self.values[number].add(value, depth, walk);
                }
            }
        }
        walk.members.truncate(first);
    }

    #[inline(never)]
    fn add_text(&mut self, key: Text<'_>) -> Option<usize> {
        self.pooled.is_none().then(|| self.add_key(key.decode().into()))?
    }

    /// None if the keys are too many.
    fn add_key(&mut self, key: Arc<str>) -> Option<usize> {
        if self.pooled.is_some() || self.values.len() >= ObjectCounts::MOST_KEYS {
            self.pool();
            return None;
        }
        self.values.push(Summary::default());
        self.places.push(usize::MAX);
        Some(self.keys.add(key))
    }

    /// Forgets the keys.
    pub fn pool(&mut self) -> &mut Summary {
        (self.keys, self.places) = Default::default();
        let pooled = self.pooled.get_or_insert_default();
        self.values.drain(..).for_each(|value| pooled.merge(value));
        pooled
    }

    fn merge(&mut self, later: Members) {
        if let Some(pooled) = later.pooled {
            self.pool().merge(pooled);
        }
        for (key, value) in later.keys.names().iter().zip(later.values) {
            match self.keys.number(key).or_else(|| self.add_key(key.clone())) {
                Some(number) => self.values[number].merge(value),
                None => self.pool().merge(value),
            }
        }
    }
}
