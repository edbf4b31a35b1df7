//! Evaluates expressions on the tape.

use super::{Expression, Unusual};
use crate::compile::Key;
use crate::session::State;
use crate::value::{Number, rank};
use jaq_core::ops::Cmp;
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

    #[inline(always)]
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

    #[inline(always)]
    fn at_path(mut self, keys: &[Key]) -> Result<Item<'a>, Unusual> {
        for key in keys {
            self = self.at(key)?;
        }
        Ok(self)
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
            Expression::Path(keys) => input.at_path(keys).map(Some),
            _ => self.evaluate_step(input, state),
        }
    }

    /// Whether the value is true. Most conditions compare a member with a string, which is done in place.
    #[inline(always)]
    pub(super) fn decide(&self, input: Item<'_>, state: &State) -> Result<Option<bool>, Unusual> {
        if let Expression::Compare(sides, comparison @ (Cmp::Eq | Cmp::Ne)) = self
            && let [Expression::Path(keys), Expression::Text(wanted)] = &**sides
        {
            let found = input.at_path(keys)?;
            let is_equal =
                matches!(found, Item::Parsed(value) if value.as_text().is_ok_and(|text| text == **wanted));
            return Ok(Some(is_equal == (*comparison == Cmp::Eq)));
        }
        Ok(self.evaluate_step(input, state)?.map(Item::is_true))
    }

    fn evaluate_step<'a>(&'a self, input: Item<'a>, state: &State) -> Result<Option<Item<'a>>, Unusual> {
        macro_rules! some {
            ($result:expr) => {
                match $result? {
                    Some(found) => found,
                    None => return Ok(None),
                }
            };
        }
        macro_rules! operands {
            ($sides:expr) => {
                some!(Ok($sides[0].evaluate(input, state)?.zip($sides[1].evaluate(input, state)?)))
            };
        }
        let holds = |test: &dyn Fn(&str) -> bool| input.with_text(state, test).map(Item::Bool);
        Ok(Some(match self {
            Expression::Optional(key) => return Ok(input.at(key).ok()),
            Expression::Select(condition) => {
                return Ok(some!(condition.decide(input, state)).then_some(input));
            }
            Expression::Pipe(sides) => {
                return sides[1].evaluate_step(some!(sides[0].evaluate(input, state)), state);
            }
            Expression::If(parts) => {
                return parts[if some!(parts[0].decide(input, state)) { 1 } else { 2 }]
                    .evaluate(input, state);
            }
            Expression::Otherwise(sides) => match sides[0].evaluate(input, state)? {
                Some(item) if item.is_true() => item,
                _ => return sides[1].evaluate(input, state),
            },
            Expression::Logic(sides, deciding) => match some!(sides[0].decide(input, state)) {
                left if left == *deciding => Item::Bool(left),
                _ => Item::Bool(some!(sides[1].decide(input, state))),
            },
            Expression::Compare(sides, comparison) => {
                let (left, right) = operands!(sides);
                Item::Bool(comparison.run(&left.compare(right, state)?, &Ordering::Equal))
            }
            Expression::Compute(sides, math) => {
                let (left, right) = operands!(sides);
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
            Expression::Input
            | Expression::Empty
            | Expression::Constant(_)
            | Expression::Text(_)
            | Expression::Path(_) => return self.evaluate(input, state),
        }))
    }
}
