//! jq's order of values.

use super::{Number, Val, deep};
use jsonl_core::Kind;
use std::cmp::Ordering;

/// Values of different types are ordered by this.
pub fn rank(kind: Kind) -> u8 {
    match kind {
        Kind::Null => 0,
        Kind::Bool => 1,
        Kind::Number => 2,
        Kind::String => 3,
        Kind::Array => 4,
        Kind::Object => 5,
    }
}

#[inline]
fn compare<const SORTING: bool>(left: &Val, right: &Val) -> Ordering {
    match (left, right) {
        (Val::Number(left), Val::Number(right)) if SORTING => Number::sort_order(left, right),
        (Val::Number(left), Val::Number(right)) => Number::compare(left, right),
        (Val::Parsed(left), Val::Parsed(right)) if left.get().raw() == right.get().raw() => Ordering::Equal,
        (Val::Bool(left), Val::Bool(right)) => left.cmp(right),
        _ => match (left.kind(), right.kind()) {
            (Kind::String, Kind::String) => left.as_str().cmp(&right.as_str()),
            (Kind::Array, Kind::Array) | (Kind::Object, Kind::Object) => {
                deep(|| containers::<SORTING>(left, right))
            }
            (left, right) => rank(left).cmp(&rank(right)),
        },
    }
}

fn containers<const SORTING: bool>(left: &Val, right: &Val) -> Ordering {
    fn lexicographic<'v, const SORTING: bool>(pairs: impl Iterator<Item = (&'v Val, &'v Val)>) -> Ordering {
        let mut orders = pairs.map(|(left, right)| compare::<SORTING>(left, right));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
    match (left.clone().opened(), right.clone().opened()) {
        (Val::Array(left), Val::Array(right)) => {
            lexicographic::<SORTING>(left.iter().zip(right.iter())).then(left.len().cmp(&right.len()))
        }
        (Val::Object(left), Val::Object(right)) => {
            let (left, right) = (left.sorted(), right.sorted());
            let keys = left.iter().map(|member| member.0).cmp(right.iter().map(|member| member.0));
            keys.then_with(|| {
                lexicographic::<SORTING>(left.iter().zip(&right).map(|(left, right)| (left.1, right.1)))
            })
        }
        (left, right) => rank(left.kind()).cmp(&rank(right.kind())),
    }
}

impl PartialEq for Val {
    fn eq(&self, other: &Val) -> bool {
        compare::<false>(self, other).is_eq()
    }
}

impl Eq for Val {}

/// The operators. They differ from sorting only on NaN, and between a double and a longer literal.
#[allow(clippy::non_canonical_partial_ord_impl)]
impl PartialOrd for Val {
    fn partial_cmp(&self, other: &Val) -> Option<Ordering> {
        Some(compare::<false>(self, other))
    }
}

impl Ord for Val {
    fn cmp(&self, other: &Val) -> Ordering {
        compare::<true>(self, other)
    }
}
