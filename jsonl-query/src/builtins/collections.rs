//! Builtins on arrays and objects.

use super::{Builtin, FILTER};
use crate::stack::deep;
use crate::value::{Fallible, Object, Val, fail};
use jaq_core::box_iter::box_once;
use jsonl_core::Kind;

pub fn all() -> Vec<Builtin> {
    vec![
        function!("length", |input| input.length()),
        function!("has", |input, key| input.has(&key).map(Val::from)),
        function!("keys_unsorted", |input| keys(input).map(Val::from)),
        function!("keys", |input| {
            let mut keys = keys(input)?;
            keys.sort_unstable_by(Ord::cmp);
            Ok(keys.into())
        }),
        function!("to_entries", |input| {
            let entry = |(key, value)| Object::from_iter([("key", key), ("value", value)]).into();
            Ok(keyed(input)?.entries()?.map(entry).collect())
        }),
        function!("from_entries", |input| from_entries(input)),
        function!("add", |input| input.children()?.try_fold(Val::Null, |sum, child| sum + child)),
        Builtin::new("add", &[FILTER], |(mut context, input)| {
            let (terms, context) = context.pop_fun();
            box_once(terms.run((context, input)).try_fold(Val::Null, |sum, term| Ok((sum + term?)?)))
        })
        .single(),
        function!("reverse", |input| match input.into_vec() {
            Ok(elements) => Ok(elements.into_iter().rev().collect()),
            Err(Val::Null) => Ok(Vec::new().into()),
            Err(other) => other.type_error("cannot be reversed, as it is not an array"),
        }),
        function!("flatten", |input, depth| {
            let Some(depth @ 0.0..) = depth.as_float() else {
                return fail("flatten depth must not be negative");
            };
            let mut flat = Vec::new();
            flatten(input, depth, &mut flat).map(|()| flat.into())
        }),
        function!("contains", |input, part| contains(&input, &part)),
        function!("indices", |input, part| match (input.as_str(), part.as_str()) {
            (Some(text), Some(part)) => Ok(text_indices(text, part)),
            _ if input.kind() == Kind::Array && part.kind() != Kind::Array => input.at(&vec![part].into()),
            _ => input.at(&part),
        }),
        function!("bsearch", |input, wanted| {
            let Some(array) = input.to_array() else { return input.type_error("cannot be searched from") };
            Ok(array.binary_search(&wanted).map_or_else(|gap| -1 - gap as i64, |index| index as i64).into())
        }),
    ]
}

fn keyed(input: Val) -> Fallible {
    if matches!(input.kind(), Kind::Array | Kind::Object) {
        Ok(input)
    } else {
        input.type_error("has no keys")
    }
}

fn keys(input: Val) -> Fallible<Vec<Val>> {
    Ok(keyed(input)?.entries()?.map(|entry| entry.0).collect())
}

pub fn from_entries(entries: Val) -> Fallible {
    Ok(entries.children()?.map(member).collect::<Fallible<Object>>()?.into())
}

fn member(entry: Val) -> Fallible<(ecow::EcoString, Val)> {
    let mut key = Val::Null;
    for name in ["key", "Key", "name", "Name"] {
        if !key.is_true() {
            key = entry.at(&name.into())?;
        }
    }
    let value = Val::from("value");
    Ok((key.as_key()?, entry.at(&if entry.has(&value)? { value } else { "Value".into() })?))
}

fn flatten(container: Val, depth: f64, flat: &mut Vec<Val>) -> Fallible<()> {
    for child in container.children()? {
        if child.kind() == Kind::Array && depth != 0.0 {
            deep(|| flatten(child, depth - 1.0, flat))?;
        } else {
            flat.push(child);
        }
    }
    Ok(())
}

pub fn contains(whole: &Val, part: &Val) -> Fallible {
    if whole.kind() != part.kind() {
        return whole.operands_error(part, "cannot have their containment checked");
    }
    Ok(includes(whole, part).into())
}

fn includes(whole: &Val, part: &Val) -> bool {
    if let (Some(whole), Some(part)) = (whole.as_str(), part.as_str()) {
        return whole.contains(part.as_str());
    }
    deep(|| match (whole.clone().opened(), part.clone().opened()) {
        (Val::Array(whole), Val::Array(parts)) => {
            parts.iter().all(|part| whole.iter().any(|element| includes(element, part)))
        }
        (Val::Object(whole), Val::Object(parts)) => {
            parts.iter().all(|(key, part)| whole.get(key).is_some_and(|member| includes(member, part)))
        }
        (whole, part) => whole == part,
    })
}

/// In characters. Occurrences may overlap.
fn text_indices(text: &str, part: &str) -> Val {
    let starts = text
        .char_indices()
        .enumerate()
        .filter(|(_, (at, _))| !part.is_empty() && text[*at..].starts_with(part));
    starts.map(|(index, _)| index.into()).collect()
}
