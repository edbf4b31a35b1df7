//! What the tape evaluator has while it runs one record, and how it reads the parts of a value.

use super::item::{Item, Member};
use super::{Exit, Input, Outcome};
use crate::session::State;
use crate::value::{Val, are_distinct};
use crate::variables::Globals;
use bumpalo::Bump;
use indexmap::IndexMap;
use jsonl_core::{Kind, Row, SharedValue, Text, Value};
use std::cell::{Cell, OnceCell, RefCell};

/// The fuel for a record: this much, and so much for each byte. A unit is a step, or eight bytes of memory.
const FUEL: (usize, usize) = (1 << 16, 4);
/// An arena that a large record has grown past this is freed.
const MAX_KEPT_ARENA: usize = 4 << 20;
/// How deep the evaluator follows a value by recursion.
pub(super) const MAX_DEPTH: usize = 24;

pub(super) type List<'a, T> = bumpalo::collections::Vec<'a, T>;

/// The memory that one thread uses again for each record.
#[derive(Default)]
pub struct Scratch {
    pub(super) arena: Bump,
    /// Results of the general evaluator, which need dropping.
    pub(super) values: OnceCell<typed_arena::Arena<Val>>,
    pub(super) text: RefCell<String>,
    pub(super) json: RefCell<Vec<u8>>,
    pub(super) spare: RefCell<Option<SharedValue>>,
}

impl Scratch {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        if self.values.get().is_some() || self.arena.allocated_bytes() > MAX_KEPT_ARENA {
            self.free();
        }
        self.arena.reset();
    }

    #[inline(never)]
    fn free(&mut self) {
        self.values.take();
        if self.arena.allocated_bytes() > MAX_KEPT_ARENA {
            *self = Scratch::default();
        }
    }
}

/// What a run shares with the general evaluator.
#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub state: &'a State,
    pub globals: &'a Globals,
    pub line: u64,
}

pub(super) struct Context<'a> {
    /// The record's fields, if it has no tape. The root is then null, which the plan never reads.
    pub row: Option<&'a Row<'a>>,
    pub environment: Environment<'a>,
    pub scratch: &'a Scratch,
    pub slots: &'a [Cell<Item<'a>>],
    /// Bounds time and memory: a plan can neither be cancelled nor free what it no longer needs.
    fuel: Cell<isize>,
}

impl<'a> Context<'a> {
    #[inline]
    pub fn new(input: Input<'a>, slots: usize, environment: Environment<'a>, scratch: &'a Scratch) -> Self {
        let slots: &[_] =
            if slots == 0 { &[] } else { scratch.arena.alloc_slice_fill_with(slots, |_| Item::Null.into()) };
        let fuel = input
            .bytes()
            .len()
            .saturating_mul(FUEL.1)
            .saturating_add(FUEL.0)
            .try_into()
            .unwrap_or(isize::MAX);
        let row = if let Input::Row(row) = input { Some(row) } else { None };
        Context { row, environment, scratch, slots, fuel: Cell::new(fuel) }
    }

    #[inline(always)]
    pub fn spend(&self, fuel: usize) -> Outcome<()> {
        let left = self.fuel.get() - fuel as isize;
        self.fuel.set(left);
        if left < 0 { Err(Exit::Fallback) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn list<T>(&self, capacity: usize) -> List<'a, T> {
        List::with_capacity_in(capacity, &self.scratch.arena)
    }

    #[inline(always)]
    pub fn finish<T>(&self, list: List<'a, T>) -> Outcome<&'a [T]> {
        self.spend(list.capacity() * size_of::<T>() / 8).map(|()| list.into_bump_slice())
    }

    #[inline]
    pub fn array(&self, elements: impl Iterator<Item = Item<'a>>) -> Outcome<Item<'a>> {
        let mut list = self.list(elements.size_hint().0);
        for element in elements {
            list.push(element);
        }
        self.finish(list).map(Item::Array)
    }

    /// Of a repeated key, the first position and the last value count.
    #[inline(always)]
    pub fn distinct(&self, mut members: List<'a, Member<'a>>) -> Outcome<&'a [Member<'a>]> {
        if !are_distinct(members.iter().map(|member| member.0)) {
            let merged: IndexMap<_, _> = members.drain(..).collect();
            members.extend(merged);
        }
        self.finish(members)
    }

    #[inline]
    pub fn copy_text(&self, text: &str) -> Outcome<&'a mut str> {
        self.spend(text.len() / 8).map(|()| self.scratch.arena.alloc_str(text))
    }

    /// A string that `build` puts together.
    #[inline]
    pub fn build_text(&self, build: impl FnOnce(&mut String) -> Outcome<()>) -> Outcome<Item<'a>> {
        let mut text = self.scratch.text.take();
        text.clear();
        let built = build(&mut text).and_then(|()| self.copy_text(&text));
        self.scratch.text.replace(text);
        Ok(Item::Text(built?))
    }

