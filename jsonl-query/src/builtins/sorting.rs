//! Builtins that order an array. They use the total order of values, which `<` is not.

use super::{Builtin, FILTER};
use crate::session::Jq;
use crate::value::{Fallible, Val};
use jaq_core::box_iter::box_once;
use jaq_core::{Cv, ValX, ValXs};
use std::cmp::Ordering;

/// An element with all results of the filter that it is ordered by.
struct Keyed {
    /// Nearly always there is just one, which is worth keeping inline.
    first: Option<Val>,
    more: Vec<Val>,
    element: Val,
}

pub fn all() -> Vec<Builtin> {
    let by = |name, run| Builtin::new(name, &[FILTER], run).single();
    vec![
        function!("sort", |input| sorted(input).map(Val::from)),
        function!("unique", |input| {
            let mut elements = sorted(input)?;
            elements.dedup();
            Ok(elements.into())
        }),
        function!("min", |input| Ok(elements(input)?.into_iter().min_by(Ord::cmp).unwrap_or_default())),
        function!("max", |input| Ok(elements(input)?.into_iter().max_by(Ord::cmp).unwrap_or_default())),
        by("sort_by", |arguments| {
            with_keys(arguments, |mut all| {
                all.sort_by(order);
                all.into_iter().map(element).collect()
            })
        }),
        by("group_by", |arguments| {
            with_keys(arguments, |mut all| {
                all.sort_by(order);
                let groups = all.chunk_by(|one, other| one.first == other.first && one.more == other.more);
                groups.map(|group| group.iter().map(|keyed| keyed.element.clone()).collect::<Val>()).collect()
            })
        }),
        by("min_by", |arguments| {
            with_keys(arguments, |all| all.into_iter().min_by(order).map_or(Val::Null, element))
        }),
        by("max_by", |arguments| {
            with_keys(arguments, |all| all.into_iter().max_by(order).map_or(Val::Null, element))
        }),
    ]
}

fn elements(input: Val) -> Fallible<Vec<Val>> {
    input.into_vec().or_else(|other| other.type_error("cannot be sorted, as it is not an array"))
}

pub fn sorted(input: Val) -> Fallible<Vec<Val>> {
    let mut elements = elements(input)?;
    elements.sort_by(Ord::cmp);
    Ok(elements)
}

fn order(one: &Keyed, other: &Keyed) -> Ordering {
    one.first.cmp(&other.first).then_with(|| one.more.cmp(&other.more))
}

fn element(keyed: Keyed) -> Val {
    keyed.element
}

fn with_keys<'a>((mut context, input): Cv<'a, Jq>, finish: fn(Vec<Keyed>) -> Val) -> ValXs<'a, Val> {
    let (filter, context) = context.pop_fun();
    let keyed = |element: Val| -> ValX<'a, Keyed, Val> {
        let mut keys = filter.run((context.clone(), element.clone())).fuse();
        Ok(Keyed { first: keys.next().transpose()?, more: keys.collect::<Result<_, _>>()?, element })
    };
    let all =
        elements(input).map_err(Into::into).and_then(|elements| elements.into_iter().map(keyed).collect());
    box_once(all.map(finish))
}
