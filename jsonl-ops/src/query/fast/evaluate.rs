//! Evaluates expressions on the tape.

use super::{Expression, Unusual};
use crate::query::compile::Key;
use crate::query::session::State;
use crate::query::value::{Number, rank};
use jsonl_core::{Kind, Value};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Parsed(Value<'a>),
    Null,
    Bool(bool),
    Computed(f64),
    Text(&'a str),
}

impl<'a> Item<'a> {
    #[inline]
    pub fn kind(self) -> Kind {
        match self {
            Item::Parsed(value) => value.kind(),
            Item::Null => Kind::Null,
            Item::Bool(_) => Kind::Bool,
            Item::Computed(_) => Kind::Number,
            Item::Text(_) => Kind::String,
        }
    }

    #[inline]
    pub fn is_true(self) -> bool {
        match self {
            Item::Parsed(value) => !value.is_null() && value.as_bool() != Ok(false),
            Item::Bool(flag) => flag,
            other => !matches!(other, Item::Null),
        }
    }

    #[inline]
    fn float(self) -> Result<f64, Unusual> {
        match self {
            Item::Parsed(value) if value.kind() == Kind::Number => Ok(Number::float_of(value)),
            Item::Computed(float) => Ok(float),
            _ => Err(Unusual),
        }
    }

    #[inline]
    pub fn with_text<T>(self, state: &State, take: impl FnOnce(&str) -> T) -> Result<T, Unusual> {
        match self {
            Item::Text(text) => Ok(take(text)),
            Item::Parsed(value) => {
                Ok(take(value.as_text().map_err(|_| Unusual)?.decode_in(&mut state.decoded.borrow_mut())))
            }
            _ => Err(Unusual),
        }
    }

    #[inline]
    fn at(self, key: &Key) -> Result<Item<'a>, Unusual> {
        let found = match (self, self.kind(), key) {
            (Item::Parsed(object), Kind::Object, Key::Name(name)) => object.get(name),
            (Item::Parsed(array), Kind::Array, &Key::Index(index)) => {
                let from_end = || array.len().checked_add_signed(index as isize);
                usize::try_from(index).ok().or_else(from_end).and_then(|index| array.at(index))
            }
            (_, Kind::Null, _) => None,
            _ => return Err(Unusual),
        };
        Ok(found.map_or(Item::Null, Item::Parsed))
    }

    fn length(self, state: &State) -> Result<usize, Unusual> {
        match (self, self.kind()) {
            (Item::Parsed(array), Kind::Array) => Ok(array.len()),
            (_, Kind::Null) => Ok(0),
            _ => self.with_text(state, |text| text.chars().count()),
        }
    }

    #[inline]
    fn compare(self, other: Item<'a>, state: &State) -> Result<Ordering, Unusual> {
        let kind = self.kind();
        Ok(match (self, other, kind) {
            _ if kind != other.kind() => rank(kind).cmp(&rank(other.kind())),
            (_, _, Kind::Null | Kind::Bool) => self.is_true().cmp(&other.is_true()),
            (Item::Parsed(left), Item::Parsed(right), Kind::Number) => {
                match (left.as_i64(), right.as_i64()) {
                    (Ok(left), Ok(right)) => left.cmp(&right),
                    _ => (self.float()?.partial_cmp(&other.float()?).filter(|order| order.is_ne()))
                        .unwrap_or_else(|| Number::of(left).compare(&Number::of(right))),
                }
            }
            (_, _, Kind::Number) => Number::Float(self.float()?).compare(&Number::Float(other.float()?)),
            (_, Item::Text(right), _) => self.with_text(state, |left| left.cmp(right))?,
            (Item::Text(left), ..) => other.with_text(state, |right| left.cmp(right))?,
            (Item::Parsed(left), Item::Parsed(right), Kind::String) => {
                left.as_text().ok().cmp(&right.as_text().ok())
            }
            (Item::Parsed(left), Item::Parsed(right), _) if left.is_empty() || right.is_empty() => {
                right.is_empty().cmp(&left.is_empty())
            }
            _ => return Err(Unusual),
        })
    }
}

impl Expression {
    /// The leaves are inlined into their parents, which saves most of the calls.
    #[inline(always)]
    pub(super) fn evaluate<'a>(
        &'a self,
        input: Item<'a>,
        state: &State,
    ) -> Result<Option<Item<'a>>, Unusual> {
        match self {
            Expression::Input => Ok(Some(input)),
            Expression::Empty => Ok(None),
            Expression::Constant(value) => Ok(Some(Item::Parsed(value.get()))),
            Expression::Text(text) => Ok(Some(Item::Text(text))),
            _ => self.evaluate_step(input, state),
        }
    }

    fn evaluate_step<'a>(&'a self, input: Item<'a>, state: &State) -> Result<Option<Item<'a>>, Unusual> {
        macro_rules! value {
            ($expression:expr) => {
                match $expression.evaluate(input, state)? {
                    Some(item) => item,
                    None => return Ok(None),
                }
            };
        }
        let operands = |[left, right]: &'a [Expression; 2]| {
            Ok(left.evaluate(input, state)?.zip(right.evaluate(input, state)?))
        };
        let holds = |test: &dyn Fn(&str) -> bool| input.with_text(state, test).map(Item::Bool);
        Ok(Some(match self {
            Expression::At { key, is_optional: true } => return Ok(input.at(key).ok()),
            Expression::At { key, .. } => input.at(key)?,
            Expression::Pipe(sides) => return sides[1].evaluate(value!(sides[0]), state),
            Expression::If(parts) => {
                return parts[if value!(parts[0]).is_true() { 1 } else { 2 }].evaluate(input, state);
            }
            Expression::Otherwise(sides) => match sides[0].evaluate(input, state)? {
                Some(item) if item.is_true() => item,
                _ => value!(sides[1]),
            },
            Expression::Logic(sides, deciding) if value!(sides[0]).is_true() == *deciding => {
                Item::Bool(*deciding)
            }
            Expression::Logic(sides, _) => Item::Bool(value!(sides[1]).is_true()),
            Expression::Compare(sides, comparison) => {
                let Some((left, right)) = operands(sides)? else { return Ok(None) };
                Item::Bool(comparison.run(&left.compare(right, state)?, &Ordering::Equal))
            }
            Expression::Compute(sides, math) => {
                let Some((left, right)) = operands(sides)? else { return Ok(None) };
                Item::Computed(Number::compute(left.float()?, *math, right.float()?).ok_or(Unusual)?)
            }
            Expression::Not => Item::Bool(!input.is_true()),
            Expression::Length => Item::Computed(input.length(state)? as f64),
            Expression::Type => Item::Text(input.kind().name()),
            Expression::Has(name) => match input {
                Item::Parsed(object) if object.kind() == Kind::Object => {
                    Item::Bool(object.members().any(|(key, _)| key == **name))
                }
                _ => return Err(Unusual),
            },
            Expression::StartsWith(start) => holds(&|text| text.starts_with(start))?,
            Expression::EndsWith(end) => holds(&|text| text.ends_with(end))?,
            Expression::Contains(part) => holds(&|text| text.contains(part))?,
            Expression::Test { pattern, flags } => Item::Bool(
                input
                    .with_text(state, |text| state.regexes.test(text, pattern, flags))?
                    .map_err(|_| Unusual)?,
            ),
            Expression::Input | Expression::Empty | Expression::Constant(_) | Expression::Text(_) => {
                value!(self)
            }
        }))
    }
}
