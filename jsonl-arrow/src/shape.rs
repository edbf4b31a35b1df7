//! What has been seen at each place in the records. Shapes merge, so any chunking of an input gives the same.

use crate::seen::*;
use jsonl_pipeline::job::{FileNumber, Keys, ObjectCounts, distinct_members};
use jsonl_pipeline::{Kind, Text, Value};
use std::sync::Arc;

/// Values nested deeper are JSON text. Arrow's readers refuse types past 64 levels.
const DEEPEST: usize = 32;

/// A file, and a line in it.
pub(crate) type Place = (FileNumber, u64);

#[derive(Clone, Default)]
pub(crate) struct Shape {
    /// Empty if there has been nothing but null.
    pub seen: Seen,
    /// Where each part of `seen` was first met, in no order.
    pub firsts: Vec<(Place, Seen)>,
    pub inside: Inside,
}

/// Kept only while all values are containers of one kind.
#[derive(Clone, Default)]
pub(crate) enum Inside {
    #[default]
    Nothing,
    /// The elements' shape, and their number over all records.
    List(Box<Shape>, u64),
    Object(Box<Object>),
}

#[derive(Clone, Default)]
pub(crate) struct Object {
    pub keys: Keys,
    /// By the numbers of their keys.
    pub members: Vec<Member>,
    /// All values under keys that are too many to keep apart. In a nested object, those are then all its keys.
    pub pooled: Option<Member>,
    /// The number of objects.
    pub count: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Member {
    pub shape: Shape,
    pub count: u64,
    /// The number of the object in which it was last met.
    last_object: u64,
}

/// Only the last value of a repeated key counts. Finding that takes time, so it is done only on a second try.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repeats {
    NoneMet,
    Met,
    Resolve,
}

/// The state of the walk through one chunk.
pub(crate) struct Walk {
    pub place: Place,
    pub repeats: Repeats,
    /// Looks for strings and fractions that their usual types would change.
    pub is_exact: bool,
}

impl Shape {
    #[inline(always)]
    pub fn observe(&mut self, value: Value<'_>, depth: usize, walk: &mut Walk) {
        let seen = match value.kind() {
            Kind::Null => return,
            Kind::Bool => BOOL,
            Kind::String if walk.is_exact && value.as_text().is_ok_and(has_lone_surrogate) => {
                STRING | LONE_SURROGATE
            }
            Kind::String => STRING,
            Kind::Number => of_number(value, walk.is_exact),
            Kind::Array | Kind::Object => return self.observe_container(value, depth, walk),
        };
        self.add(seen, &walk.place);
    }

    #[inline(always)]
    fn add(&mut self, more: Seen, place: &Place) {
        if more & !self.seen != 0 {
            self.add_new(more, *place);
        }
    }

    #[cold]
    fn add_new(&mut self, more: Seen, place: Place) {
        self.firsts.push((place, more));
        self.inside = match (self.seen, more) {
            (0, LIST) => Inside::List(Box::default(), 0),
            (0, OBJECT) => Inside::Object(Box::default()),
            _ => Inside::Nothing,
        };
        self.seen |= more;
    }

    fn observe_container(&mut self, value: Value<'_>, depth: usize, walk: &mut Walk) {
        let kind = if value.kind() == Kind::Array { LIST } else { OBJECT };
        self.add(if depth < DEEPEST { kind } else { DEEP }, &walk.place);
        match &mut self.inside {
            Inside::List(item, count) => {
                for element in value.elements() {
                    item.observe(element, depth + 1, walk);
                    *count += 1;
                }
            }
            Inside::Object(object) => {
                if !object.observe(value, depth + 1, ObjectCounts::MOST_KEYS, walk) {
                    self.add(LONE_SURROGATE, &walk.place);
                }
            }
            Inside::Nothing => {}
        }
    }

