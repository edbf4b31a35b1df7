//! `sort`, `unique`, `min`, `max`, and their forms with a key.

use crate::tape::context::Context;
use crate::tape::item::Item;
use crate::tape::plan::{Expression, Ordered};
use crate::tape::{Exit, Outcome};
use crate::value::{SortKey, Val, rank};
use jsonl_core::Kind;
use std::cmp::Ordering;

/// A key that has been decoded, so that comparing it cannot fail.
#[derive(Clone, Copy)]
enum Key<'a> {
    Constant(Kind, bool),
    Number(f64, Item<'a>),
    Text(&'a str),
    Container(&'a Val, &'a SortKey<&'a [u8]>),
}

impl<'a> Key<'a> {
    #[inline]
    fn of(context: &Context<'a>, item: Item<'a>) -> Outcome<Key<'a>> {
        Ok(match item.kind() {
            kind @ (Kind::Null | Kind::Bool) => Key::Constant(kind, item.is_true()),
            Kind::Number => Key::Number(item.as_float().ok_or(Exit::Fallback)?, item),
            Kind::String => Key::Text(context.text(item)?),
            Kind::Array | Kind::Object => {
                let value = context.store(context.to_val(item)?);
                let key = SortKey::of([value], SortKey::MIN_LIMIT);
                context.spend(key.bytes.len() / 8)?;
                let arena = &context.scratch.arena;
                Key::Container(value, arena.alloc(key.with_bytes(&*arena.alloc_slice_copy(&key.bytes))))
            }
        })
    }

    fn kind(&self) -> Kind {
        match self {
            Key::Constant(kind, _) => *kind,
            Key::Number(..) => Kind::Number,
            Key::Text(_) => Kind::String,
            Key::Container(value, _) => value.kind(),
        }
    }

    #[inline]
    fn order(&self, other: &Key<'a>) -> Ordering {
        match (self, other) {
            (Key::Number(left, one), Key::Number(right, other)) => match left.partial_cmp(right) {
                Some(order) if order.is_ne() => order,
                _ => one
                    .to_number()
                    .zip(other.to_number())
                    .map_or(Ordering::Equal, |(one, other)| one.sort_order(&other)),
            },
            (Key::Text(left), Key::Text(right)) => left.cmp(right),
            (Key::Constant(one, left), Key::Constant(other, right)) if one == other => left.cmp(right),
            (Key::Container(left, one), Key::Container(right, other)) => {
                one.order(other).unwrap_or_else(|| left.cmp(right))
            }
            _ => rank(self.kind()).cmp(&rank(other.kind())),
        }
    }

    /// `==`, by which groups are formed.
    fn equals(&self, other: &Key<'a>) -> bool {
        match (self, other) {
            (Key::Number(left, one), Key::Number(right, other)) => {
                left == right
                    && one
                        .to_number()
                        .zip(other.to_number())
                        .is_some_and(|(one, other)| one.compare(&other).is_eq())
            }
            (Key::Container(left, one), Key::Container(right, other)) => {
                one.equals(other).unwrap_or_else(|| left == right)
            }
            _ => self.order(other).is_eq(),
        }
    }
}

#[inline(never)]
pub(in crate::tape) fn order<'a>(
    context: &Context<'a>,
    array: Item<'a>,
    wanted: Ordered,
    key: &'a Expression,
) -> Outcome<Item<'a>> {
    if array.kind() != Kind::Array {
        return Err(Exit::Fallback);
    }
    let key_of = |element| Key::of(context, context.optional(key, &element)?.ok_or(Exit::Fallback)?);
    if let Ordered::Min | Ordered::Max = wanted {
        let mut best: Option<(Key<'a>, Item<'a>)> = None;
        context.for_each_child(array, |element| {
            let key = key_of(element)?;
            // Of equals, the minimum is the first and the maximum the last.
            if best.as_ref().is_none_or(|best| key.order(&best.0).is_lt() == matches!(wanted, Ordered::Min)) {
                best = Some((key, element));
            }
            Ok(())
        })?;
        return Ok(best.map_or(Item::Null, |best| best.1));
    }
    let mut keyed = Vec::with_capacity(16);
    context.for_each_child(array, |element| key_of(element).map(|key| keyed.push((key, element))))?;
    keyed.sort_by(|one, other| one.0.order(&other.0));
    let elements = |keyed: &[(Key<'a>, Item<'a>)]| context.array(keyed.iter().map(|keyed| keyed.1));
    match wanted {
        Ordered::Grouped => {
            let mut groups = context.list(8);
            for group in keyed.chunk_by(|one, other| one.0.equals(&other.0)) {
                groups.push(elements(group)?);
            }
            context.finish(groups).map(Item::Array)
        }
        Ordered::Unique => {
            keyed.dedup_by(|later, kept| later.0.equals(&kept.0));
            elements(&keyed)
        }
        _ => elements(&keyed),
    }
}
