//! Builtins on arrays and objects.

use super::operators::compute;
use crate::builtins;
use crate::tape::context::{Context, List};
use crate::tape::item::{Item, Member};
use crate::tape::{Exit, Outcome};
use crate::value::{Val, has_plain_keys, slice_range};
use jaq_core::ops::Math;
use jsonl_core::{Kind, Text};

pub(in crate::tape) fn length<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    Ok(Item::count(match (input, input.kind()) {
        (_, Kind::Null) => 0,
        (Item::Parsed(value), Kind::String) => count_characters(value.as_text().map_err(|_| Exit::Fallback)?),
        (_, Kind::String) => context.text(input)?.chars().count(),
        (Item::Array(elements), _) => elements.len(),
        (Item::Parsed(value), kind)
            if kind == Kind::Array || kind == Kind::Object && has_plain_keys(value) =>
        {
            let len = value.len();
            context.spend(len).map(|()| len)?
        }
        (Item::Parsed(_) | Item::Object(_), Kind::Object) => context.members(input)?.len(),
        _ => return context.apply([input], |[input]| input.length()),
    }))
}

/// Counts without decoding: each escape is one character, and so is a pair of surrogates.
fn count_characters(text: Text<'_>) -> usize {
    let raw = text.raw().as_bytes();
    // A block's sum fits a byte, so that this compiles to vector code.
    let starts = |block: &[u8]| block.iter().fold(0_u8, |count, &byte| count + u8::from(byte as i8 >= -0x40));
    let mut count: usize = raw.chunks(224).map(|block| usize::from(starts(block))).sum();
    if text.as_plain().is_some() {
        return count;
    }
    let mut escape_end = 0;
    for at in memchr::memchr_iter(b'\\', raw) {
        let len = match raw[at..] {
            _ if at < escape_end => continue,
            [
                _,
                b'u',
                b'd' | b'D',
                b'8' | b'9' | b'a' | b'b' | b'A' | b'B',
                _,
                _,
                b'\\',
                b'u',
                b'd' | b'D',
                b'c'..=b'f' | b'C'..=b'F',
                ..,
            ] => 12,
            [_, b'u', ..] => 6,
            _ => 2,
        };
        escape_end = at + len;
        count -= len - 1;
    }
    count
}

/// `.[key]`
#[inline(never)]
pub(in crate::tape) fn index<'a>(
    context: &Context<'a>,
    container: Item<'a>,
    key: Item<'a>,
) -> Outcome<Item<'a>> {
    let found = match (key.kind(), key.as_float()) {
        (Kind::String, _) => context.member(container, context.text(key)?)?,
        (_, Some(index)) if !index.is_nan() => context.element(container, index as isize)?,
        _ => return context.apply([container, key], |[container, key]| container.at(&key)),
    };
    Ok(found.unwrap_or(Item::Null))
}

/// `.[start:end]`
pub(in crate::tape) fn slice<'a>(
    context: &Context<'a>,
    input: Item<'a>,
    start: Item<'a>,
    end: Item<'a>,
) -> Outcome<Item<'a>> {
    let (start, end) = (context.to_val(start)?, context.to_val(end)?);
    let range = |len| slice_range(&start, &end, len).map_err(|_| Exit::Error);
    if input.kind() == Kind::Array {
        let elements = context.elements(input)?;
        return Ok(Item::Array(&elements[range(elements.len())?]));
    }
    let Ok(text) = context.text(input) else {
        return context.apply([input], |[input]| input.slice(&start, &end));
    };
    if text.is_ascii() {
        return Ok(Item::Text(&text[range(text.len())?]));
    }
    let range = range(text.chars().count())?;
    let offset =
        |text: &str, characters| text.char_indices().nth(characters).map_or(text.len(), |found| found.0);
    let rest = &text[offset(text, range.start)..];
    Ok(Item::Text(&rest[..offset(rest, range.len())]))
}

pub(in crate::tape) fn has<'a>(context: &Context<'a>, input: Item<'a>, key: Item<'a>) -> Outcome<Item<'a>> {
    match (input.kind(), key.kind()) {
        (Kind::Object, Kind::String) => Ok(Item::Bool(context.member(input, context.text(key)?)?.is_some())),
        _ => context.apply([input, key], |[input, key]| input.has(&key).map(Val::from)),
    }
}