    /// The order does not matter, but for that of keys. Returns how many keys were new at this place and below it.
    pub fn merge(&mut self, other: Shape) -> usize {
        if self.seen == 0 {
            *self = other;
            return self.keys_below();
        }
        self.firsts.extend(other.firsts);
        self.firsts.sort_unstable();
        let mut known = 0;
        self.firsts.retain(|&(_, seen)| {
            let is_new = seen & !known != 0;
            known |= seen;
            is_new
        });
        self.seen |= other.seen;
        match (&mut self.inside, other.inside) {
            (_, _) if other.seen == 0 => 0,
            (Inside::List(item, count), Inside::List(other, more)) => {
                *count += more;
                item.merge(*other)
            }
            (Inside::Object(object), Inside::Object(other)) => {
                let new_keys = object.merge(*other, usize::MAX);
                if object.pooled.is_some() || object.members.len() > ObjectCounts::MOST_KEYS {
                    object.pool();
                    return 0;
                }
                new_keys
            }
            (inside, _) => {
                *inside = Inside::Nothing;
                0
            }
        }
    }

    fn keys_below(&self) -> usize {
        match &self.inside {
            Inside::List(item, _) => item.keys_below(),
            Inside::Object(object) => object.all_members().map(|member| 1 + member.shape.keys_below()).sum(),
            Inside::Nothing => 0,
        }
    }
}

impl Member {
    pub fn merge(&mut self, other: Member) -> usize {
        self.count += other.count;
        self.shape.merge(other.shape)
    }
}

impl Object {
    pub fn add(&mut self, name: Arc<str>) -> usize {
        self.members.push(Member::default());
        self.keys.add(name)
    }

    pub fn all_members(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().chain(&self.pooled)
    }

    /// Forgets the keys.
    fn pool(&mut self) {
        self.keys = Keys::default();
        let pooled = self.pooled.get_or_insert_default();
        for member in std::mem::take(&mut self.members) {
            pooled.merge(member);
        }
    }

    /// Pools the keys once there are more than `most_keys`. False if the walk is exact, and a key is not.
    #[inline(always)]
    pub fn observe(&mut self, object: Value<'_>, depth: usize, most_keys: usize, walk: &mut Walk) -> bool {
        self.count += 1;
        if walk.repeats == Repeats::Resolve || self.pooled.is_some() {
            let is_inexact = walk.is_exact && object.members().any(|(key, _)| has_lone_surrogate(key));
            return !is_inexact
                && self.observe_members(distinct_members(object).into_iter(), depth, most_keys, walk);
        }
        self.observe_members(object.members(), depth, most_keys, walk)
    }

    fn observe_members<'a>(
        &mut self,
        members: impl Iterator<Item = (Text<'a>, Value<'a>)>,
        depth: usize,
        most_keys: usize,
        walk: &mut Walk,
    ) -> bool {
        let mut place = 0;
        for (key, value) in members {
            if walk.is_exact && has_lone_surrogate(key) {
                return false;
            }
            let member = match self.keys.find(key, place).or_else(|| self.add_or_pool(key, most_keys, walk)) {
                Some(number) => {
                    place = number + 1;
                    let member = &mut self.members[number];
                    if std::mem::replace(&mut member.last_object, self.count) == self.count {
                        walk.repeats = Repeats::Met;
                    }
                    member
                }
                None => self.pooled.get_or_insert_default(),
            };
            member.count += 1;
            member.shape.observe(value, depth, walk);
        }
        true
    }

    #[inline(never)]
    fn add_or_pool(&mut self, key: Text<'_>, most_keys: usize, walk: &mut Walk) -> Option<usize> {
        if self.pooled.is_none() && self.members.len() >= most_keys {
            self.pool();
            // The rest of this object is not looked at for repeats.
            if walk.repeats == Repeats::NoneMet {
                walk.repeats = Repeats::Met;
            }
        }
        self.pooled.is_none().then(|| self.add(key.decode().into()))
    }

    /// Keys that are new past `most_keys` are pooled, and the earlier ones stay apart. Returns how many keys were new
    /// in this object and below it.
    pub fn merge(&mut self, later: Object, most_keys: usize) -> usize {
        let known = self.members.len();
        let mut new_below =
            later.pooled.map_or(0, |pooled| self.pooled.get_or_insert_default().merge(pooled));
        self.count += later.count;
        for (name, member) in later.keys.names().iter().zip(later.members) {
            let number = self
                .keys
                .number(name)
                .or_else(|| (self.members.len() < most_keys).then(|| self.add(name.clone())));
            new_below += match number {
                Some(number) => self.members[number].merge(member),
                None => self.pooled.get_or_insert_default().merge(member),
            };
        }
        self.members.len() - known + new_below
    }
}
