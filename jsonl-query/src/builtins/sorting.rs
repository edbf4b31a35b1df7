//! Builtins that order an array. They use the total order of values, which `<` is not.

use super::{Builtin, FILTER};
use crate::session::Jq;
use crate::value::{Fallible, SortKey, Val};
use jaq_core::box_iter::box_once;
use jaq_core::{Cv, ValX, ValXs};
use jsonl_core::Kind;
use std::cmp::Ordering;

pub const NOT_SORTABLE: &str = "cannot be sorted, as it is not an array";

/// The bytes that the sort keys of one array share, unless that leaves each too few.
const KEY_MEMORY: usize = 256 << 20;

/// An element with all results of the filter that it is ordered by.
struct Keyed {
    key: Key,
    element: Val,
}

enum Key {
    Scalar(Val),
    /// Comparing containers would open and sort them each time.
    Encoded(Box<(SortKey, Vec<Val>)>),
}

pub fn all() -> Vec<Builtin> {
    let by = |name, run| Builtin::new(name, &[FILTER], run).single();
    vec![
        function!("sort", |input| by_value(input, sort)),
        function!("unique", |input| by_value(input, unique)),
        function!("min", |input| by_value(input, min)),
        function!("max", |input| by_value(input, max)),
        by("sort_by", |arguments| by_filter(arguments, sort)),
        by("group_by", |arguments| by_filter(arguments, group)),
        by("unique_by", |arguments| by_filter(arguments, unique)),
        by("min_by", |arguments| by_filter(arguments, min)),
        by("max_by", |arguments| by_filter(arguments, max)),
    ]
}

impl Key {
    /// `len` is that of the array.
    fn of(first: Option<Val>, more: Vec<Val>, len: usize) -> Key {
        match first {
            Some(only) if more.is_empty() && !matches!(only.kind(), Kind::Array | Kind::Object) => {
                Key::Scalar(only)
            }
            _ => {
                let values = Vec::from_iter(first.into_iter().chain(more));
                let limit = (KEY_MEMORY / len).max(SortKey::MIN_LIMIT);
                Key::Encoded(Box::new((SortKey::of(&values, limit), values)))
            }
        }
    }

    fn values(&self) -> &[Val] {
        match self {
            Key::Scalar(only) => std::slice::from_ref(only),
            Key::Encoded(encoded) => &encoded.1,
        }
    }

    fn sort_key(&self) -> Option<&SortKey> {
        if let Key::Encoded(encoded) = self { Some(&encoded.0) } else { None }
    }
}

#[inline]
fn order(one: &Keyed, other: &Keyed) -> Ordering {
    if let (Key::Scalar(one), Key::Scalar(other)) = (&one.key, &other.key) {
        return one.cmp(other);
    }
    let encoded = one.key.sort_key().zip(other.key.sort_key()).and_then(|(one, other)| one.order(other));
    encoded.unwrap_or_else(|| Ord::cmp(one.key.values(), other.key.values()))
}

fn are_equal(one: &Keyed, other: &Keyed) -> bool {
    let encoded = one.key.sort_key().zip(other.key.sort_key()).and_then(|(one, other)| one.equals(other));
    encoded.unwrap_or_else(|| one.key.values() == other.key.values())
}

fn sort(mut all: Vec<Keyed>) -> Val {
    all.sort_by(order);
    all.into_iter().map(|keyed| keyed.element).collect()
}

fn group(mut all: Vec<Keyed>) -> Val {
    all.sort_by(order);
    all.chunk_by(are_equal)
        .map(|group| group.iter().map(|keyed| keyed.element.clone()).collect::<Val>())
        .collect()
}

fn unique(mut all: Vec<Keyed>) -> Val {
    all.sort_by(order);
    all.dedup_by(|later, kept| are_equal(later, kept));
    all.into_iter().map(|keyed| keyed.element).collect()
}

fn min(all: Vec<Keyed>) -> Val {
    all.into_iter().min_by(order).map_or(Val::Null, |keyed| keyed.element)
}

fn max(all: Vec<Keyed>) -> Val {
    all.into_iter().max_by(order).map_or(Val::Null, |keyed| keyed.element)
}

fn elements(input: Val) -> Fallible<Vec<Val>> {
    input.into_vec().or_else(|other| other.type_error(NOT_SORTABLE))
}

fn by_value(input: Val, finish: fn(Vec<Keyed>) -> Val) -> Fallible {
    let elements = elements(input)?;
    let len = elements.len();
    let keyed = |element: Val| Keyed { key: Key::of(Some(element.clone()), Vec::new(), len), element };
    Ok(finish(elements.into_iter().map(keyed).collect()))
}

fn by_filter<'a>((mut context, input): Cv<'a, Jq>, finish: fn(Vec<Keyed>) -> Val) -> ValXs<'a, Val> {
    let (filter, context) = context.pop_fun();
    let keyed = |element: Val, len| -> ValX<'a, Keyed, Val> {
        let mut keys = filter.run((context.clone(), element.clone())).fuse();
        let first = keys.next().transpose()?;
        Ok(Keyed { key: Key::of(first, keys.collect::<Result<_, _>>()?, len), element })
    };
    let all = elements(input).map_err(Into::into).and_then(|elements| {
        let len = elements.len();
        elements.into_iter().map(|element| keyed(element, len)).collect()
    });
    box_once(all.map(finish))
}
