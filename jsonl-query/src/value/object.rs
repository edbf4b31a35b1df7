//! An object that keeps the order of its members.

use super::Val;
use ecow::EcoString;
use indexmap::IndexMap;

/// Most objects are small, and searching those is cheaper than hashing their keys.
#[derive(Clone)]
pub enum Object {
    Small(Vec<(EcoString, Val)>),
    Large(IndexMap<EcoString, Val>),
}

impl Object {
    pub const SMALL: usize = 24;

    pub fn with_capacity(capacity: usize) -> Self {
        Object::Small(Vec::with_capacity(capacity.min(Self::SMALL)))
    }

    pub fn len(&self) -> usize {
        match self {
            Object::Small(members) => members.len(),
            Object::Large(members) => members.len(),
        }
    }

    #[inline]
    pub fn member(&self, index: usize) -> Option<(&EcoString, &Val)> {
        match self {
            Object::Small(members) => members.get(index).map(|(key, value)| (key, value)),
            Object::Large(members) => members.get_index(index),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&EcoString, &Val)> {
        (0..self.len()).filter_map(|index| self.member(index))
    }

    pub fn sorted(&self) -> Vec<(&EcoString, &Val)> {
        let mut members: Vec<_> = self.iter().collect();
        members.sort_unstable_by_key(|member| member.0);
        members
    }

    #[inline]
    fn position(&self, key: &EcoString) -> Option<usize> {
        match self {
            Object::Small(members) => members.iter().position(|member| member.0 == *key),
            Object::Large(members) => members.get_index_of(key),
        }
    }

    fn value_mut(&mut self, index: usize) -> &mut Val {
        match self {
            Object::Small(members) => &mut members[index].1,
            Object::Large(members) => &mut members[index],
        }
    }

    pub fn get(&self, key: &EcoString) -> Option<&Val> {
        self.member(self.position(key)?).map(|member| member.1)
    }

    pub fn get_mut(&mut self, key: &EcoString) -> Option<&mut Val> {
        self.position(key).map(|index| self.value_mut(index))
    }

    /// The member's value; a new member goes last, and is null.
    pub fn entry(&mut self, key: &EcoString) -> &mut Val {
        let index = self.position(key).unwrap_or_else(|| {
            self.push(key.clone(), Val::Null);
            self.len() - 1
        });
        self.value_mut(index)
    }

    /// A key that is there already keeps its position.
    #[inline]
    pub fn insert(&mut self, key: EcoString, value: Val) {
        match self.position(&key) {
            Some(index) => *self.value_mut(index) = value,
            None => self.push(key, value),
        }
    }

    #[inline]
    fn push(&mut self, key: EcoString, value: Val) {
        match self {
            Object::Small(members) if members.len() < Self::SMALL => members.push((key, value)),
            Object::Small(members) => {
                *self = Object::Large(members.drain(..).chain([(key, value)]).collect())
            }
            Object::Large(members) => drop(members.insert(key, value)),
        }
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&EcoString) -> bool) {
        match self {
            Object::Small(members) => members.retain(|member| keeps(&member.0)),
            Object::Large(members) => members.retain(|key, _| keeps(key)),
        }
    }
}

impl<K: Into<EcoString>> FromIterator<(K, Val)> for Object {
    fn from_iter<I: IntoIterator<Item = (K, Val)>>(members: I) -> Self {
        let members = members.into_iter();
        let mut object = Object::with_capacity(members.size_hint().0);
        members.for_each(|(key, value)| object.insert(key.into(), value));
        object
    }
}
