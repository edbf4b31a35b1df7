//! Assignment and deletion. Only the containers on the way to a change are copied, one level each, and
//! their other members still point into the record.

use super::context::Context;
use super::item::{Item, Member};
use super::lookup::position;
use super::plan::{Expression, Target};
use super::{Exit, Outcome};
use crate::value;
use jsonl_core::Kind;

enum Change<'a> {
    None,
    Set(Item<'a>),
    Delete,
}

impl<'a> Change<'a> {
    /// What is left of `old`.
    fn apply(self, old: Item<'a>) -> Option<Item<'a>> {
        match self {
            Change::None => Some(old),
            Change::Set(new) => Some(new),
            Change::Delete => None,
        }
    }
}

impl<'a> Context<'a> {
    #[inline(never)]
    pub fn update(&self, input: Item<'a>, target: &'a Target, update: &'a Expression) -> Outcome<Item<'a>> {
        Ok(self.change(input, target, update)?.apply(input).unwrap_or(Item::Null))
    }

    fn change(&self, old: Item<'a>, target: &'a Target, update: &'a Expression) -> Outcome<Change<'a>> {
        match target {
            Target::Here => Ok(self.optional(update, &old)?.map_or(Change::Delete, Change::Set)),
            Target::Child(key, next) => {
                let key = self.evaluate(key, &old)?;
                match key.as_float() {
                    Some(index) => self.change_element(old, index, |child| self.change(child, next, update)),
                    None => {
                        self.change_member(old, self.text(key)?, |child| self.change(child, next, update))
                    }
                }
            }
            Target::Each { is_optional, next } => match old.kind() {
                Kind::Array | Kind::Object => self.change_each(old, |child| self.change(child, next, update)),
                _ if *is_optional => Ok(Change::None),
                _ => Err(Exit::Fallback),
            },
            Target::Select(condition, next) => match self.optional(condition, &old)? {
                Some(condition) if condition.is_true() => self.change(old, next, update),
                _ => Ok(Change::None),
            },
            Target::Both(targets) => match self.change(old, &targets[0], update)? {
                Change::None => self.change(old, &targets[1], update),
                Change::Set(new) => {
                    Ok(self.change(new, &targets[1], update)?.apply(new).map_or(Change::Delete, Change::Set))
                }
                Change::Delete => Err(Exit::Fallback),
            },
        }
    }

    fn change_member(
        &self,
        object: Item<'a>,
        name: &'a str,
        change: impl FnOnce(Item<'a>) -> Outcome<Change<'a>>,
    ) -> Outcome<Change<'a>> {
        let members: &[Member<'a>] = if object.kind() == Kind::Null { &[] } else { self.members(object)? };
        self.spend(members.len())?;
        let position = position(members, name);
        // The record's own key is kept, so that the writer finds it next to its neighbours.
        let (key, old) = position.map_or((name, Item::Null), |position| members[position]);
        let new = match change(old)? {
            Change::Set(new) => Some((key, new)),
            Change::Delete if position.is_some() => None,
            _ => return Ok(Change::None),
        };
        Ok(Change::Set(Item::Object(self.splice(members, position.unwrap_or(members.len()), new)?)))
    }

    fn change_element(
        &self,
        array: Item<'a>,
        index: f64,
        change: impl FnOnce(Item<'a>) -> Outcome<Change<'a>>,
    ) -> Outcome<Change<'a>> {
        let elements = self.elements(array)?;
        let position = value::position(index, || elements.len()).ok_or(Exit::Fallback)?;
        let new = match change(*elements.get(position).ok_or(Exit::Fallback)?)? {
            Change::None => return Ok(Change::None),
            Change::Set(new) => Some(new),
            Change::Delete => None,
        };
        Ok(Change::Set(Item::Array(self.splice(elements, position, new)?)))
    }

    /// A copy of `old` in which `new` replaces what is at `position`, if anything is.
    #[inline]
    fn splice<T: Copy>(&self, old: &[T], position: usize, new: Option<T>) -> Outcome<&'a [T]> {
        let mut copy = self.list(old.len() + 1);
        copy.extend_from_slice_copy(&old[..position]);
        if let Some(new) = new {
            copy.push(new);
        }
        copy.extend_from_slice_copy(old.get(position + 1..).unwrap_or_default());
        self.finish(copy)
    }

    fn change_each(
        &self,
        container: Item<'a>,
        change: impl Fn(Item<'a>) -> Outcome<Change<'a>>,
    ) -> Outcome<Change<'a>> {
        if container.kind() == Kind::Array {
            let mut elements = self.list(8);
            self.for_each_child(container, |old| {
                if let Some(new) = change(old)?.apply(old) {
                    elements.push(new);
                }
                Ok(())
            })?;
            return Ok(Change::Set(Item::Array(self.finish(elements)?)));
        }
        let old_members = self.members(container)?;
        let mut members = self.list(old_members.len());
        for &(key, old) in old_members {
            if let Some(new) = change(old)?.apply(old) {
                members.push((key, new));
            }
        }
        Ok(Change::Set(Item::Object(self.finish(members)?)))
    }
}
