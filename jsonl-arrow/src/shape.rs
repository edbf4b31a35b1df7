//! What has been seen at each place in the records. Shapes merge, so any chunking of an input gives the same.

use crate::keys::{Keys, distinct_members};
use crate::scalar::{is_exact_as_float, underflows};
use jsonl_pipeline::{Kind, Text, Value, ValueError};
use std::sync::Arc;

/// Values nested deeper are JSON text. Arrow's readers refuse types past 64 levels.
const DEEPEST: usize = 32;
/// A nested object that would need more columns is a map in all but name, and is JSON text.
pub(crate) const MOST_NESTED_COLUMNS: usize = 1024;

/// A set of the constants below.
pub(crate) type Seen = u8;

pub(crate) const BOOL: Seen = 1;
pub(crate) const STRING: Seen = 2;
pub(crate) const INTEGER: Seen = 4;
pub(crate) const NEGATIVE: Seen = 8;
/// An integer that no `f64` holds.
pub(crate) const INEXACT: Seen = 16;
/// An integer that needs a `u64`.
pub(crate) const UNSIGNED: Seen = 32;
pub(crate) const FLOAT: Seen = 64;
/// Something that only JSON text can hold. Nothing else then matters.
pub(crate) const JSON: Seen = 128;

#[derive(Default)]
pub(crate) enum Shape {
    /// Nothing but null.
    #[default]
    Unknown,
    Scalar(Seen),
    /// The elements' shape, and their number over all records.
    List(Box<Shape>, u64),
    Object(Box<Object>),
}

#[derive(Default)]
pub(crate) struct Object {
    pub keys: Keys,
    /// For each key, its shape and the visit in which it was last met.
    pub members: Vec<(Shape, u64)>,
    visits: u64,
}

/// Only the last value of a repeated key counts. Finding that takes time, so it is done only on a second try.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repeats {
    NoneMet,
    Met,
    Resolve,
}

impl Shape {
    #[inline(always)]
    pub fn observe(&mut self, value: Value<'_>, depth: usize, repeats: &mut Repeats) {
        self.add(match value.kind() {
            Kind::Null => return,
            Kind::Bool => BOOL,
            Kind::String => STRING,
            Kind::Number => classify(value),
            Kind::Array | Kind::Object => return self.observe_container(value, depth, repeats),
        });
    }

    #[inline(always)]
    fn add(&mut self, more: Seen) {
        match self {
            Shape::Scalar(seen) => *seen |= more,
            Shape::Unknown => *self = Shape::Scalar(more),
            _ => *self = Shape::Scalar(JSON),
        }
    }

    fn observe_container(&mut self, value: Value<'_>, depth: usize, repeats: &mut Repeats) {
        let is_array = value.kind() == Kind::Array;
        if matches!(self, Shape::Unknown) && depth < DEEPEST {
            *self = if is_array { Shape::List(Box::default(), 0) } else { Shape::Object(Box::default()) };
        }
        match self {
            Shape::List(item, count) if is_array => {
                for element in value.elements() {
                    item.observe(element, depth + 1, repeats);
                    *count += 1;
                }
            }
            Shape::Object(object) if !is_array => {
                if !object.observe(value, depth + 1, MOST_NESTED_COLUMNS, repeats) {
                    self.add(JSON);
                }
            }
            _ => self.add(JSON),
        }
    }

    /// Returns how many keys were new at this place and below it.
    fn merge(&mut self, later: Shape) -> usize {
        match (&mut *self, later) {
            (_, Shape::Unknown) => {}
            (_, Shape::Scalar(seen)) => self.add(seen),
            (Shape::Unknown, later) => {
                *self = later;
                return self.keys_below();
            }
            (Shape::List(item, count), Shape::List(later, more)) => {
                *count += more;
                return item.merge(*later);
            }
            (Shape::Object(object), Shape::Object(later)) => {
                let new_keys = object.merge(*later);
                if object.members.len() <= MOST_NESTED_COLUMNS {
                    return new_keys;
                }
                self.add(JSON);
            }
            _ => self.add(JSON),
        }
        0
    }

    fn keys_below(&self) -> usize {
        match self {
            Shape::List(item, _) => item.keys_below(),
            Shape::Object(object) => object.members.iter().map(|member| 1 + member.0.keys_below()).sum(),
            _ => 0,
        }
    }
}

impl Object {
    pub fn add(&mut self, name: Arc<str>) -> usize {
        self.members.push((Shape::Unknown, 0));
        self.keys.add(name)
    }

    /// Gives up, with false, once there are more than `most_keys`.
    #[inline(always)]
    pub fn observe(
        &mut self,
        object: Value<'_>,
        depth: usize,
        most_keys: usize,
        repeats: &mut Repeats,
    ) -> bool {
        if *repeats == Repeats::Resolve {
            return self.observe_members(distinct_members(object).into_iter(), depth, most_keys, repeats);
        }
        self.observe_members(object.members(), depth, most_keys, repeats)
    }

    fn observe_members<'a>(
        &mut self,
        members: impl Iterator<Item = (Text<'a>, Value<'a>)>,
        depth: usize,
        most_keys: usize,
        repeats: &mut Repeats,
    ) -> bool {
        self.visits += 1;
        let mut place = 0;
        for (key, value) in members {
            let number = match self.keys.find(key, place) {
                Some(number) => number,
                None if self.members.len() >= most_keys => return false,
                None => self.add(key.decode().into()),
            };
            let (shape, visit) = &mut self.members[number];
            if std::mem::replace(visit, self.visits) == self.visits {
                *repeats = Repeats::Met;
            }
            shape.observe(value, depth, repeats);
            place = number + 1;
        }
        true
    }

    /// Returns how many keys were new in this object and below it.
    pub fn merge(&mut self, later: Object) -> usize {
        let known = self.members.len();
        let mut new_below = 0;
        for (name, (shape, _)) in later.keys.names().iter().zip(later.members) {
            let number = self.keys.number(name).unwrap_or_else(|| self.add(name.clone()));
            new_below += self.members[number].0.merge(shape);
        }
        self.members.len() - known + new_below
    }
}

#[inline(always)]
fn classify(number: Value<'_>) -> Seen {
    let text = number.raw().as_bytes();
    match number.as_i64() {
        Ok(integer) if integer.unsigned_abs() <= 1 << 53 => INTEGER | if integer < 0 { NEGATIVE } else { 0 },
        Err(ValueError::NotInteger) if text.len() <= 32 && text.iter().all(|&byte| byte <= b'9') => FLOAT,
        _ => classify_extreme(number),
    }
}

#[inline(never)]
fn classify_extreme(number: Value<'_>) -> Seen {
    match (number.as_i128(), number.as_f64()) {
        (Ok(integer), _) if (i128::from(i64::MIN)..=u64::MAX.into()).contains(&integer) => {
            let when = |holds: bool, seen: Seen| if holds { seen } else { 0 };
            INTEGER
                | when(integer < 0, NEGATIVE)
                | when(integer > i64::MAX.into(), UNSIGNED)
                | when(!is_exact_as_float(integer), INEXACT)
        }
        (Err(ValueError::NotInteger), Ok(float)) if !underflows(number, float) => FLOAT,
        _ => JSON,
    }
}
