//! Comparison and arithmetic.

use crate::tape::Outcome;
use crate::tape::context::Context;
use crate::tape::item::Item;
use crate::tape::lookup::{is_text, position};
use crate::value::{Number, rank};
use jaq_core::ops::{Cmp, Math};
use jsonl_core::Kind;
use std::cmp::Ordering;

/// Up to this many members are merged into an object by searching for each.
const MAX_SEARCHED: usize = 4;

#[inline(always)]
pub(in crate::tape) fn compare<'a>(
    context: &Context<'a>,
    left: Item<'a>,
    comparison: Cmp,
    right: Item<'a>,
) -> Outcome<bool> {
    let order = match (left, right) {
        (Item::Parsed(found), Item::Text(wanted)) if matches!(comparison, Cmp::Eq | Cmp::Ne) => {
            let is_equal = matches!(found.as_text(), Ok(text) if is_text(text, wanted));
            return Ok(is_equal == (comparison == Cmp::Eq));
        }
        (Item::Parsed(found), Item::Number(&Number::Int(wanted))) => match found.as_i64() {
            Ok(found) => found.cmp(&wanted),
            Err(_) => order(context, left, right)?,
        },
        (_, Item::Null) => (left.kind() != Kind::Null).cmp(&false),
        _ => order(context, left, right)?,
    };
    Ok(comparison.run(&order, &Ordering::Equal))
}

/// The order of the operators.
fn order<'a>(context: &Context<'a>, left: Item<'a>, right: Item<'a>) -> Outcome<Ordering> {
    let kind = left.kind();
    Ok(match kind {
        _ if kind != right.kind() => rank(kind).cmp(&rank(right.kind())),
        Kind::Null | Kind::Bool => left.is_true().cmp(&right.is_true()),
        Kind::Number => match left.as_float().partial_cmp(&right.as_float()) {
            Some(order) if order.is_ne() => order,
            _ => left
                .to_number()
                .zip(right.to_number())
                .map_or(Ordering::Equal, |(left, right)| left.compare(&right)),
        },
        Kind::String => context.text(left)?.cmp(context.text(right)?),
        _ => match is_empty(left).zip(is_empty(right)) {
            Some((left, right)) if left || right => right.cmp(&left),
            _ => context.to_val(left)?.partial_cmp(&context.to_val(right)?).unwrap_or(Ordering::Equal),
        },
    })
}

fn is_empty(container: Item<'_>) -> Option<bool> {
    match container {
        Item::Parsed(value) => Some(value.is_empty()),
        Item::Array(elements) => Some(elements.is_empty()),
        Item::Object(members) => Some(members.is_empty()),
        _ => None,
    }
}

#[inline]
pub(in crate::tape) fn compute<'a>(
    context: &Context<'a>,
    left: Item<'a>,
    math: Math,
    right: Item<'a>,
) -> Outcome<Item<'a>> {
    match left.as_float().zip(right.as_float()).and_then(|(left, right)| Number::compute(left, math, right)) {
        Some(result) => Ok(Item::Float(result)),
        None => compute_on_others(context, left, math, right),
    }
}

fn compute_on_others<'a>(
    context: &Context<'a>,
    left: Item<'a>,
    math: Math,
    right: Item<'a>,
) -> Outcome<Item<'a>> {
    match (left.kind(), math, right.kind()) {
        (Kind::Null, Math::Add, _) => Ok(right),
        (_, Math::Add, Kind::Null) => Ok(left),
        (Kind::String, Math::Add, Kind::String) => context
            .build_text(|text| context.push_text(left, text).and_then(|()| context.push_text(right, text))),
        (Kind::String, Math::Div, Kind::String) => super::strings::split(context, left, right),
        (Kind::Array, Math::Add, Kind::Array) => {
            context.array(context.elements(left)?.iter().chain(context.elements(right)?).copied())
        }
        (Kind::Object, Math::Add, Kind::Object) => merge(context, left, right),
        _ => context.apply([left, right], |[left, right]| math.run(left, right)),
    }
}

fn merge<'a>(context: &Context<'a>, left: Item<'a>, right: Item<'a>) -> Outcome<Item<'a>> {
    let (left, right) = (context.members(left)?, context.members(right)?);
    let mut members = context.list(left.len() + right.len());
    members.extend_from_slice_copy(left);
    if right.len() > MAX_SEARCHED {
        members.extend_from_slice_copy(right);
        return context.distinct(members).map(Item::Object);
    }
    for &(key, value) in right {
        match position(left, key) {
            Some(position) => members[position].1 = value,
            None => members.push((key, value)),
        }
    }
    context.finish(members).map(Item::Object)
}

pub(in crate::tape) fn negate<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    context.apply([input], |[input]| -input)
}