    /// Appends a string, decoded.
    #[inline]
    pub fn push_text(&self, item: Item<'a>, out: &mut String) -> Outcome<()> {
        let start = out.len();
        match item {
            Item::Parsed(value) => match value.as_text().map_err(|_| Exit::Fallback)? {
                text if text.as_plain().is_some() => out.push_str(text.raw()),
                text => text.append_to(out),
            },
            _ => out.push_str(self.text(item)?),
        }
        self.spend((out.len() - start) / 8)
    }

    /// A string, decoded.
    #[inline(always)]
    pub fn text(&self, item: Item<'a>) -> Outcome<&'a str> {
        match item {
            Item::Text(text) => Ok(text),
            Item::Parsed(value) => self.decode(value.as_text().map_err(|_| Exit::Fallback)?),
            Item::General(value) => value.as_str().map(|text| text.as_str()).ok_or(Exit::Fallback),
            _ => Err(Exit::Fallback),
        }
    }

    #[inline(always)]
    fn decode(&self, text: Text<'a>) -> Outcome<&'a str> {
        text.as_plain().map_or_else(|| self.unescape(text), Ok)
    }

    #[inline(never)]
    fn unescape(&self, text: Text<'a>) -> Outcome<&'a str> {
        Ok(self.copy_text(text.decode_in(&mut self.scratch.text.borrow_mut()))?)
    }

    /// An object's members.
    #[inline]
    pub fn members(&self, object: Item<'a>) -> Outcome<&'a [Member<'a>]> {
        match object {
            Item::Object(members) => Ok(members),
            Item::Parsed(object) if object.kind() == Kind::Object => {
                self.distinct(self.parsed_members(object)?)
            }
            Item::General(Val::Object(object)) => {
                let mut members = self.list(object.len());
                members.extend(object.iter().map(|(key, value)| (key.as_str(), Item::of(value))));
                self.finish(members)
            }
            _ => Err(Exit::Fallback),
        }
    }

    #[inline]
    fn parsed_members(&self, object: Value<'a>) -> Outcome<List<'a, Member<'a>>> {
        let mut members = self.list((object.token_count() / 2).min(16));
        for (key, value) in object.members() {
            members.push((self.decode(key)?, Item::Parsed(value)));
        }
        Ok(members)
    }

    /// An array's elements.
    #[inline]
    pub fn elements(&self, array: Item<'a>) -> Outcome<&'a [Item<'a>]> {
        match (array, array.kind()) {
            (Item::Array(elements), _) => Ok(elements),
            (_, Kind::Array) => {
                let mut elements = self.list(8);
                self.for_each_child(array, |element| {
                    elements.push(element);
                    Ok(())
                })?;
                self.finish(elements)
            }
            _ => Err(Exit::Fallback),
        }
    }

    /// `.[]`
    #[inline(always)]
    pub fn for_each_child(
        &self,
        item: Item<'a>,
        mut take: impl FnMut(Item<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut take = |child| self.spend(1).and_then(|()| take(child));
        match (item, item.kind()) {
            (Item::Parsed(array), Kind::Array) => array.elements().map(Item::Parsed).try_for_each(take),
            (Item::Array(elements), _) => elements.iter().copied().try_for_each(take),
            (Item::General(Val::Array(array)), _) => array.iter().map(Item::of).try_for_each(take),
            (_, Kind::Object) => self.members(item)?.iter().try_for_each(|member| take(member.1)),
            _ => Err(Exit::Error),
        }
    }
}
