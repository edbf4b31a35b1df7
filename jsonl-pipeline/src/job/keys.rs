//! The keys of the objects at one place in the records, for jobs that infer a type.

use crate::{Text, Value};
use std::collections::HashMap;
use std::sync::Arc;

/// Distinct keys, numbered in the order of their arrival.
#[derive(Clone, Default)]
pub struct Keys {
    names: Vec<Arc<str>>,
    numbers: HashMap<Arc<str>, usize>,
    /// For each place, the key that came there last time: records mostly repeat their order.
    /// Place 0 is an object's start, and place `n + 1` is after key `n`.
    expected: Vec<usize>,
}

impl Keys {
    /// The keys, by their numbers.
    pub fn names(&self) -> &[Arc<str>] {
        &self.names
    }

    /// The number of a key that has been added.
    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// Adds a key that is not there yet.
    pub fn add(&mut self, name: Arc<str>) -> usize {
        let number = self.names.len();
        self.numbers.insert(name.clone(), number);
        self.names.push(name);
        self.expected.push(number);
        number
    }

    /// As [`Keys::number`], and faster. `place` is 0 at an object's start, and else the last key's number plus 1.
    #[inline(always)]
    pub fn find(&mut self, key: Text<'_>, place: usize) -> Option<usize> {
        match self.expected.get(place) {
            Some(&number) if key == *self.names[number] => Some(number),
            _ => self.find_unexpected(key, place),
        }
    }

    #[inline(never)]
    fn find_unexpected(&mut self, key: Text<'_>, place: usize) -> Option<usize> {
        let number = self.number(&key.decode())?;
        if let Some(expected) = self.expected.get_mut(place) {
            *expected = number;
        }
        Some(number)
    }
}

/// What has been counted of the objects at one place.
#[derive(Clone, Copy, Debug)]
pub struct ObjectCounts {
    /// The objects.
    pub objects: u64,
    /// Their members.
    pub members: u64,
    /// The distinct keys among those.
    pub keys: usize,
}

impl ObjectCounts {
    /// With more distinct keys than this, objects are maps whatever else is known, so that no more need be kept.
    pub const MOST_KEYS: usize = 1024;

    /// Whether the keys are data rather than the names of fields: there are many, and on average each is in under a
    /// tenth of the objects. It takes more of them unless all values `are_alike`, since the records of a log often
    /// share one object among several kinds of event.
    pub fn are_maps(self, are_alike: impl FnOnce() -> bool) -> bool {
        let are_rare = u128::from(self.members) * 10 < u128::from(self.objects) * self.keys as u128;
        self.keys > Self::MOST_KEYS || (are_rare && (self.keys >= 200 || (self.keys >= 32 && are_alike())))
    }
}

/// An object's members. A repeated key keeps its first place and takes its last value.
pub fn distinct_members(object: Value<'_>) -> Vec<(Text<'_>, Value<'_>)> {
    let mut members = Vec::new();
    let mut places = HashMap::new();
    for (key, value) in object.members() {
        let place = *places.entry(key.decode()).or_insert(members.len());
        match members.get_mut(place) {
            Some(member) => *member = (key, value),
            None => members.push((key, value)),
        }
    }
    members
}
