//! Adds the members of one object to another.

use foldhash::HashMap;
use jsonl_pipeline::{Result, Style, Value};
use jsonl_query::write_key;
use std::borrow::Cow;

/// A larger object gets a hash table, so that combining two is not quadratic.
const MOST_SEARCHED_TOKENS: usize = 128;

/// An object whose members are found by name. Of a repeated name, the last counts.
pub(super) struct Lookup<'v> {
    object: Value<'v>,
    by_name: Option<HashMap<Cow<'v, str>, Value<'v>>>,
}

impl<'v> Lookup<'v> {
    pub fn new(object: Value<'v>) -> Self {
        let by_name = || object.members().map(|(name, value)| (name.decode(), value)).collect();
        Lookup { object, by_name: (object.token_count() > MOST_SEARCHED_TOKENS).then(by_name) }
    }

    fn get(&self, name: &str) -> Option<Value<'v>> {
        self.by_name.as_ref().map_or_else(|| self.object.get(name), |by_name| by_name.get(name).copied())
    }
}

/// Appends `own` byte for byte, with the members of `other` that it lacks before its closing brace. Returns whether
/// one of those had to be renamed.
pub(super) fn combine(own: &Lookup<'_>, other: &Lookup<'_>, out: &mut Vec<u8>) -> Result<bool> {
    let text = own.object.raw().as_bytes();
    out.extend_from_slice(&text[..text.len() - 1]);
    let mut needs_comma = !own.object.is_empty();
    let mut has_renamed = false;
    for (written_name, value) in other.object.members() {
        let name = written_name.decode();
        if other.get(&name).is_some_and(|last| !std::ptr::eq(last.raw(), value.raw())) {
            continue;
        }
        let suffix = match own.get(&name) {
            None => String::new(),
            Some(own_value) if are_equal(own_value, value)? => continue,
            Some(_) => free_suffix(&name, [own, other]),
        };
        has_renamed |= !suffix.is_empty();
        out.extend(std::mem::replace(&mut needs_comma, true).then_some(b','));
        for part in ["\"", written_name.raw(), &suffix, "\":"] {
            out.extend_from_slice(part.as_bytes());
        }
        Style::new().write_value(value, out);
    }
    out.push(b'}');
    Ok(has_renamed)
}

fn are_equal(one: Value<'_>, other: Value<'_>) -> Result<bool> {
    let key = |value| {
        let mut key = Vec::new();
        write_key(Some(value), &mut key).map(|()| key)
    };
    Ok(one.raw() == other.raw() || key(one)? == key(other)?)
}

/// `_2`, or the first after it that makes a name that neither object has.
fn free_suffix(name: &str, objects: [&Lookup<'_>; 2]) -> String {
    let is_free =
        |suffix: &String| objects.iter().all(|object| object.get(&format!("{name}{suffix}")).is_none());
    (2_u64..).map(|number| format!("_{number}")).find(is_free).unwrap_or_default()
}
