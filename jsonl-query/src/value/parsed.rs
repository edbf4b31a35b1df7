//! Writes values that are on a tape as jq would: compact, with no repeated key and no needless escape.

use super::json::write_list;
use super::{Number, Numbers, Val, is_canonical};
use jsonl_core::{Kind, Style, Text, Value};
use std::collections::HashSet;

/// Appends a value as a filter's result is written; None is null. It fails only if no stack can be mapped.
#[inline]
pub fn write_json(value: Option<Value<'_>>, out: &mut Vec<u8>) -> jsonl_pipeline::Result<()> {
    Ok(crate::stack::catch(|| match value {
        Some(value) => write_parsed(value, Numbers::AsRead, out),
        None => out.extend_from_slice(b"null"),
    })?)
}

/// Writes what `Val::write` would for a copy of `value`.
#[inline]
pub fn write_parsed(value: Value<'_>, numbers: Numbers, out: &mut Vec<u8>) {
    match value.kind() {
        Kind::Array | Kind::Object => write_container(value, numbers, out),
        _ => write_scalar(value, numbers, out),
    }
}

#[inline]
fn write_scalar(value: Value<'_>, numbers: Numbers, out: &mut Vec<u8>) {
    match value.as_text() {
        Ok(text) if text.as_plain().is_none() && !has_usual_escapes(text.raw()) => write_escaped(text, out),
        Err(_)
            if numbers == Numbers::Canonical
                && value.as_number_text().is_ok_and(|text| !is_canonical(text)) =>
        {
            Number::of(value).write(numbers, out);
        }
        _ => out.extend_from_slice(value.raw().as_bytes()),
    }
}

#[inline(never)]
fn write_escaped(text: Text<'_>, out: &mut Vec<u8>) {
    Val::text(text).write(Numbers::AsRead, out);
}

fn write_container(value: Value<'_>, numbers: Numbers, out: &mut Vec<u8>) {
    if numbers == Numbers::AsRead
        && has_usual_escapes(value.raw())
        && value.containers().all(has_distinct_keys)
    {
        Style::new().write_value(value, out);
    } else {
        write_token_by_token(value, numbers, out);
    }
}

fn write_token_by_token(value: Value<'_>, numbers: Numbers, out: &mut Vec<u8>) {
    match value.kind() {
        Kind::Array => write_list(*b"[]", value.elements(), out, |element, out| {
            write_token_by_token(element, numbers, out)
        }),
        Kind::Object if has_plain_keys(value) => {
            write_list(*b"{}", value.members(), out, |(key, member), out| {
                Style::new().write_str(key.raw(), out);
                out.push(b':');
                write_token_by_token(member, numbers, out);
            })
        }
        Kind::Object => Val::copy_of(value).opened().write(numbers, out),
        _ => write_scalar(value, numbers, out),
    }
}

/// True only if no character is escaped without need.
#[inline]
fn has_usual_escapes(json: &str) -> bool {
    let json = json.as_bytes();
    memchr::memchr_iter(b'\\', json).all(|at| !matches!(json.get(at + 1), Some(b'u' | b'/')))
}

/// True only if the object's members can be used as they are: no key is escaped or repeated.
pub fn has_plain_keys(object: Value<'_>) -> bool {
    object.members().all(|(key, _)| key.as_plain().is_some()) && has_distinct_keys(object)
}

/// The keys have only the usual escapes, so equal keys have equal text.
#[inline(always)]
fn has_distinct_keys(container: Value<'_>) -> bool {
    container.kind() != Kind::Object || are_distinct(container.members().map(|(key, _)| key.raw()))
}

/// A Bloom filter on three bytes and the length of each key spares nearly all comparisons.
#[inline(always)]
pub fn are_distinct<'k>(keys: impl Iterator<Item = &'k str> + Clone) -> bool {
    let mut seen = [0_u64; 16];
    let mut searches = 0;
    for (index, key) in keys.clone().enumerate() {
        let sample = match *key.as_bytes() {
            [first, .., last] => {
                u32::from_le_bytes([first, key.as_bytes()[key.len() / 2], last, key.len() as u8])
            }
            [only] => only.into(),
            [] => 0,
        };
        let hash = sample.wrapping_mul(0x9e37_79b1) >> 22;
        let word = &mut seen[hash as usize / 64];
        let bit = 1 << (hash % 64);
        if *word & bit != 0 {
            searches += 1;
            if let Some(verdict) = search(keys.clone(), index, key, searches) {
                return verdict;
            }
        }
        *word |= bit;
    }
    true
}

/// Looks for `key` before `index`; or, after too many such searches, for any repeat. None if that settles nothing.
#[cold]
fn search<'k>(
    mut keys: impl Iterator<Item = &'k str>,
    index: usize,
    key: &str,
    searches: usize,
) -> Option<bool> {
    const MAX_SEARCHES: usize = 16;
    if searches > MAX_SEARCHES {
        let mut names = HashSet::new();
        return Some(keys.all(|key| names.insert(key)));
    }
    keys.take(index).any(|earlier| earlier == key).then_some(false)
}
