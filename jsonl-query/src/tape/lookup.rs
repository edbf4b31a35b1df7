//! Finds members and elements.

use super::context::Context;
use super::item::{Item, Member};
use super::{Exit, Outcome};
use crate::compile::Key;
use crate::value::Val;
use jsonl_core::{Kind, Text, Value};

impl<'a> Context<'a> {
    /// The value at a constant path. Names on the tape are followed in registers.
    #[inline(always)]
    pub fn follow(&self, input: &Item<'a>, mut keys: &[Key]) -> Outcome<Item<'a>> {
        let &Item::Parsed(mut value) = input else { return self.follow_any(*input, keys) };
        while let [key, rest @ ..] = keys {
            let (Key::Name(name), Kind::Object) = (key, value.kind()) else {
                return self.follow_any(Item::Parsed(value), keys);
            };
            let Some(member) = self.parsed_member(value, name) else { return Ok(Item::Null) };
            value = member;
            keys = rest;
        }
        Ok(Item::Parsed(value))
    }

    #[inline(never)]
    pub fn follow_any(&self, mut item: Item<'a>, keys: &[Key]) -> Outcome<Item<'a>> {
        for key in keys {
            let found = match key {
                Key::Name(name) => self.member(item, name)?,
                Key::Index(index) => self.element(item, *index as isize)?,
            };
            item = found.unwrap_or(Item::Null);
        }
        Ok(item)
    }

    #[inline(never)]
    fn parsed_member(&self, object: Value<'a>, name: &str) -> Option<Value<'a>> {
        let mut found = None;
        let mut steps = 0;
        for (key, value) in object.members() {
            steps += 1;
            if is_text(key, name) {
                found = Some(value);
            }
        }
        // Only a loop can repeat this, and that notices when the fuel is gone.
        let _ = self.spend(steps);
        found
    }

    /// An object's member, if it has it. Null has none.
    #[inline(always)]
    pub fn member(&self, object: Item<'a>, name: &str) -> Outcome<Option<Item<'a>>> {
        match (object, object.kind()) {
            (Item::Parsed(object), Kind::Object) => Ok(self.parsed_member(object, name).map(Item::Parsed)),
            (Item::Object(members), _) => {
                self.spend(members.len())?;
                Ok(position(members, name).map(|position| members[position].1))
            }
            (Item::General(Val::Object(object)), _) => Ok(object.get(&name.into()).map(Item::of)),
            (_, Kind::Null) => Ok(None),
            _ => Err(Exit::Error),
        }
    }

    /// An array's element, if it has it. Null has none. A negative index counts from the end.
    #[inline]
    pub fn element(&self, array: Item<'a>, index: isize) -> Outcome<Option<Item<'a>>> {
        let position = |len: usize| if index < 0 { len.wrapping_add_signed(index) } else { index as usize };
        match (array, array.kind()) {
            (Item::Parsed(array), Kind::Array) => {
                self.spend(array.token_count().min(index as usize) / 4)?;
                Ok(array.at(position(if index < 0 { array.len() } else { 0 })).map(Item::Parsed))
            }
            (Item::Array(elements), _) => Ok(elements.get(position(elements.len())).copied()),
            (Item::General(Val::Array(array)), _) => Ok(array.get(position(array.len())).map(Item::of)),
            (_, Kind::Null) => Ok(None),
            _ => Err(Exit::Error),
        }
    }
}

#[inline(always)]
pub(super) fn position(members: &[Member<'_>], name: &str) -> Option<usize> {
    members.iter().position(|member| is_same(member.0, name))
}

#[inline(always)]
pub(super) fn is_text(text: Text<'_>, wanted: &str) -> bool {
    match text.as_plain() {
        Some(plain) => is_same(plain, wanted),
        None => text == wanted,
    }
}

/// Compares short strings without a call of `memcmp`.
#[inline(always)]
fn is_same(one: &str, other: &str) -> bool {
    fn ends<const N: usize>(text: &str) -> (Option<&[u8; N]>, Option<&[u8; N]>) {
        (text.as_bytes().first_chunk(), text.as_bytes().last_chunk())
    }
    one.len() == other.len()
        && match one.len() {
            0..2 => one.as_bytes().first() == other.as_bytes().first(),
            2..4 => ends::<2>(one) == ends(other),
            4..8 => ends::<4>(one) == ends(other),
            8..=16 => ends::<8>(one) == ends(other),
            _ => one == other,
        }
}