pub(in crate::tape) fn contains<'a>(
    context: &Context<'a>,
    input: Item<'a>,
    part: Item<'a>,
) -> Outcome<Item<'a>> {
    match (input.kind(), part.kind()) {
        (Kind::String, Kind::String) => Ok(Item::Bool(context.text(input)?.contains(context.text(part)?))),
        _ => context.apply([input, part], |[input, part]| builtins::contains(&input, &part)),
    }
}

pub(in crate::tape) fn keys<'a>(
    context: &Context<'a>,
    input: Item<'a>,
    is_sorted: bool,
) -> Outcome<Item<'a>> {
    if input.kind() == Kind::Array {
        return context.array((0..context.elements(input)?.len()).map(Item::count));
    }
    let members = context.members(input)?;
    if !is_sorted {
        return context.array(members.iter().map(|member| Item::Text(member.0)));
    }
    // Most keys differ in their first bytes, which are compared as one number.
    let prefix = |key: &str| {
        key.bytes().zip([24, 16, 8, 0]).fold(0, |bits, (byte, shift)| bits | u32::from(byte) << shift)
    };
    let mut keys = context.list(members.len());
    members.iter().for_each(|member| keys.push((prefix(member.0), member.0)));
    keys.sort_unstable();
    context.array(context.finish(keys)?.iter().map(|key| Item::Text(key.1)))
}

pub(in crate::tape) fn to_entries<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    let entry = |key, value| Item::Object(context.scratch.arena.alloc([("key", key), ("value", value)]));
    let spend_on = |entries: usize| context.spend(entries * size_of::<[Member<'_>; 2]>() / 8);
    if input.kind() == Kind::Array {
        let elements = context.elements(input)?;
        spend_on(elements.len())?;
        return context
            .array(elements.iter().enumerate().map(|(index, &value)| entry(Item::count(index), value)));
    }
    let members = context.members(input)?;
    spend_on(members.len())?;
    context.array(members.iter().map(|&(key, value)| entry(Item::Text(key), value)))
}

pub(in crate::tape) fn from_entries<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    let entries = context.elements(input)?;
    let mut members = context.list(entries.len());
    for &entry in entries {
        let usual = match entry {
            Item::Object(&[("key", key), ("value", value)]) => Some((key, value)),
            _ => context.member(entry, "key")?.zip(context.member(entry, "value")?),
        };
        match usual.filter(|(key, _)| key.kind() == Kind::String) {
            Some((key, value)) => members.push((context.text(key)?, value)),
            None => return context.apply([input], |[input]| builtins::from_entries(input)),
        }
    }
    context.distinct(members).map(Item::Object)
}

pub(in crate::tape) fn add<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    let mut sum = Item::Null;
    // Strings and containers are joined at the end, which copies each once.
    let mut rest = context.list(0);
    context.for_each_child(input, |child| {
        match (sum.kind(), child.kind()) {
            (_, Kind::Null) => {}
            (Kind::String | Kind::Array | Kind::Object, _) => rest.push(child),
            _ => sum = compute(context, sum, Math::Add, child)?,
        }
        Ok(())
    })?;
    let rest = context.finish(rest)?;
    let mut terms = [sum].into_iter().chain(rest.iter().copied());
    match sum.kind() {
        _ if rest.is_empty() => Ok(sum),
        Kind::String => context.build_text(|text| terms.try_for_each(|term| context.push_text(term, text))),
        Kind::Array => concatenate(context, terms.map(|term| context.elements(term)))
            .and_then(|elements| context.finish(elements).map(Item::Array)),
        _ => concatenate(context, terms.map(|term| context.members(term)))
            .and_then(|members| context.distinct(members).map(Item::Object)),
    }
}

fn concatenate<'a, T: Copy>(
    context: &Context<'a>,
    parts: impl Iterator<Item = Outcome<&'a [T]>>,
) -> Outcome<List<'a, T>> {
    let mut all = context.list(8);
    for part in parts {
        context.spend(part?.len())?;
        all.extend_from_slice_copy(part?);
    }
    Ok(all)
}
